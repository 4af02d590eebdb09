package emulator

import (
	"maps"
	"math"
	"math/cmplx"

	"github.com/stsdr/stsdr/internal/airmodel"
	"github.com/stsdr/stsdr/internal/vec"
)

// A receiver is what a radio has worked out for one tuning, filter and switch plan.
type receiver struct {
	links     map[*emission]*link
	noiseTaps []float32
	white     []complex64 // the filter's memory, then a block
}

// receive hears one block: emissions → phase noise → noise → gain → IQ imbalance,
// DC → converter.
func (r *radio) receive() {
	x := r.samples[:]
	clear(x)
	if r.hear(x) {
		vec.Mul(x, x, r.oscillator.Next(block))
	} else if r.junk > 0 {
		r.oscillator.Next(block)
	}
	r.addNoise(x)
	distort(x, &r.rx, r.rxGain(), 1)
	r.noise.Add(x, converterNoise)
	if r.junk > 0 {
		r.noise.Fill(x[:min(r.junk, block)], 0.7)
		r.junk -= block
	}
	vec.ToInt8(r.bytes[:], x)
	r.convert()
}

// hear adds the other radios' emissions to x, and reports whether there were any.
func (r *radio) hear(x []complex64) (heard bool) {
	if r.links == nil {
		r.links = map[*emission]*link{}
	}
	maps.DeleteFunc(r.links, func(e *emission, _ *link) bool { return e.ended && e.forget(r.air.now) })
	for _, e := range r.air.emissions {
		// Three corners out, the filter has taken 48 dB.
		if e.radio == r.index || math.Abs(e.carrier-r.carrier) > e.rate/2+3*lowPass(r.Filter).corner() {
			continue
		}
		if r.links[e] == nil {
			r.links[e] = newLink(e, r)
		}
		r.links[e].carry(r.scratch[:])
		vec.AddScaled(x, r.scratch[:], 1)
		heard = true
	}
	return heard
}

// addNoise adds that of the antenna and the amplifiers, through the baseband filter.
func (r *radio) addNoise(x []complex64) {
	if r.noiseTaps == nil {
		filter := lowPass(r.Filter)
		for _, tap := range design(filter.reach(r.Rate), r.Rate, filter.gain) {
			r.noiseTaps = append(r.noiseTaps, real(tap))
		}
		r.white = make([]complex64, len(r.noiseTaps)-1+block)
	}
	density := airmodel.FromDB(referenceLevel-r.air.config.SNR) / referenceBand * r.noiseFactor()
	kept := copy(r.white, r.white[block:])
	r.noise.Fill(r.white[kept:], float32(math.Sqrt(density*r.Rate)*cmplx.Abs(r.rx.Gain)))
	vec.FilterReal(r.scratch[:], r.white, r.noiseTaps)
	vec.AddScaled(x, r.scratch[:], 1)
}
