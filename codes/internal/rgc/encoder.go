package rgc

import (
	"math"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/lanes"
	"github.com/stsdr/stsdr/codes/internal/symbols"
	"github.com/stsdr/stsdr/internal/vec"
)

// encoder is (12) and (14), for any number of transmit antennas.
type encoder struct {
	mods         []codes.Modulation
	mixer        lanes.Mixer       // a weight for each term and transmit antenna
	eta          [halves][]float32 // 1/√δ
	x, g, pilots []complex64
	terms        []vec.Term
}

func (c code) NewEncoder(n int) codes.Encoder {
	antennas := c.spec.Tx
	e := &encoder{
		mods: c.Shape().Symbols, mixer: lanes.NewMixer(antennas*table.Slots, len(table.Terms)*antennas, n),
		eta: [halves][]float32{make([]float32, n), make([]float32, n)},
		x:   make([]complex64, table.Symbols*n), g: make([]complex64, table.Symbols*n),
		pilots: symbols.Pilots(table.Symbols, n), terms: make([]vec.Term, 0, 2*antennas),
	}
	for m := range antennas {
		for i, term := range table.Terms {
			e.mixer.Connect(term.Slot*antennas+m, m*len(table.Terms)+i, term.Symbol, term.Conj)
		}
	}
	return e
}

func (e *encoder) SetChannel(h codes.Batch, _ float32) {
	for half, eta := range e.eta {
		clear(eta)
		for m := range h.Cols {
			vec.AddPower(eta, h.At(2*half, m))
			vec.AddPower(eta, h.At(2*half+1, m))
		}
		vec.Reciprocal(eta, eta, 1)
		for i, square := range eta {
			eta[i] = float32(math.Sqrt(float64(square)))
		}
	}
	for m := range h.Cols {
		for i, term := range table.Terms {
			lanes.Signed(e.mixer.Weight(m*len(table.Terms)+i), h.At(term.Antenna, m), e.eta[term.Symbol%halves], term.Sign, true)
		}
	}
}

func (e *encoder) Encode(tx codes.Batch, bits []byte) {
	symbols.Map(e.x, bits, e.mods)
	rotatePairs(e.g, e.x)
	e.mixer.Apply(tx.Data, e.g)
}

// Pilot sends the known symbols as the codewords, so that each has unit power.
func (e *encoder) Pilot(tx codes.Batch) { e.mixer.Apply(tx.Data, e.pilots) }

// Effective follows g1 and g2, whose terms are all positive, through the channel
// and the combiner.
func (e *encoder) Effective(known, h codes.Batch) {
	for half := range halves {
		e.terms = e.terms[:0]
		for i, term := range table.Terms {
			for m := 0; m < h.Cols && term.Symbol == half; m++ {
				e.terms = append(e.terms, vec.Term{W: (m*len(table.Terms) + i) * h.Lanes, X: h.Offset(term.Antenna, m)})
			}
		}
		vec.Combine(known.At(half, 0), e.mixer.Weights, h.Data, e.terms)
	}
	vec.Affine(known.Data, known.Data, 0.5, 0.5, 0)
}
