// Package airmodel holds what the simulated air and the emulated radios share:
// fading paths, an interpolator, and the flaws of chains and oscillators.
package airmodel

import (
	"math"
	"math/cmplx"
)

// Each path is the sum of this many rays, as in Clarke's model.
const rays = 64

// rayDelays are the quantiles of an exponential profile with an RMS spread of 1.
var rayDelays = func() (delays [rays]float64) {
	var mean, square float64
	for i := range delays {
		delays[i] = -math.Log(1 - (float64(i)+0.5)/rays)
		mean, square = mean+delays[i]/rays, square+delays[i]*delays[i]/rays
	}
	for i := range delays {
		delays[i] /= math.Sqrt(square - mean*mean)
	}
	return delays
}()

// A Path joins two antennas, and is the same in both directions.
type Path struct {
	gain    [rays]complex128
	bearing [rays]float64 // cosine of the angle to the direction of travel
}

// Draw makes the path a Rayleigh one if it is fading, and otherwise 1.
func (p *Path) Draw(d *Dice, fading, moving bool) {
	*p = Path{}
	if !fading {
		p.gain[0] = 1
		return
	}
	energy := 0.0
	for i := range rays {
		p.gain[i], p.bearing[i] = d.gaussian(), math.Cos(d.Within(math.Pi))
		energy += real(p.gain[i] * cmplx.Conj(p.gain[i]))
	}
	if !moving {
		energy = rays // unit mean gain over rooms; otherwise over time in this one
	}
	for i := range rays {
		p.gain[i] /= complex(math.Sqrt(energy), 0)
	}
}

// Retuned returns the path as a carrier sees it that is higher by so many cycles
// per RMS delay spread.
func (p *Path) Retuned(cycles float64) *Path {
	q := *p
	for i := range q.gain {
		q.gain[i] *= cmplx.Rect(1, -2*math.Pi*cycles*rayDelays[i])
	}
	return &q
}

// PathTaps is the length of a filter that has room for a delay and a spread, in samples.
func PathTaps(delay, spread float64) int { return KernelTaps + int(delay+spread*rayDelays[rays-1]) + 1 }

// Taps sets the filter of the path, times gain, after travelling so many
// wavelengths. delay and spread are in samples; the filter must have room for them.
func (p *Path) Taps(taps []complex64, gain complex128, delay, spread, wavelengths float64) {
	clear(taps)
	for i, ray := range p.gain {
		if wavelengths != 0 {
			ray *= cmplx.Rect(1, 2*math.Pi*wavelengths*p.bearing[i])
		}
		first, kernel := Kernel(float64(len(taps)-KernelTaps) - delay - spread*rayDelays[i])
		g, out := complex64(ray*gain), taps[first:][:len(kernel)]
		for k, v := range kernel {
			out[k] += complex(real(g)*v, imag(g)*v)
		}
	}
}
