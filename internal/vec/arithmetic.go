package vec

// Mul sets dst[i] = a[i]·b[i].
func Mul(dst, a, b []complex64) {
	a, b = first(a, len(dst)), first(b, len(dst))
	n := vectored(len(dst), 4)
	if n > 0 {
		mulAVX2(dst[:n], a, b)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = mul(a[i], b[i])
	}
}

// MulConj sets dst[i] = a[i]·conj(b[i]).
func MulConj(dst, a, b []complex64) {
	a, b = first(a, len(dst)), first(b, len(dst))
	n := vectored(len(dst), 4)
	if n > 0 {
		mulConjAVX2(dst[:n], a, b)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = mulConj(a[i], b[i])
	}
}

// MulReal sets dst[i] = x[i]·gain[i].
func MulReal(dst, x []complex64, gain []float32) {
	x, gain = first(x, len(dst)), first(gain, len(dst))
	n := vectored(len(dst), 4)
	if n > 0 {
		mulRealAVX2(dst[:n], x, gain)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = scaled(x[i], gain[i])
	}
}

// AddScaled adds a·x[i] to dst[i].
func AddScaled(dst, x []complex64, a complex64) {
	x = first(x, len(dst))
	n := vectored(len(dst), 4)
	if n > 0 {
		addScaledAVX2(dst[:n], x, a)
	}
	for i := n; i < len(dst); i++ {
		dst[i] += mul(a, x[i])
	}
}

// Affine sets dst[i] = a·x[i] + b·conj(x[i]) + c.
func Affine(dst, x []complex64, a, b, c complex64) {
	x = first(x, len(dst))
	// What each rail of dst takes from the same rail of x, and from the other.
	direct, cross := complex(real(a)+real(b), real(a)-real(b)), complex(imag(b)-imag(a), imag(b)+imag(a))
	n := vectored(len(dst), 4)
	if n > 0 {
		affineAVX2(dst[:n], x, direct, cross, c)
	}
	for i := n; i < len(dst); i++ {
		re, im := real(x[i]), imag(x[i])
		dst[i] = complex(real(direct)*re+real(cross)*im, imag(direct)*im+imag(cross)*re) + c
	}
}

// AddPower adds |x[i]|² to dst[i].
func AddPower(dst []float32, x []complex64) {
	x = first(x, len(dst))
	n := vectored(len(dst), 8)
	if n > 0 {
		addPowerAVX2(dst[:n], x)
	}
	for i := n; i < len(dst); i++ {
		dst[i] += squared(x[i])
	}
}

// Tiny is the power at and below which a gain counts as zero.
const Tiny = 1e-20

// Reciprocal sets dst[i] = a/x[i], or 0 where x[i] is not above Tiny.
func Reciprocal(dst, x []float32, a float32) {
	x = first(x, len(dst))
	n := vectored(len(dst), 8)
	if n > 0 {
		reciprocalAVX2(dst[:n], x, a, Tiny)
	}
	for i := n; i < len(dst); i++ {
		if x[i] > Tiny {
			dst[i] = a / x[i]
		} else {
			dst[i] = 0
		}
	}
}

// A Term is one product in Combine: offsets into its w and x.
type Term struct { // the assembly knows this layout
	W, X int
	Conj bool // take the conjugate of x
}

// Combine sets dst[i] to the sum over the terms of w[t.W+i]·x[t.X+i], with x
// conjugated where the term says so. No terms give zeros. dst may not overlap
// w or x.
func Combine(dst, w, x []complex64, terms []Term) {
	for _, t := range terms {
		_, _ = first(w[t.W:], len(dst)), first(x[t.X:], len(dst))
	}
	n := vectored(len(dst), 4)
	if n > 0 && len(terms) > 0 {
		combineAVX2(dst[:n], w, x, &terms[0].W, len(terms))
		if n < len(dst) {
			combineGo(dst[n:], w[n:], x[n:], terms)
		}
		return
	}
	combineGo(dst, w, x, terms)
}

func combineGo(dst, w, x []complex64, terms []Term) {
	clear(dst)
	for _, t := range terms {
		w, x := w[t.W:][:len(dst)], x[t.X:][:len(dst)]
		if t.Conj {
			for i := range dst {
				dst[i] += mulConj(w[i], x[i])
			}
		} else {
			for i := range dst {
				dst[i] += mul(w[i], x[i])
			}
		}
	}
}
