// Package lanes has the per-lane arithmetic that several codes share.
package lanes

import (
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/vec"
)

// Gamma sets dst to the sum of |h|² over all elements of h.
func Gamma(dst []float32, h codes.Batch) {
	clear(dst)
	for start := 0; start < len(h.Data); start += h.Lanes {
		vec.AddPower(dst, h.Data[start:][:h.Lanes])
	}
}

// Scale sets dst[i] = a·x[i].
func Scale(dst, x []float32, a float32) {
	for i, v := range x[:len(dst)] {
		dst[i] = a * v
	}
}

// Precision returns 1/noise, kept finite for a channel without noise.
func Precision(noise float32) float32 { return 1 / max(noise, 1e-12) }

// A Mixer is a real-linear map in each lane: output o is the sum of Terms[o],
// each a plane of Weights times a plane of the input or its conjugate.
type Mixer struct {
	Lanes   int
	Weights []complex64
	Terms   [][]vec.Term
}

// NewMixer returns a mixer with room for the weights and no terms yet.
func NewMixer(outputs, weights, lanes int) Mixer {
	return Mixer{lanes, make([]complex64, weights*lanes), make([][]vec.Term, outputs)}
}

// Connect adds a term. Its arguments count planes.
func (m Mixer) Connect(output, weight, input int, conj bool) {
	m.Terms[output] = append(m.Terms[output], vec.Term{W: weight * m.Lanes, X: input * m.Lanes, Conj: conj})
}

// Weight returns one plane of weights.
func (m Mixer) Weight(index int) []complex64 { return m.Weights[index*m.Lanes:][:m.Lanes] }

// Apply fills all planes of dst.
func (m Mixer) Apply(dst, src []complex64) {
	for output, terms := range m.Terms {
		vec.Combine(dst[output*m.Lanes:][:m.Lanes], m.Weights, src, terms)
	}
}

// Signed sets dst to sign·x·gain, with x conjugated if conj is set.
func Signed(dst, x []complex64, gain []float32, sign float32, conj bool) {
	if conj {
		vec.Affine(dst, x, 0, complex(sign, 0), 0)
	} else {
		vec.Affine(dst, x, complex(sign, 0), 0, 0)
	}
	vec.MulReal(dst, dst, gain)
}
