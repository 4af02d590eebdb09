package baseband

import (
	"math"
	"testing"
)

func TestMirroredFramesDecode(t *testing.T) {
	for _, spec := range mainSpecs {
		for _, cfo := range []float64{0, 0.0123, -0.029} {
			b := sendBurst(t, Header{Code: spec, FEC: Rate1of2}, 300, 3000, 300, 300)
			swapped := func(i int) bool { return i < b.starts[2] || i >= b.starts[3] }
			s := b.shifted(cfo).noisy(25, 1).apply(func(_, i int, z complex128) complex128 {
				if swapped(i) {
					return complex(imag(z), real(z))
				}
				return z
			})
			for i, f := range b.expect(t, s) {
				if f.Mirrored != swapped(b.starts[i]) || math.Abs(f.CFO-cfo) > 1e-5 {
					t.Errorf("%v, frame %d: mirrored is %t and the offset %g, for %g", spec, i, f.Mirrored, f.CFO, cfo)
				}
			}
		}
	}
}
