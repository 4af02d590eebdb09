// Package theory has the papers' formulas that only their figures need.
package theory

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/stsdr/stsdr/codes"
)

// A CSIError is the rate-1 line code, or Alamouti's, with an error of power MSE on
// each of the CSI's Paths.
type CSIError struct {
	Paths int
	MSE   float64
}

// SNR is STLC (27) and (31), with σz² for the last σx² of (27): a symbol's SNR on
// a channel whose |h|² add up to gamma. All ratios are linear.
func (e CSIError) SNR(gamma, snr float64) float64 {
	return gamma * gamma / (2 * (gamma*e.MSE + (gamma+float64(e.Paths)*e.MSE)/snr))
}

// ErrorRates averages the rates at that SNR over Rayleigh fading. Like the paper,
// it takes the interference for Gaussian noise, so it is an approximation.
func (e CSIError) ErrorRates(mod codes.Modulation, snr float64) (ber, ser float64) {
	// Deep fades make the errors, so the nodes are spread over ln γ.
	const nodes = 400
	paths := float64(e.Paths)
	density := distuv.Gamma{Alpha: paths, Beta: 1}
	ratios, weights := make([]float64, nodes), make([]float64, nodes)
	quad.Legendre{}.FixedLocations(ratios, weights, math.Log(paths)-30/math.Sqrt(paths), math.Log(2*paths+40))
	for i, logGamma := range ratios {
		gamma := math.Exp(logGamma)
		ratios[i], weights[i] = e.SNR(gamma, snr), weights[i]*gamma*density.Prob(gamma)
	}
	return mod.ErrorRates(func(s float64) (mean float64) {
		for i, ratio := range ratios {
			mean += weights[i] * math.Exp(-s*ratio)
		}
		return mean
	})
}

// PSKErrorRates is exact for constellations of constant modulus. Given the CSI,
// the channel is CSI/(1+MSE) plus an independent Gaussian, which acts as noise.
func (e CSIError) PSKErrorRates(mod codes.Modulation, snr float64) (ber, ser float64) {
	return mod.ErrorRates(codes.Rayleigh(1/(2*(e.MSE+(1+e.MSE)/snr)), e.Paths))
}
