// Package estimation turns received pilots into channel estimates, antenna
// alignment and reciprocity calibration, and codes CSI for feedback.
//
// A Batch is that of package codes, with a lane per subcarrier. Subcarriers are
// numbered from the carrier, rising, within ±128.
package estimation

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/stsdr/stsdr/internal/matrix"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/vec"
)

// Batch is a matrix for each subcarrier.
type Batch = matrix.Batch

// A band is a set of subcarriers, with the tools for phase ramps across it.
type band struct {
	carriers      []int
	runEnds       []int // the lane after each run of adjacent subcarriers
	ramp          []complex64
	work, scratch ofdm.Spectrum
}

func newBand(carriers []int) band {
	b := band{carriers: carriers, ramp: make([]complex64, len(carriers))}
	for lane, k := range carriers {
		if lane+1 == len(carriers) || carriers[lane+1] != k+1 {
			b.runEnds = append(b.runEnds, lane+1)
		}
	}
	return b
}

// setRamp sets b.ramp to gain·exp(j·slope·k).
func (b *band) setRamp(gain complex128, slope float64) {
	first := b.carriers[0]
	span := b.work[:b.carriers[len(b.carriers)-1]-first+1]
	clear(span)
	vec.Rotate(span, span, -1, gain*vec.Phasor(slope*float64(first)), vec.Phasor(slope))
	for i, k := range b.carriers {
		b.ramp[i] = span[k-first]
	}
}

// meanSlope returns the phase per subcarrier of the rows' mean delay, which
// must be within 32 samples. It skips the pairs that straddle a gap, whose
// phase would wrap.
func (b *band) meanSlope(rows []complex64) float64 {
	const lag = 4
	var sum complex64
	for ; len(rows) > 0; rows = rows[len(b.carriers):] {
		start := 0
		for _, end := range b.runEnds {
			if end-start > lag {
				sum += vec.Dot(rows[start+lag:end], rows[start:])
			}
			start = end
		}
	}
	return cmplx.Phase(complex128(sum)) / lag
}

// fitRamp returns the slope that maximises |Σ t·exp(−j·slope·k)|, and that sum.
// The delay that it stands for must be within the length of a prefix or two.
func (b *band) fitRamp(t []complex64) (sum complex128, slope float64) {
	// A fade in mid-band raises the sidelobes to nearly the peak's height, so a grid
	// of whole samples would often land on one.
	const sample, grid = 2 * math.Pi / ofdm.Size, 2 * math.Pi / ofdm.Size / 4
	var peak float32
	for offset := 0.0; offset < sample-grid/2; offset += grid {
		b.setRamp(1, offset)
		vec.MulConj(b.ramp, t, b.ramp)
		clear(b.work[:])
		for i, k := range b.carriers {
			b.work[uint8(k)] = b.ramp[i]
		}
		vec.FFT(&b.work, &b.scratch)
		for delay := -2 * ofdm.Prefix; delay <= 2*ofdm.Prefix; delay++ {
			if p := power(b.work[uint8(delay)]); p > peak {
				peak, slope = p, offset+sample*float64(delay)
			}
		}
	}
	at := func(slope float64) complex128 {
		b.setRamp(1, slope)
		return complex128(vec.Dot(t, b.ramp))
	}
	for step := grid; step > grid/64; step /= 8 { // the vertex of a parabola, twice
		left, mid, right := cmplx.Abs(at(slope-step)), cmplx.Abs(at(slope)), cmplx.Abs(at(slope+step))
		if bend := 2*mid - left - right; bend > 0 {
			slope += step * max(-2, min(2, (right-left)/(2*bend)))
		}
	}
	return at(slope), slope
}

// polynomials returns count polynomials of rising degree, orthonormal over the
// carriers.
func polynomials(carriers []int, count int) [][]float64 {
	basis := make([][]float64, count)
	for degree := range basis {
		p := make([]float64, len(carriers))
		for i, k := range carriers {
			p[i] = 1
			if degree > 0 {
				p[i] = float64(k) * basis[degree-1][i]
			}
		}
		for range 2 { // Gram–Schmidt, repeated against rounding
			for _, q := range basis[:degree] {
				floats.AddScaled(p, -floats.Dot(p, q), q)
			}
		}
		floats.Scale(1/floats.Norm(p, 2), p)
		basis[degree] = p
	}
	return basis
}

func power(z complex64) float32 { return real(z)*real(z) + imag(z)*imag(z) }
