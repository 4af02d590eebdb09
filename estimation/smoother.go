package estimation

import (
	"github.com/stsdr/stsdr/internal/matrix"
	"github.com/stsdr/stsdr/internal/vec"
)

// A Smoother averages estimates across frequency, as far as the channel allows.
// It takes out the mean delay and fits a polynomial whose degree the data
// choose, so it needs no assumption about the delay spread or the SNR.
type Smoother struct {
	band
	basis        Batch // a row per degree
	coefficients Batch // a row per path, a lane per degree
	powers       []float32
}

// NewSmoother returns a smoother for estimates on the given subcarriers.
func NewSmoother(carriers []int) *Smoother {
	// That many degrees hold any channel within the prefix, and leave more than
	// half of the dimensions to noise.
	degrees := len(carriers) * 5 / 11
	s := &Smoother{band: newBand(carriers), basis: matrix.NewBatch(degrees, 1, len(carriers)), powers: make([]float32, degrees)}
	for degree, p := range polynomials(carriers, degrees) {
		for i, v := range p {
			s.basis.At(degree, 0)[i] = complex(float32(v), 0)
		}
	}
	return s
}

// Smooth replaces every element of h by its fit, and returns the power of the
// noise that was on each value. The elements should share a delay profile.
func (s *Smoother) Smooth(h Batch) (noise float32) {
	slope, energy := s.analyse(h)
	paths, degrees := s.coefficients.Rows, s.basis.Rows
	rest := max(energy-vec.SumAbs(s.powers), 1e-7*energy)
	noise = rest / float32(paths*(h.Lanes-degrees))

	// Mallows's Cp: a degree is worth keeping if it brings more signal than noise.
	keep, gain, best := 1, float32(0), float32(0)
	for degree := 1; degree < degrees; degree++ {
		if gain += s.powers[degree] - 2*float32(paths)*noise; gain > best {
			keep, best = degree+1, gain
		}
	}
	s.synthesise(h, slope, keep)
	return noise
}

// analyse sets the coefficients of h without its mean delay, and their powers
// summed over the paths.
func (s *Smoother) analyse(h Batch) (slope float64, energy float32) {
	slope = s.meanSlope(h.Data)
	s.setRamp(1, -slope)
	s.coefficients.Resize(h.Rows*h.Cols, 1, s.basis.Rows)
	clear(s.powers)
	flat := s.work[:h.Lanes]
	for path := range s.coefficients.Rows {
		vec.Mul(flat, h.Data[path*h.Lanes:], s.ramp)
		energy += vec.Energy(flat)
		c := s.coefficients.At(path, 0)
		for degree := range c {
			c[degree] = vec.Dot(flat, s.basis.At(degree, 0))
		}
		vec.AddPower(s.powers, c)
	}
	return slope, energy
}

// synthesise is the inverse of analyse, from the lowest degrees only.
func (s *Smoother) synthesise(h Batch, slope float64, degrees int) {
	s.setRamp(1, slope)
	clear(h.Data)
	for path := range s.coefficients.Rows {
		row := h.Data[path*h.Lanes:][:h.Lanes]
		for degree, c := range s.coefficients.At(path, 0)[:degrees] {
			vec.AddScaled(row, s.basis.At(degree, 0), c)
		}
		vec.Mul(row, row, s.ramp)
	}
}
