package vec

import (
	"math"
	"math/cmplx"
	"testing"
)

func TestPhasor(t *testing.T) {
	for size := 1e-9; size < 1e6; size *= 1.01 {
		for _, angle := range []float64{size, -size} {
			if miss := cmplx.Abs(Phasor(angle) - cmplx.Rect(1, angle)); !(miss < 1e-15*(1+math.Abs(angle))) {
				t.Fatalf("off by %g at %g", miss, angle)
			}
		}
	}
}
