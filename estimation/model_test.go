package estimation_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/stsdr/stsdr/estimation"
	"github.com/stsdr/stsdr/internal/matrix"
	"github.com/stsdr/stsdr/internal/ofdm"
)

var carriers = ofdm.DataCarriers()

// RMS delay spreads in samples, at 8 Msample/s.
const flat, indoor, outdoor = 0, 0.4, 2.4

// A model draws channels ray by ray, in complex128.
type model struct{ *rand.Rand }

func newModel() model { return model{rand.New(rand.NewPCG(1, 2))} }

func (r model) within(limit float64) float64 { return limit * (2*r.Float64() - 1) }

func (r model) gaussian(power float64) complex128 {
	return complex(r.NormFloat64(), r.NormFloat64()) * complex(math.Sqrt(power/2), 0)
}

// channel has Rayleigh paths with an exponential profile that starts at delay.
func (r model) channel(rows, cols int, spread, delay float64) estimation.Batch {
	const rays = 16
	h := matrix.NewBatch(rows, cols, len(carriers))
	for path := range rows * cols {
		for range rays {
			gain, late := r.gaussian(1.0/rays), delay+spread*min(r.ExpFloat64(), 6)
			for lane, k := range carriers {
				h.At(path%rows, path/rows)[lane] += complex64(gain * delayed(late, k))
			}
		}
	}
	return h
}

func (r model) noisy(h estimation.Batch, noise float64) (out estimation.Batch) {
	out.Set(h)
	for i := range out.Data {
		out.Data[i] += complex64(r.gaussian(noise))
	}
	return out
}

func delayed(samples float64, k int) complex128 {
	return cmplx.Rect(1, -2*math.Pi*samples*float64(k)/256)
}

func square(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }

// distance is the mean of |a − b|².
func distance(a, b estimation.Batch) (mean float64) {
	for i := range a.Data {
		mean += square(complex128(a.Data[i]-b.Data[i])) / float64(len(a.Data))
	}
	return mean
}

func meanPower(h estimation.Batch) float64 {
	return distance(h, matrix.NewBatch(h.Rows, h.Cols, h.Lanes))
}
