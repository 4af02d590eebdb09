package vec

import (
	"math"
	"math/cmplx"
)

// FFTSize is the length of the one transform that the waveform needs.
const FFTSize = 256

const quarter = FFTSize / 4

// FFT replaces x by X[k] = Σ x[n]·exp(−2πi·kn/256), and spoils scratch.
func FFT(x, scratch *[FFTSize]complex64) { forward.transform(x, scratch) }

// IFFT is FFT with the opposite sign in the exponent. It does not divide by 256.
func IFFT(x, scratch *[FFTSize]complex64) { backward.transform(x, scratch) }

// A plan is one direction of a radix-4 Stockham transform. Exchanging the second
// and fourth inputs of a butterfly turns its −j into +j.
type plan struct {
	twiddles       [3][quarter]complex64 // [k−1][i] is the root to the power k·i
	second, fourth int                   // where those inputs start
}

var forward, backward = newPlan(-1, quarter, 3*quarter), newPlan(1, 3*quarter, quarter)

func newPlan(direction float64, second, fourth int) *plan {
	p := &plan{second: second, fourth: fourth}
	for k := range p.twiddles {
		for i := range quarter {
			p.twiddles[k][i] = complex64(cmplx.Rect(1, direction*2*math.Pi*float64((k+1)*i)/FFTSize))
		}
	}
	return p
}

func (p *plan) transform(x, scratch *[FFTSize]complex64) {
	if useAVX2 {
		_, _ = x[0], scratch[0] // a nil pointer panics here, not in the assembly
		fftAVX2(x, scratch, &p.twiddles, p.second, p.fourth)
		return
	}
	p.pass(scratch, x, 1)
	p.pass(x, scratch, 4)
	p.pass(scratch, x, 16)
	second, fourth := p.quarters(scratch)
	for i := range quarter { // the last pass, whose twiddles are all 1
		x[i], x[i+quarter], x[i+2*quarter], x[i+3*quarter] = butterfly(scratch[i], second[i], scratch[i+2*quarter], fourth[i])
	}
}

func (p *plan) quarters(x *[FFTSize]complex64) (second, fourth *[quarter]complex64) {
	return (*[quarter]complex64)(x[p.second:]), (*[quarter]complex64)(x[p.fourth:])
}

// pass splits each of stride interleaved transforms into four. Its indices are
// bytes, which need no bounds checks.
func (p *plan) pass(dst, src *[FFTSize]complex64, stride uint8) {
	second, fourth := p.quarters(src)
	for i := range uint8(quarter) {
		group := i & -stride
		a, b, c, d := butterfly(src[i], second[i], src[i+2*quarter], fourth[i])
		at := i + 3*group
		dst[at] = a
		dst[at+stride] = mul(b, p.twiddles[0][group%quarter])
		dst[at+2*stride] = mul(c, p.twiddles[1][group%quarter])
		dst[at+3*stride] = mul(d, p.twiddles[2][group%quarter])
	}
}

// butterfly is the forward transform of four points.
func butterfly(a, b, c, d complex64) (_, _, _, _ complex64) {
	a, c = a+c, a-c
	b, d = b+d, complex(imag(b)-imag(d), real(d)-real(b))
	return a + b, c + d, a - b, c - d
}
