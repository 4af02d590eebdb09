package emulator

import (
	"github.com/stsdr/stsdr/internal/airmodel"
	"github.com/stsdr/stsdr/internal/vec"
)

// memory is how long ago, in seconds, a sample may have left and still be needed: a
// block at the lowest rate, and the longest filters.
const memory = 3e-3

// An emission is what one radio sends with one tuning, filter and switch plan. It
// outlives the stream, until every receiver has heard its end.
type emission struct {
	timebase
	radio   int
	carrier float64
	gain    complex128 // the chain's, with the carrier's phase
	delay   float64    // the chain's, samples
	filter  lowPass
	plan    plan

	first   int64 // the number of samples[0]
	samples []complex64
	ended   bool
}

// transmit sends one block: converter → IQ imbalance, leak → gain → phase noise.
func (r *radio) transmit() {
	if r.emission == nil {
		r.emission = &emission{
			timebase: r.timebase, radio: r.index, carrier: r.carrier, gain: r.tx.Gain * r.phase, delay: r.tx.Delay,
			filter: lowPass(r.Filter), plan: r.plan(txSwitchOffset), first: r.sample,
		}
		r.air.emissions = append(r.air.emissions, r.emission)
	}
	x := r.samples[:]
	r.convert()
	vec.FromInt8(x, r.bytes[:])
	distort(x, &r.tx, r.txGain(), r.txGain())
	vec.Mul(x, x, r.oscillator.Next(block))
	r.emission.samples = append(r.emission.samples, x...)
}

// distort applies a chain's IQ imbalance and adds its DC, each with a gain.
func distort(x []complex64, chain *airmodel.Chain, gain, dcGain float64) {
	g := complex(float32(gain), 0)
	vec.Affine(x, x, g*chain.Direct, g*chain.Image, chain.DC*complex(float32(dcGain*amplitude(referenceLevel)), 0))
}

// convert passes one block of bytes to or from the buffer.
func (r *radio) convert() {
	r.buffer.convert(r.bytes[:])
	r.sample += block
	r.pump()
}

func (r *radio) endEmission() {
	if r.emission != nil {
		r.emission.ended, r.emission = true, nil
	}
}

// forget drops old samples, and reports whether the emission is over.
func (e *emission) forget(now float64) bool {
	old := int(int64((now-memory-e.origin)*e.rate) - e.first)
	if old >= len(e.samples) && e.ended {
		return true
	}
	if old = min(old, len(e.samples)); old > len(e.samples)*3/4 {
		e.first, e.samples = e.first+int64(old), e.samples[:copy(e.samples, e.samples[old:])]
	}
	return false
}

// window returns count samples from a given one, using spare if some are silence.
func (e *emission) window(from int64, count int, spare *[]complex64) []complex64 {
	at := from - e.first
	if at >= 0 && at+int64(count) <= int64(len(e.samples)) {
		return e.samples[at:][:count]
	}
	x := zeros(spare, count)
	if at > -int64(count) && at < int64(len(e.samples)) {
		copy(x[max(0, -at):], e.samples[max(0, at):])
	}
	return x
}

// zeros returns count zeros in a reused buffer.
func zeros(buffer *[]complex64, count int) []complex64 {
	*buffer = append((*buffer)[:0], make([]complex64, count)...)
	return *buffer
}
