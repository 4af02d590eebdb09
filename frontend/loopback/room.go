package loopback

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

// A path joins one antenna of each node, and is the same in both directions.
type path struct {
	gain    [rays]complex128
	bearing [rays]float64 // cosine of the angle to the direction of travel
}

func (p *path) draw(d *dice, c Channel) {
	*p = path{}
	if !c.Fading {
		p.gain[0] = 1
		return
	}
	energy := 0.0
	for i := range rays {
		p.gain[i], p.bearing[i] = d.gaussian(), math.Cos(d.within(math.Pi))
		energy += real(p.gain[i] * cmplx.Conj(p.gain[i]))
	}
	if c.Doppler == 0 {
		energy = rays // unit mean gain over rooms; otherwise over time in this one
	}
	for i := range rays {
		p.gain[i] /= complex(math.Sqrt(energy), 0)
	}
}

// taps sets the filter of the path, times gain, after travelling so many
// wavelengths. delay and spread are in samples; the filter must have room for them.
func (p *path) taps(taps []complex64, gain complex128, delay, spread, wavelengths float64) {
	clear(taps)
	for i, ray := range p.gain {
		if wavelengths != 0 {
			ray *= cmplx.Rect(1, 2*math.Pi*wavelengths*p.bearing[i])
		}
		first, kernel := kernel(float64(len(taps)-kernelTaps) - delay - spread*rayDelays[i])
		g, out := complex64(ray*gain), taps[first:][:len(kernel)]
		for k, v := range kernel {
			out[k] += complex(real(g)*v, imag(g)*v)
		}
	}
}
