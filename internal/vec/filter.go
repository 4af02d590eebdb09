package vec

// AddFiltered adds Σ taps[k]·x[i+k] to dst[i]. x holds len(dst)+len(taps)−1
// samples and may not overlap dst.
func AddFiltered(dst, x, taps []complex64) {
	if len(dst) == 0 || len(taps) == 0 {
		return
	}
	x = first(x, len(dst)+len(taps)-1)
	n := vectored(len(dst), 4)
	if n > 0 {
		addFilteredAVX2(dst[:n], x, taps)
	}
	for i := n; i < len(dst); i++ {
		var sum complex64
		for k, v := range x[i:][:len(taps)] {
			sum += mul(taps[k], v)
		}
		dst[i] += sum
	}
}

// FilterReal sets dst[i] = Σ taps[k]·x[i+k], with x as in AddFiltered.
func FilterReal(dst, x []complex64, taps []float32) {
	if len(dst) == 0 || len(taps) == 0 {
		clear(dst)
		return
	}
	x = first(x, len(dst)+len(taps)-1)
	n := vectored(len(dst), 4)
	if n > 0 {
		filterRealAVX2(dst[:n], x, taps)
	}
	// Four outputs at a time, so that no sum waits for its own last addition.
	for ; n+4 <= len(dst); n += 4 {
		var a, b, c, d complex64
		xa, xb, xc, xd := x[n:][:len(taps)], x[n+1:][:len(taps)], x[n+2:][:len(taps)], x[n+3:][:len(taps)]
		for k, tap := range taps {
			a, b, c, d = a+scaled(xa[k], tap), b+scaled(xb[k], tap), c+scaled(xc[k], tap), d+scaled(xd[k], tap)
		}
		dst[n], dst[n+1], dst[n+2], dst[n+3] = a, b, c, d
	}
	for i := n; i < len(dst); i++ {
		var sum complex64
		for k, v := range x[i:][:len(taps)] {
			sum += scaled(v, taps[k])
		}
		dst[i] = sum
	}
}
