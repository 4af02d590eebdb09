// Package fec is the K=7 convolutional code, its puncturing and its interleaver.
package fec

import (
	"encoding/binary"
	"math/bits"

	"github.com/stsdr/stsdr/internal/matrix"
	"github.com/stsdr/stsdr/internal/vec"
)

const tail = 6 // zeros that return the encoder to state 0

// A Pattern says which of the encoder's outputs are sent, and repeats.
type Pattern []bool

// The code rates.
var (
	Half          = Pattern{true, true}
	TwoThirds     = Pattern{true, true, true, false}
	ThreeQuarters = Pattern{true, true, true, false, false, true}
)

// CodedBits returns how many bits are sent for so many bytes.
func (p Pattern) CodedBits(bytes int) (coded int) {
	outputs := 2 * (8*bytes + tail)
	for i, sent := range p {
		if sent {
			coded += (outputs - i + len(p) - 1) / len(p)
		}
	}
	return coded
}

// The code is linear, so a byte's 16 output bits are those that it gives by itself, xor
// those that the byte before it leaves behind. They are held a bit per byte.
var own, leftBehind = func() (own, leftBehind [256][2]uint64) {
	for b := range 256 {
		var register uint
		for step := range 16 {
			register = register<<1 | uint(b>>step&1)
			pair := uint64(bits.OnesCount(register&vec.Poly0)&1 | bits.OnesCount(register&vec.Poly1)&1<<8)
			[2]*[2]uint64{&own[b], &leftBehind[b]}[step/8][step%8/4] |= pair << (step % 4 * 16)
		}
	}
	return own, leftBehind
}()

// Encode returns the coded bits of data, one per byte, reusing dst's storage.
func (p Pattern) Encode(dst, data []byte) []byte {
	dst = matrix.Grow(dst, 16*(len(data)+1))
	var before byte
	for i := range len(data) + 1 {
		var b byte
		if i < len(data) {
			b = data[i]
		}
		out := dst[16*i:][:16]
		binary.LittleEndian.PutUint64(out, own[b][0]^leftBehind[before][0])
		binary.LittleEndian.PutUint64(out[8:], own[b][1]^leftBehind[before][1])
		before = b
	}
	coded := p.CodedBits(len(data))
	if len(p) == len(Half) {
		return dst[:coded]
	}
	kept, sent := p.kept()
	for from, to := 0, 0; to < coded; from += len(p) {
		for _, offset := range kept[:min(sent, coded-to)] {
			dst[to] = dst[from+offset]
			to++
		}
	}
	return dst[:coded]
}

func (p Pattern) kept() (offsets [6]int, count int) {
	for i, sent := range p {
		if sent {
			offsets[count] = i
			count++
		}
	}
	return offsets, count
}

// A Decoder is a soft Viterbi decoder. The zero value is ready to use.
type Decoder struct {
	full      []int8
	decisions []uint64
}

// Decode fills data from at least p.CodedBits(len(data)) soft values.
func (d *Decoder) Decode(data []byte, soft []int8, p Pattern) {
	steps := 8*len(data) + tail
	d.decisions = matrix.Grow(d.decisions, steps)
	if len(p) != len(Half) {
		d.full = matrix.Grow(d.full, 2*steps)
		clear(d.full)
		kept, sent := p.kept()
		soft = soft[:p.CodedBits(len(data))]
		for to := 0; len(soft) > 0; to += len(p) {
			count := min(sent, len(soft))
			for i, offset := range kept[:count] {
				d.full[to+offset] = soft[i]
			}
			soft = soft[count:]
		}
		soft = d.full
	}
	vec.Viterbi(data, soft[:2*steps], d.decisions)
}

// Scale returns the factor that brings ratios like these to the decoder's range,
// where a typical one is 32 of at most 127.
func Scale(llr []float32) float32 { return 32 * float32(len(llr)) / (vec.SumAbs(llr) + vec.Tiny) }
