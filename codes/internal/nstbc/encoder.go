package nstbc

import (
	"math"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/rotated"
	"github.com/stsdr/stsdr/codes/internal/symbols"
	"github.com/stsdr/stsdr/internal/vec"
)

// amplitude shares a slot's power between the two antennas.
const amplitude = math.Sqrt2 / 2

// encoder is (3), or (7) and (8).
type encoder struct {
	code
	mods    []codes.Modulation
	x, g    []complex64
	phasors []complex64 // for each lane
}

func (c code) NewEncoder(lanes int) codes.Encoder {
	return &encoder{c, c.Shape().Symbols, make([]complex64, 2*lanes), make([]complex64, lanes), make([]complex64, lanes)}
}

func (e *encoder) Encode(tx codes.Batch, bits []byte) {
	n := tx.Lanes / 2
	symbols.Map(e.x, bits, e.mods)
	planes := bits[symbols.Bits(e.mods)*n:][:e.phaseBits()*n]
	for i := range n {
		label := 0
		for at := i; at < len(planes); at += n {
			label = 2*label + int(planes[at])
		}
		e.phasors[i], e.phasors[n+i] = complex64(e.phases[label][0]), complex64(e.phases[label][1])
	}

	// Slot 1 first takes each lane's two symbols as they are.
	for k := range 2 {
		pair := e.x[2*k*n:][:2*n]
		if !e.golden {
			vec.Affine(tx.At(0, 0)[k*n:][:n], pair, amplitude, 0, 0)
			vec.Affine(tx.At(1, 0)[k*n:][:n], pair[n:], amplitude, 0, 0)
			continue
		}
		vec.Mul(pair[n:], pair[n:], e.phasors[k*n:])
		rotated.Rotate(e.g, pair)
		for half, turn := range alpha {
			vec.Affine(tx.At(k, 0)[half*n:][:n], e.g[half*n:], complex64(amplitude*turn), 0, 0)
		}
	}
	vec.Affine(tx.At(0, 1), tx.At(1, 0), 0, -1, 0)
	vec.MulConj(tx.At(1, 1), e.phasors, tx.At(0, 0))
	vec.Mul(tx.At(1, 0), tx.At(1, 0), e.phasors)
}
