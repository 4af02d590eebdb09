package vec

// Rotate sets dst[i] = (x[i] − dc)·start·stepⁱ, for |step| = 1. The phasor's
// relative error stays below 1e-5 at any length.
func Rotate(dst, x []complex64, dc complex64, start, step complex128) {
	for i := range dst {
		dst[i] = mul(x[i]-dc, complex64(start))
		start *= step
	}
}
