package rgc

import (
	"math"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/lanes"
	"github.com/stsdr/stsdr/codes/internal/rotated"
	"github.com/stsdr/stsdr/codes/internal/symbols"
	"github.com/stsdr/stsdr/internal/vec"
)

// combiner is the linear combination detector (17) to (19), on which the others build.
type combiner struct {
	mods    []codes.Modulation
	g       codes.Batch
	pilots  []complex64
	inverse []float32 // 1/√δ, a plane per half
	snr     []float32 // of a codeword, a plane per half
	weight  []float32 // for the demapper, a plane per symbol of a pair
}

// combinedNoise is the noise on a sum (17) over one antenna's.
const combinedNoise = 2

func (c code) NewDecoder(n int) codes.Decoder {
	linear := &combiner{
		mods: c.Shape().Symbols, g: codes.NewBatch(table.Symbols, 1, n), pilots: symbols.Pilots(table.Symbols, n),
		inverse: make([]float32, halves*n), snr: make([]float32, halves*n), weight: make([]float32, 2*n),
	}
	if c.spec.Detector == "lcd" {
		return linear
	}
	rail, _, unit := rotated.Rails(c.spec.Mod)
	return &searcher{
		combiner: linear, detector: newDetector(c.spec.Detector, rail), unit: unit, hard: c.spec.Hard,
		fades: make([]fade, n), decided: make([]complex64, table.Symbols*n),
	}
}

// combine sets c.g to the sums (17).
func (c *combiner) combine(rx codes.Batch) {
	for k := range table.Symbols {
		conjugated, direct := table.Terms[2*k], table.Terms[2*k+1]
		if direct.Conj {
			conjugated, direct = direct, conjugated
		}
		g := c.g.At(k, 0)
		vec.Affine(g, rx.At(conjugated.Antenna, conjugated.Slot), 0, complex(conjugated.Sign, 0), 0)
		vec.AddScaled(g, rx.At(direct.Antenna, direct.Slot), complex(direct.Sign, 0))
	}
}

// estimate sets x to (18).
func (c *combiner) estimate(x []complex64, rx codes.Batch) {
	c.combine(rx)
	first, second := c.g.Data[:len(c.inverse)], c.g.Data[len(c.inverse):]
	vec.MulReal(first, first, c.inverse)
	vec.MulReal(second, second, c.inverse)
	rotatePairs(x[:len(c.g.Data)], c.g.Data)
}

func (c *combiner) setGains(known codes.Batch, noise float32) {
	precision := lanes.Precision(noise) / combinedNoise
	for i, g := range known.Data {
		c.inverse[i], c.snr[i] = 0, 0
		if gain := real(g); gain > 0 && gain*gain > vec.Tiny {
			c.inverse[i], c.snr[i] = 1/gain, gain*gain*precision
		}
	}
}

func (c *combiner) SetChannel(known codes.Batch, noise float32) {
	c.setGains(known, noise)
	n := known.Lanes
	for i := range n {
		given := rotated.Conditionals(float64(c.snr[i]), float64(c.snr[n+i]))
		c.weight[i], c.weight[n+i] = float32(given[0].Rest), float32(given[1].Rest)
	}
}

func (c *combiner) Decode(llr []float32, x []complex64, rx codes.Batch) {
	c.estimate(x, rx)
	symbols.Demap(llr, x[:len(c.g.Data)], c.weight, c.mods)
}

func (c *combiner) Measure(known, rx codes.Batch) {
	c.combine(rx)
	vec.MulConj(c.g.Data, c.g.Data, c.pilots)
	sum := c.g.Data[:len(known.Data)]
	vec.AddScaled(sum, c.g.Data[len(sum):], 1)
	vec.Affine(known.Data, sum, 0.25, 0.25, 0)
}

func (c *combiner) AddPower(power, rx codes.Batch, noise float32) {
	c.combine(rx)
	for i := range power.Data {
		a, b := c.g.Data[i], c.g.Data[len(power.Data)+i]
		mean := (real(a)*real(a) + imag(a)*imag(a) + real(b)*real(b) + imag(b)*imag(b)) / 2
		power.Data[i] += complex(mean-combinedNoise*noise, 0)
	}
}

// Metrics implements codes.Counter: linear detection evaluates none.
func (c *combiner) Metrics() int64 { return 0 }

// searcher decides each rail of each pair of symbols jointly.
type searcher struct {
	*combiner
	*detector
	unit    float64
	hard    bool
	fades   []fade
	decided []complex64
}

func (s *searcher) Metrics() int64 { return s.metrics }

func (s *searcher) SetChannel(known codes.Batch, noise float32) {
	s.setGains(known, noise)
	n, scale := known.Lanes, s.unit*s.unit
	for i := range s.fades {
		s.fades[i].set(scale*float64(s.snr[i]), scale*float64(s.snr[n+i]))
		s.weight[i] = s.snr[i] + s.snr[n+i]
	}
}

func (s *searcher) Decode(llr []float32, x []complex64, rx codes.Batch) {
	s.estimate(x, rx)
	n, scale, bits := rx.Lanes, 1/s.unit, s.rail.Bits
	for first := 0; first < len(s.decided); first += 2 * n {
		x1, x2, decided := x[first:][:n], x[first+n:][:n], s.decided[first:][:2*n]
		s.decidePairs(decided, x1, x2)
	}
	symbols.Demap(llr, s.decided, s.weight[:n], s.mods)
	if s.hard {
		return
	}
	for k := range table.Symbols {
		own, other, planes := x[k*n:][:n], x[(k^1)*n:][:n], llr[2*bits*k*n:]
		for i := range own {
			given := s.fades[i].given[k%2]
			s.soften(planes[i:], n, given, scale*float64(real(own[i])), scale*float64(real(other[i])))
			s.soften(planes[bits*n+i:], n, given, scale*float64(imag(own[i])), scale*float64(imag(other[i])))
		}
	}
}

// decidePairs sets two planes of points.
func (s *searcher) decidePairs(decided, x1, x2 []complex64) {
	n, unit, scale, rail := len(x1), s.unit, 1/s.unit, s.rail
	for i := range x1 {
		f := &s.fades[i]
		ui1, ui2 := scale*float64(real(x1[i])), scale*float64(real(x2[i]))
		uq1, uq2 := scale*float64(imag(x1[i])), scale*float64(imag(x2[i]))
		i1, i2, q1, q2 := rail.Slice(ui1), rail.Slice(ui2), rail.Slice(uq1), rail.Slice(uq2)
		if !s.trustsSure || f.metric(ui1-i1, ui2-i2) > f.sure {
			i1, i2 = s.decide(f, ui1, ui2)
		}
		if !s.trustsSure || f.metric(uq1-q1, uq2-q2) > f.sure {
			q1, q2 = s.decide(f, uq1, uq2)
		}
		decided[i], decided[n+i] = complex(float32(unit*i1), float32(unit*q1)), complex(float32(unit*i2), float32(unit*q2))
	}
	if s.trustsSure {
		s.metrics += int64(2 * n)
	}
}

// soften gives the decided bits of one rail of one symbol their max-log sizes.
func (s *searcher) soften(llr []float32, stride int, given rotated.Conditional, own, other float64) {
	for index, level := range s.levels {
		e := own - level
		estimate := other + given.Slope*e
		miss := estimate - s.rail.Level(s.rail.Nearest(estimate)) // often off the rail, where Slice is slow
		s.costs[index] = math.Float64bits(given.Rest*e*e + given.Weight*miss*miss)
	}
	for bit, sides := range s.sides {
		least0, least1 := uint64(math.MaxUint64), uint64(math.MaxUint64)
		for _, index := range sides {
			least0, least1 = min(least0, s.costs[index[0]]), min(least1, s.costs[index[1]])
		}
		decided := math.Float32bits(llr[bit*stride]) >> 31
		ratio := math.Float64frombits(least1) - math.Float64frombits(least0)
		llr[bit*stride] = rotated.Ratio(ratio*float64(1-2*int(decided)), uint(decided))
	}
}
