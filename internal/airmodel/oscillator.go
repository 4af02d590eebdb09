package airmodel

import (
	"math"
	"math/cmplx"

	"github.com/stsdr/stsdr/internal/vec"
)

// Block is the most samples that an Oscillator gives at once.
const Block = 1024

const phaseNoiseCorner = 100e3 // Hz

// An Oscillator is a node's carrier, relative to the nominal one.
type Oscillator struct {
	turn        float64 // radians per sample
	at          int     // samples since the stream's start
	unlocked    int     // samples for which the synthesiser still sweeps
	pole, kick  float32 // the phase noise is first-order autoregressive
	jitter      float32
	noise       vec.Noise
	draws, wave [Block]complex64
}

// Start begins a stream. phaseNoise is in degrees RMS and carrier in cycles per
// sample; the synthesiser sweeps for the first unlocked samples.
func (o *Oscillator) Start(d *Dice, rate, phaseNoise, carrier float64, unlocked int) {
	rms, pole := radians(phaseNoise), math.Exp(-2*math.Pi*phaseNoiseCorner/rate)
	o.turn, o.at, o.unlocked = 2*math.Pi*carrier, 0, unlocked
	o.pole, o.kick, o.jitter = float32(pole), float32(rms*math.Sqrt(1-pole*pole)), float32(rms*d.NormFloat64())
	o.noise.Seed(d.Uint64(), 0)
}

// Next returns an even number of samples of the carrier.
func (o *Oscillator) Next(count int) []complex64 {
	wave, draws := o.wave[:count], o.draws[:count/2]
	o.noise.Fill(draws, math.Sqrt2*o.kick)
	pole, jitter := o.pole, o.jitter
	for i, kicks := range draws {
		first := pole*jitter + real(kicks)
		jitter = pole*pole*jitter + (pole*real(kicks) + imag(kicks))
		wave[2*i], wave[2*i+1] = complex(1-first*first/2, first), complex(1-jitter*jitter/2, jitter)
	}
	o.jitter = jitter
	vec.Rotate(wave, wave, 0, cmplx.Rect(1, o.turn*float64(o.at)), cmplx.Rect(1, o.turn))
	if left := o.unlocked - o.at; left > 0 {
		// Far off frequency, and closing in a block at a time.
		sweeping := wave[:min(left, count)]
		vec.Rotate(sweeping, sweeping, 0, 1, cmplx.Rect(1, 0.1+2*float64(left)/float64(o.unlocked)))
	}
	o.at += count
	return wave
}
