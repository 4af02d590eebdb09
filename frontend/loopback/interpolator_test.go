package loopback

import "testing"

func TestInterpolatorAccuracy(t *testing.T) {
	var worst float64
	for f := 0.42; f >= 0; f -= 0.005 {
		x := tone(f, kernelTaps+4)
		for position := 2.0; position < 3; position += 0.00037 {
			first, taps := kernel(position)
			var got complex128
			for k, tap := range taps {
				got += complex128(x[first+k]) * complex(float64(tap), 0)
			}
			worst = max(worst, square(got/complex128(x[0])-turn(f*(position+kernelCentre))))
		}
	}
	t.Logf("the worst error is %.1f dB", decibels(worst))
	if !(decibels(worst) < -55) {
		t.Error("want less than −55 dB")
	}
}
