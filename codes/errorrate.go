package codes

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/integrate/quad"
)

// A Fading describes how a symbol's linear SNR is distributed, by its Laplace
// transform: the mean of exp(−s·SNR).
type Fading func(s float64) float64

// Steady is an SNR that does not fade.
func Steady(snr float64) Fading {
	return func(s float64) float64 { return math.Exp(-s * snr) }
}

// Rayleigh is the sum of independent Rayleigh branches, each of mean SNR snr.
func Rayleigh(snr float64, branches int) Fading {
	return func(s float64) float64 { return math.Pow(1+s*snr, -float64(branches)) }
}

// craig is (1/π)∫ f(a/sin²θ) dθ from 0 to end. Up to π/2 that is the mean of
// Q(√(2a·SNR)), and up to π/4 the mean of its square.
func (f Fading) craig(a, end float64) float64 {
	const nodes = 128
	return quad.Fixed(func(theta float64) float64 {
		sin := math.Sin(theta)
		return f(a / (sin * sin))
	}, 0, end, nodes, quad.Legendre{}, 0) / math.Pi
}

// ErrorRates returns the exact bit and symbol error rates of nearest-point
// decisions in Gaussian noise.
func (m Modulation) ErrorRates(f Fading) (ber, ser float64) {
	if m == PSK8 {
		beyond := func(angle float64) float64 { return f.craig(math.Pow(math.Sin(angle), 2), math.Pi-angle) }
		// A neighbour costs one bit; every other point costs two on average.
		ser = beyond(math.Pi / 8)
		return (ser + beyond(3*math.Pi/8)) / 3, ser
	}
	g := constellations[m].grid
	unit2 := float64(g.Unit) * float64(g.Unit)
	ber = (railBitErrors(f, g.IBits, unit2) + railBitErrors(f, g.QBits, unit2)) / float64(m.Bits())
	neighbours := func(railBits int) float64 { return 2 - 2/float64(int(1)<<railBits) }
	i, q := neighbours(g.IBits), neighbours(g.QBits)
	return ber, (i+q)*f.craig(unit2, math.Pi/2) - i*q*f.craig(unit2, math.Pi/4)
}

// railBitErrors is the mean number of wrong bits on one Gray-labelled rail.
// Each boundary that the noise crosses makes one more bit wrong, or one fewer.
func railBitErrors(f Fading, railBits int, unit2 float64) (errors float64) {
	levels := 1 << railBits
	wrong := func(a, b int) int { return bits.OnesCount(uint(a ^ a>>1 ^ b ^ b>>1)) }
	for steps := 1; steps < levels; steps++ {
		change := 0
		for sent := 0; sent+steps < levels; sent++ {
			change += wrong(sent, sent+steps) - wrong(sent, sent+steps-1)
		}
		distance := float64(2*steps - 1)
		errors += 2 * float64(change) / float64(levels) * f.craig(distance*distance*unit2, math.Pi/2)
	}
	return errors
}

// ErrorRates returns the rates of a block whose symbols all fade as f says.
func (s Shape) ErrorRates(f Fading) (ber, ser float64) {
	for _, mod := range s.Symbols {
		b, e := mod.ErrorRates(f)
		ber += b * float64(mod.Bits()) / float64(s.Bits)
		ser += e / float64(len(s.Symbols))
	}
	return ber, ser
}
