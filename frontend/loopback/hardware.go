package loopback

import (
	"math"
	"math/cmplx"

	"github.com/stsdr/stsdr/internal/vec"
)

// hardware is the fixed flaws of one node.
type hardware struct {
	carrier float64 // offset, cycles per sample
	clock   float64 // offset of the sample clock: 1e-6 is 1 ppm
	tx, rx  []chain
}

// A chain is one antenna's transmitter or receiver.
type chain struct {
	gain          complex128
	delay         float64   // samples
	direct, image complex64 // the IQ imbalance is direct·x + image·conj(x)
	dc            complex64 // relative to the signal's RMS
}

func newHardware(c *Config, node, antennas int) hardware {
	var d dice
	r := &c.Radio
	d.seed(c.Seed, forCrystal, node)
	h := hardware{clock: d.within(r.Crystal) * 1e-6}
	h.carrier = h.clock * c.Freq / c.Rate
	half := 0.5 - float64(node) // each node takes half of a given offset
	if r.CFO != nil {
		h.carrier = half * *r.CFO / c.Rate
	}
	if r.SCO != nil {
		h.clock = half * *r.SCO * 1e-6
	}
	for antenna := range antennas {
		d.seed(c.Seed, forChain, node, antenna)
		h.tx, h.rx = append(h.tx, newChain(&d, r)), append(h.rx, newChain(&d, r))
	}
	return h
}

func newChain(d *dice, r *Radio) chain {
	q := cmplx.Rect(math.Sqrt(fromDB(d.sign()*r.IQGain)), radians(d.sign()*r.IQPhase)) // Q's gain against I's
	norm := complex(math.Sqrt(2+2*real(q*cmplx.Conj(q))), 0)
	return chain{
		gain:   cmplx.Rect(math.Sqrt(fromDB(d.within(r.ChainGain))), radians(d.within(r.ChainPhase))),
		delay:  d.within(r.ChainDelay),
		direct: complex64((1 + q) / norm), image: complex64((1 - q) / norm),
		dc: complex64(complex(math.Sqrt(r.DC), 0) * d.phasor()),
	}
}

const phaseNoiseCorner = 100e3 // Hz

// An oscillator is a node's carrier, relative to the nominal one.
type oscillator struct {
	turn        float64 // radians per sample
	at          int     // samples since the stream's start
	unlocked    int     // samples for which the synthesiser still sweeps
	pole, kick  float32 // the phase noise is first-order autoregressive
	jitter      float32
	noise       vec.Noise
	draws, wave [blockSamples]complex64
}

func (o *oscillator) start(d *dice, c *Config, carrier float64, unlocked int) {
	rms, pole := radians(c.Radio.PhaseNoise), math.Exp(-2*math.Pi*phaseNoiseCorner/c.Rate)
	o.turn, o.at, o.unlocked = 2*math.Pi*carrier, 0, unlocked
	o.pole, o.kick, o.jitter = float32(pole), float32(rms*math.Sqrt(1-pole*pole)), float32(rms*d.NormFloat64())
	o.noise.Seed(d.Uint64(), 0)
}

// next returns an even number of samples of the carrier.
func (o *oscillator) next(count int) []complex64 {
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
