package capture

import (
	"math"

	"github.com/mjibson/go-dsp/window"
	"gonum.org/v1/gonum/dsp/fourier"
)

// A Spectrum is Welch's mean of periodograms. go-dsp's own takes real signals only.
type Spectrum struct {
	fft          *fourier.CmplxFFT
	segment      []complex128
	window, sums []float64
	weight       float64
}

func newSpectrum(size int) *Spectrum {
	return &Spectrum{fft: fourier.NewCmplxFFT(size), segment: make([]complex128, size), window: window.Hann(size), sums: make([]float64, size)}
}

// add takes a segment from the start of x, which stands for so many. A shorter x is centred in it.
func (s *Spectrum) add(x []complex64, segments float64) {
	size := len(s.sums)
	first := max(0, size-len(x)) / 2
	clear(s.segment)
	for i, z := range x[:min(len(x), size)] {
		w := s.window[first+i]
		s.segment[i] = complex(w*float64(real(z)), w*float64(imag(z)))
		s.weight += segments * float64(size) * w * w
	}
	for k, z := range s.fft.Coefficients(s.segment, s.segment) {
		s.sums[(k+size/2)%size] += segments * (real(z)*real(z) + imag(z)*imag(z))
	}
}

// DB returns dBFS in each bin, from minus half the sample rate upwards, or nil if
// it has no segment. The powers add up to the mean |x|².
func (s *Spectrum) DB() []float64 {
	if s.weight == 0 {
		return nil
	}
	db := make([]float64, len(s.sums))
	for k, sum := range s.sums {
		db[k] = 10 * math.Log10(max(1e-20, sum/s.weight))
	}
	return db
}
