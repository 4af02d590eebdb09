package vec

// AddFiltered adds Σ taps[k]·x[i+k] to dst[i]. x holds len(dst)+len(taps)−1
// samples and may not overlap dst.
func AddFiltered(dst, x, taps []complex64) {
	for i := range dst {
		for k, tap := range taps {
			dst[i] += mul(tap, x[i+k])
		}
	}
}

// FilterReal sets dst[i] = Σ taps[k]·x[i+k], with x as in AddFiltered.
func FilterReal(dst, x []complex64, taps []float32) {
	for i := range dst {
		var re, im float32
		for k, tap := range taps {
			re += tap * real(x[i+k])
			im += tap * imag(x[i+k])
		}
		dst[i] = complex(re, im)
	}
}
