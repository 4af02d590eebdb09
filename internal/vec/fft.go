package vec

import (
	"math"
	"math/bits"
	"math/cmplx"
)

// FFTSize is the length of the one transform that the waveform needs.
const FFTSize = 256

// FFT replaces x by X[k] = Σ x[n]·exp(−2πi·kn/256), and spoils scratch.
func FFT(x, scratch *[FFTSize]complex64) { transform(x, scratch, &forward) }

// IFFT is FFT with the opposite sign in the exponent. It does not divide by 256.
func IFFT(x, scratch *[FFTSize]complex64) { transform(x, scratch, &backward) }

var forward, backward = roots(-1), roots(1)

func roots(sign float64) (w [FFTSize]complex64) {
	for i := range w {
		w[i] = complex64(cmplx.Rect(1, sign*2*math.Pi*float64(i)/FFTSize))
	}
	return w
}

func transform(x, scratch, w *[FFTSize]complex64) {
	*scratch = *x
	for i := range x {
		x[i] = scratch[bits.Reverse8(uint8(i))]
	}
	for half := 1; half < FFTSize; half *= 2 {
		for at := 0; at < FFTSize; at += 2 * half {
			for i := range half {
				a, b := x[at+i], mul(x[at+i+half], w[i*FFTSize/(2*half)])
				x[at+i], x[at+i+half] = a+b, a-b
			}
		}
	}
}
