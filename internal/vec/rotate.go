package vec

// Rotate sets dst[i] = (x[i] − dc)·start·stepⁱ, for |step| = 1. The phasor's
// relative error stays below 1e-5 at any length.
func Rotate(dst, x []complex64, dc complex64, start, step complex128) {
	x = first(x, len(dst))
	n := vectored(len(dst), 4)
	if n > 0 {
		start = rotateAVX2(dst[:n], x, dc, start, step)
	}
	// Two phasors, so that neither waits for its own last product.
	next, step2 := start*step, step*step
	for ; n+1 < len(dst); n += 2 {
		dst[n], dst[n+1] = mul(x[n]-dc, complex64(start)), mul(x[n+1]-dc, complex64(next))
		start, next = start*step2, next*step2
	}
	if n < len(dst) {
		dst[n] = mul(x[n]-dc, complex64(start))
	}
}
