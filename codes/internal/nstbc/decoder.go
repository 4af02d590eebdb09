package nstbc

import (
	"math"
	"math/bits"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/lanes"
	"github.com/stsdr/stsdr/codes/internal/rotated"
	"github.com/stsdr/stsdr/codes/internal/symbols"
	"github.com/stsdr/stsdr/internal/vec"
)

// horizon is the ratio beyond which rivals of a decision are not looked for.
const horizon = 24

// A quartet holds a value for each symbol of a block.
type quartet [blockSymbols]complex128

// decoder searches the phases, (13), on the odd integers.
// Each phase's metric is a floor, the part of
// the signal that no symbols could explain, plus the distance from the combiner's
// output to the best symbols. Floors are cheap, and rule out most phases.
type decoder struct {
	code
	grid
	unit    float64
	mods    []codes.Modulation
	pairs   *pairDetector // nil without Golden codewords
	prune   bool          // the paper's detectors try every phase
	metrics int64

	mixer   lanes.Mixer
	parts   codes.Batch // z1 = parts[0] + p·parts[1] and z2 = p*·parts[2] + parts[3], (10)
	tilts   []complex64 // a lane's output has the energy: a constant + 2·Re(p·tilt)
	inverse []float32
	snr     []float32 // of a combined symbol, for each lane
	weight  []float32 // the same, as a plane per symbol
	chosen  []choice

	// For the shortcut.
	phasors    []complex64
	nextFloors []float64

	// Of the block in hand.
	block  int
	w      [2]float64
	floors []float64
}

// A choice is a block's best phase and symbols.
type choice struct {
	phase   int
	metric  float64
	symbols quartet
}

func (c code) NewDecoder(n int) codes.Decoder {
	i, q, unit := rotated.Rails(c.spec.Mod)
	antennas := c.spec.Rx
	d := &decoder{
		code: c, grid: grid{i, q}, unit: unit, mods: c.Shape().Symbols, prune: c.spec.Detector == "ml",
		mixer: lanes.NewMixer(4, 4*antennas, n), parts: codes.NewBatch(4, 1, n),
		tilts: make([]complex64, 2*n), inverse: make([]float32, n), snr: make([]float32, n), weight: make([]float32, 2*n),
		chosen: make([]choice, n/2), floors: make([]float64, len(c.phases)),
		phasors: make([]complex64, n), nextFloors: make([]float64, n/2),
	}
	for part := range d.parts.Rows {
		for antenna := range antennas {
			slot := part % 2
			d.mixer.Connect(part, part*antennas+antenna, slot*antennas+antenna, slot == 1)
		}
	}
	if c.golden {
		d.pairs = newPairDetector(c, d.grid)
	}
	return d
}

// Metrics counts one for each phase whose distance (13) was needed, and one for
// each candidate of (18). The work for soft values is not counted.
func (d *decoder) Metrics() int64 { return d.metrics }

func (d *decoder) SetChannel(h codes.Batch, noise float32) {
	lanes.Gamma(d.snr, h)
	vec.Reciprocal(d.inverse, d.snr, float32(1/(amplitude*d.unit)))
	lanes.Scale(d.snr, d.snr, amplitude*amplitude*lanes.Precision(noise))
	n := len(d.chosen)
	for k := range blockSymbols {
		copy(d.weight[k*n:][:n], d.snr[k/2*n:])
	}
	for antenna := range h.Rows {
		h1, h2 := h.At(antenna, 0), h.At(antenna, 1)
		lanes.Signed(d.mixer.Weight(antenna), h1, d.inverse, 1, true)
		lanes.Signed(d.mixer.Weight(h.Rows+antenna), h2, d.inverse, 1, false)
		lanes.Signed(d.mixer.Weight(2*h.Rows+antenna), h2, d.inverse, 1, true)
		lanes.Signed(d.mixer.Weight(3*h.Rows+antenna), h1, d.inverse, -1, false)
	}
}

func (d *decoder) Decode(llr []float32, x []complex64, rx codes.Batch) {
	d.mixer.Apply(d.parts.Data, rx.Data)
	n := len(d.chosen)
	d.setTilts()
	x = x[:blockSymbols*n]
	if d.golden {
		for i := range d.chosen {
			d.search(x, i)
		}
	} else {
		d.shortcut(x)
	}
	vec.Affine(x, x, complex(float32(d.unit), 0), 0, 0)

	// The demapper has the signs of plain symbols; the rest come from the decisions.
	first, end := 0, blockSymbols*d.bits()+d.phaseBits()
	if !d.golden {
		symbols.Demap(llr, x, d.weight, d.mods)
		first = end - d.phaseBits()
	}
	for i := range d.chosen {
		best, size := &d.chosen[i], 0.0
		if d.snr[i]+d.snr[n+i] > 0 {
			size = horizon
		}
		message := uint64(best.phase)
		if d.golden {
			message = d.message(best.phase, &best.symbols)
		}
		for bit := first; bit < end; bit++ {
			llr[bit*n+i] = rotated.Ratio(size, uint(message>>(uint(end-1-bit)%64)))
		}
		if !d.spec.Hard {
			d.load(i)
			d.soften(ratios{llr[i:], n, end}, best)
		}
	}
}

func (d *decoder) setTilts() {
	first, second := d.tilts[:d.parts.Lanes], d.tilts[d.parts.Lanes:]
	vec.MulConj(first, d.parts.At(1, 0), d.parts.At(0, 0))
	vec.MulConj(second, d.parts.At(3, 0), d.parts.At(2, 0))
	vec.AddScaled(first, second, 1)
}

// load takes block i in hand, and returns what setFloors does.
func (d *decoder) load(i int) (lowest int, next float64) {
	n, scale := len(d.chosen), d.unit*d.unit
	d.block, d.w = i, [2]float64{scale * float64(d.snr[i]), scale * float64(d.snr[n+i])}
	if d.golden {
		d.pairs.setWeights(d.w)
	}
	return d.setFloors(scaled(-2*d.w[0], complex128(d.tilts[i])), scaled(-2*d.w[1], complex128(d.tilts[n+i])))
}

// estimate sets z to (12), or to (15).
func (d *decoder) estimate(z *quartet, phase int) {
	n := d.parts.Lanes
	for half, p := range &d.phases[phase] {
		parts := d.parts.Data[half*n/2+d.block:]
		z[2*half], z[2*half+1] = complex128(parts[0])+p*complex128(parts[n]), conj(p)*complex128(parts[2*n])+complex128(parts[3*n])
	}
	if d.golden {
		g := *z
		for k, p := range d.phases[phase] {
			u1, u2 := rotate(g[k]*conj(alpha[0]), g[2+k]*conj(alpha[1]))
			z[2*k], z[2*k+1] = u1, u2*conj(p)
		}
	}
}

// try sets z and x to the estimates and decisions under one phase. It returns the
// metric, or something no less than limit if the metric is no less, and the number
// of metrics that it took.
func (d *decoder) try(x, z *quartet, phase int, limit float64) (metric float64, count int64) {
	d.estimate(z, phase)
	metric, count = d.floors[phase], 1
	if d.golden {
		for k := 0; k < 2 && (metric < limit || !d.prune); k++ {
			best, tried := d.pairs.decide(pair{z[2*k], z[2*k+1]}, phase, k, limit-metric)
			x[2*k], x[2*k+1] = best.x[0], best.x[1]
			metric, count = metric+best.metric, count+tried
		}
		return metric, count
	}
	for k, v := range z {
		point := complex(d.i.Slice(real(v)), d.q.Slice(imag(v)))
		x[k] = point
		metric += d.w[k>>1] * power(v-point)
	}
	return metric, count
}

// search decides block i, and sets its estimates to those under the best phase.
func (d *decoder) search(estimates []complex64, i int) {
	var x, z, other quartet
	best := &d.chosen[i]
	first, _ := d.load(i)
	metric, count := d.try(&best.symbols, &z, first, math.Inf(1))
	best.phase, best.metric = first, metric
	d.metrics += count
	for phase, floor := range d.floors {
		if d.prune && !(floor < best.metric) || phase == first {
			continue
		}
		metric, count := d.try(&x, &other, phase, best.metric)
		if d.metrics += count; metric < best.metric {
			*best, z = choice{phase, metric, x}, other
		}
	}
	for k, v := range z {
		estimates[k*len(d.chosen)+i] = complex64(v)
	}
}

// message returns all the bits of a block, the first one highest.
func (d *decoder) message(phase int, x *quartet) (message uint64) {
	for _, point := range x {
		message = message<<d.bits() | d.label(point)
	}
	return message<<d.phaseBits() | uint64(phase)
}

// ratios are those of one block.
type ratios struct {
	llr          []float32
	stride, bits int
}

// limit notes a rival that loses by gap, and differs in the bits of a mask.
func (r ratios) limit(mask uint64, gap float64) {
	for ; mask != 0; mask &= mask - 1 {
		v := &r.llr[(r.bits-1-bits.TrailingZeros64(mask))*r.stride]
		if gap < math.Abs(float64(*v)) {
			*v = rotated.Ratio(gap, uint(math.Float32bits(*v)>>31))
		}
	}
}

// soften limits each ratio by the rivals that deny its bit: the best symbols of
// every other phase, and for Golden codewords the other symbols of the best phase.
func (d *decoder) soften(r ratios, best *choice) {
	message, limit := d.message(best.phase, &best.symbols), best.metric+horizon
	var x, z quartet
	for phase, floor := range d.floors {
		if phase == best.phase || !(floor < limit) {
			continue
		}
		if metric, _ := d.try(&x, &z, phase, limit); metric < limit {
			r.limit(message^d.message(phase, &x), metric-best.metric)
		}
	}
	if !d.golden {
		return
	}
	d.estimate(&z, best.phase)
	for k, p := range d.phases[best.phase] {
		u, decided := pair{z[2*k], z[2*k+1]}, pair{best.symbols[2*k], best.symbols[2*k+1]}
		own := d.pairs.metric(u, decided, p)
		for fixed := range decided {
			label, shift := d.label(decided[fixed]), d.phaseBits()+(blockSymbols-1-2*k-fixed)*d.bits()
			radius := own + horizon
			for rival := range d.pairs.candidates(u, p, fixed, &radius) {
				if rival.metric < radius {
					r.limit((label^d.label(rival.x[fixed]))<<shift, rival.metric-own)
				}
			}
		}
	}
}
