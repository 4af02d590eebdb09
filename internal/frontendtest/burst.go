package frontendtest

import (
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	burstLen = 8192
	burstRMS = 0.2
	lag      = 64 // longer than any echo

	// Noise alone stays under about 0.08; the burst at an SNR of 0 dB gives 0.5.
	minMatch = 0.2
)

// fillBurst draws noise that takes up the middle half of the band, on the grid
// of an 8-bit converter.
func fillBurst(dst []complex64, seed uint64) {
	rng, n := rand.New(rand.NewPCG(1, seed)), len(dst)
	x := make([]complex128, n)
	for k := 1; k <= n/4; k++ {
		x[k], x[n-k] = cmplx.Rect(1, 2*math.Pi*rng.Float64()), cmplx.Rect(1, 2*math.Pi*rng.Float64())
	}
	fourier.NewCmplxFFT(n).Sequence(x, x)
	scale := 128 * burstRMS / math.Sqrt(float64(n/2))
	for i, v := range x {
		dst[i] = complex64(complex(math.Round(real(v)*scale)/128, math.Round(imag(v)*scale)/128))
	}
}

// checkFound wants the burst on at least one antenna; others may be in a fade.
func checkFound(got [][]complex64, burst []complex64) error {
	if len(got[0]) < len(burst)*99/100 { // the two sample clocks may differ a little
		return fmt.Errorf("only %d samples arrived of a burst of %d", len(got[0]), len(burst))
	}
	best, pattern := 0.0, lagProducts(burst)
	for _, x := range got {
		if best = max(best, match(lagProducts(x), pattern)); best >= minMatch {
			return nil
		}
	}
	return fmt.Errorf("the burst was not found: its best correlation is %.3f, want %g", best, minMatch)
}

// lagProducts removes DC and returns x[i+lag]·conj(x[i]), in which a carrier
// offset is only a constant phase.
func lagProducts(x []complex64) []complex128 {
	var mean complex128
	for _, v := range x {
		mean += complex128(v) / complex(float64(len(x)), 0)
	}
	products := make([]complex128, len(x)-lag)
	for i := range products {
		products[i] = (complex128(x[i+lag]) - mean) * cmplx.Conj(complex128(x[i])-mean)
	}
	return products
}

// match returns the largest normalised correlation of pattern with a stretch of
// x, from 0 to 1.
func match(x, pattern []complex128) (best float64) {
	size := 1 << bits.Len(uint(len(x)+len(pattern)))
	fft := fourier.NewCmplxFFT(size)
	spectrum := func(v []complex128) []complex128 {
		padded := make([]complex128, size)
		copy(padded, v)
		return fft.Coefficients(padded, padded)
	}
	correlation := spectrum(x)
	cmplxs.MulConj(correlation, spectrum(pattern))
	fft.Sequence(correlation, correlation)

	energy := make([]float64, len(x)+1) // of x[:i]
	for i, v := range x {
		energy[i+1] = energy[i] + real(v*cmplx.Conj(v))
	}
	scale := float64(size) * cmplxs.Norm(pattern, 2)
	for i := range x {
		// A nearly silent stretch would only magnify rounding errors.
		if stretch := energy[min(i+len(pattern), len(x))] - energy[i]; stretch > 1e-9*energy[len(x)] {
			best = max(best, cmplx.Abs(correlation[i])/(scale*math.Sqrt(stretch)))
		}
	}
	return best
}
