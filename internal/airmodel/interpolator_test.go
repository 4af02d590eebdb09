package airmodel

import (
	"math"
	"math/cmplx"
	"testing"
)

func TestInterpolatorAccuracy(t *testing.T) {
	var worst float64
	for f := 0.42; f >= 0; f -= 0.005 {
		turn := func(at float64) complex128 { return cmplx.Rect(1, 2*math.Pi*f*at) }
		for position := 2.0; position < 3; position += 0.00037 {
			first, taps := Kernel(position)
			var got complex128
			for k, tap := range taps {
				got += turn(float64(first+k)) * complex(float64(tap), 0)
			}
			worst = max(worst, cmplx.Abs(got-turn(position+KernelCentre)))
		}
	}
	t.Logf("the worst error is %.1f dB", 20*math.Log10(worst))
	if !(20*math.Log10(worst) < -55) {
		t.Error("want less than −55 dB")
	}
}
