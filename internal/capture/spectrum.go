package capture

import (
	"math"

	"github.com/mjibson/go-dsp/window"
	"gonum.org/v1/gonum/dsp/fourier"
)

const bins = 1024

var hann = window.Hann(bins)

// A Spectrum is Welch's mean of periodograms. go-dsp's own takes real signals only.
type Spectrum struct {
	fft     *fourier.CmplxFFT
	segment [bins]complex128
	sums    [bins]float64
	weight  float64
}

// add takes the first bins samples of x, which stand for so many segments.
func (s *Spectrum) add(x []complex64, segments float64) {
	if s.fft == nil {
		s.fft = fourier.NewCmplxFFT(bins)
	}
	for i, w := range hann {
		s.segment[i] = complex(w*float64(real(x[i])), w*float64(imag(x[i])))
		s.weight += segments * bins * w * w
	}
	for k, z := range s.fft.Coefficients(s.segment[:], s.segment[:]) {
		s.sums[(k+bins/2)%bins] += segments * (real(z)*real(z) + imag(z)*imag(z))
	}
}

// DB returns dBFS in each bin, from minus half the sample rate upwards, or nil if
// the recording is shorter than a segment. The powers add up to the mean |x|².
func (s *Spectrum) DB() []float64 {
	if s.weight == 0 {
		return nil
	}
	db := make([]float64, bins)
	for k, sum := range s.sums {
		db[k] = 10 * math.Log10(max(1e-20, sum/s.weight))
	}
	return db
}
