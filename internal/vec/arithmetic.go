package vec

// mul is a·b in single precision. Go's own complex64 product widens to double.
func mul(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

func conj(a complex64) complex64 { return complex(real(a), -imag(a)) }

// Mul sets dst[i] = a[i]·b[i].
func Mul(dst, a, b []complex64) {
	for i := range dst {
		dst[i] = mul(a[i], b[i])
	}
}

// MulConj sets dst[i] = a[i]·conj(b[i]).
func MulConj(dst, a, b []complex64) {
	for i := range dst {
		dst[i] = mul(a[i], conj(b[i]))
	}
}

// MulReal sets dst[i] = x[i]·gain[i].
func MulReal(dst, x []complex64, gain []float32) {
	for i := range dst {
		dst[i] = complex(real(x[i])*gain[i], imag(x[i])*gain[i])
	}
}

// AddScaled adds a·x[i] to dst[i].
func AddScaled(dst, x []complex64, a complex64) {
	for i := range dst {
		dst[i] += mul(a, x[i])
	}
}

// Affine sets dst[i] = a·x[i] + b·conj(x[i]) + c.
func Affine(dst, x []complex64, a, b, c complex64) {
	for i := range dst {
		dst[i] = mul(a, x[i]) + mul(b, conj(x[i])) + c
	}
}

// AddPower adds |x[i]|² to dst[i].
func AddPower(dst []float32, x []complex64) {
	for i := range dst {
		dst[i] += real(x[i])*real(x[i]) + imag(x[i])*imag(x[i])
	}
}

// Tiny is the power at and below which a gain counts as zero.
const Tiny = 1e-20

// Reciprocal sets dst[i] = a/x[i], or 0 where x[i] is not above Tiny.
func Reciprocal(dst, x []float32, a float32) {
	for i := range dst {
		if x[i] > Tiny {
			dst[i] = a / x[i]
		} else {
			dst[i] = 0
		}
	}
}

// A Term is one product in Combine: offsets into its w and x.
type Term struct {
	W, X int
	Conj bool // take the conjugate of x
}

// Combine sets dst[i] to the sum over the terms of w[t.W+i]·x[t.X+i], with x
// conjugated where the term says so. No terms give zeros. dst may not overlap
// w or x.
func Combine(dst, w, x []complex64, terms []Term) {
	clear(dst)
	for _, t := range terms {
		w, x := w[t.W:][:len(dst)], x[t.X:][:len(dst)]
		if t.Conj {
			for i := range dst {
				dst[i] += mul(w[i], conj(x[i]))
			}
		} else {
			for i := range dst {
				dst[i] += mul(w[i], x[i])
			}
		}
	}
}
