package rgc

import (
	"cmp"
	"math"
	"slices"

	"github.com/stsdr/stsdr/codes/internal/rotated"
)

// A fade is what the detectors need of one lane.
type fade struct {
	w1, w2 float64 // of the squared errors of g1 and g2
	given  [2]rotated.Conditional
	sure   float64 // a candidate with no larger a metric is the best
}

func (f *fade) set(w1, w2 float64) {
	f.w1, f.w2, f.given = w1, w2, rotated.Conditionals(w1, w2)
	// Two candidates differ by d1² + d2² ≥ 4 with |d1·d2| ≥ 4/√5. Each fact bounds the
	// metric between them, and within a quarter of that no other can be nearer.
	f.sure = max(min(w1, w2), math.Sqrt(0.8*w1*w2))
}

// metric is (24) for a candidate that is e1, e2 away from the estimates (18).
func (f *fade) metric(e1, e2 float64) float64 {
	d1, d2 := rotate(e1, e2)
	return f.w1*d1*d1 + f.w2*d2*d2
}

// A detector decides one rail of a pair of symbols, on the odd integers.
type detector struct {
	// decide takes the estimates (18).
	decide func(f *fade, u1, u2 float64) (x1, x2 float64)

	// trustsSure spares decide the linear decisions that are provably the best.
	trustsSure bool

	rail    rotated.Rail
	metrics int64

	levels []float64
	costs  []uint64   // of each level, as bit patterns, which order as the metrics do
	sides  [][][2]int // for each bit, the levels where it is 0 beside those where it is 1

	pairs      [][2]float64 // all (x1, x2), by rising g1
	thresholds []float64    // between them, (27)
}

func newDetector(name string, rail rotated.Rail) *detector {
	d := &detector{rail: rail, costs: make([]uint64, rail.Levels)}
	for index := range rail.Levels {
		d.levels = append(d.levels, rail.Level(index))
	}
	for shift := rail.Bits - 1; shift >= 0; shift-- {
		sides, filled := make([][2]int, rail.Levels/2), [2]int{}
		for index := range rail.Levels {
			value := rail.Label(index) >> shift & 1
			sides[filled[value]][value] = index
			filled[value]++
		}
		d.sides = append(d.sides, sides)
	}
	switch name {
	case "ml":
		d.decide, d.trustsSure = d.ml, true
	case "iqml":
		d.decide = func(f *fade, u1, u2 float64) (float64, float64) { return d.exhaust(f, u1, u2, d.levels, d.levels) }
	case "rc-iqml":
		d.decide = d.reduced
		d.setThresholds()
	case "tsd":
		d.decide = d.stronger
		d.setThresholds()
	}
	return d
}

// ml tries the levels of x1 that could beat the linear decision, and slices x2 for each.
func (d *detector) ml(f *fade, u1, u2 float64) (x1, x2 float64) {
	x1, x2 = d.rail.Slice(u1), d.rail.Slice(u2)
	best := f.metric(u1-x1, u2-x2)
	given := f.given[0]
	for _, level := range d.levels {
		if e := u1 - level; given.Rest*e*e < best {
			d.metrics++
			estimate := u2 + given.Slope*e
			other := d.rail.Slice(estimate)
			if metric := given.Rest*e*e + given.Weight*(estimate-other)*(estimate-other); metric < best {
				best, x1, x2 = metric, level, other
			}
		}
	}
	return x1, x2
}

// exhaust is (23) over the given levels.
func (d *detector) exhaust(f *fade, u1, u2 float64, firsts, seconds []float64) (x1, x2 float64) {
	best := math.Inf(1)
	for _, first := range firsts {
		for _, second := range seconds {
			if metric := f.metric(u1-first, u2-second); metric < best {
				best, x1, x2 = metric, first, second
			}
		}
	}
	d.metrics += int64(len(firsts) * len(seconds))
	return x1, x2
}

func (d *detector) setThresholds() {
	for _, x1 := range d.levels {
		for _, x2 := range d.levels {
			d.pairs = append(d.pairs, [2]float64{x1, x2})
		}
	}
	g1 := func(x [2]float64) float64 { return rotated.Beta1*x[0] + rotated.Beta2*x[1] }
	slices.SortFunc(d.pairs, func(a, b [2]float64) int { return cmp.Compare(g1(a), g1(b)) })
	for k, next := range d.pairs[1:] {
		d.thresholds = append(d.thresholds, (g1(d.pairs[k])+g1(next))/2)
	}
}

// invert is (29): the symbols as g1 alone tells them, and as g2 alone does.
func (d *detector) invert(u1, u2 float64) (byFirst, bySecond [2]float64) {
	g1, g2 := rotate(u1, u2)
	k1, _ := slices.BinarySearch(d.thresholds, g1)
	k2, _ := slices.BinarySearch(d.thresholds, g2)
	// g2 of (x1, x2) is g1 of (−x2, x1).
	return d.pairs[k1], [2]float64{d.pairs[k2][1], -d.pairs[k2][0]}
}

// stronger is threshold detection of the codeword that has faded less.
func (d *detector) stronger(f *fade, u1, u2 float64) (x1, x2 float64) {
	x, bySecond := d.invert(u1, u2)
	if f.w2 > f.w1 {
		x = bySecond
	}
	return x[0], x[1]
}

// reduced is Algorithm 1: it searches only the symbols on which g1, g2 and the linear
// decision (19) disagree. The paper lists (19) as an input but shows no line that uses
// it. Without it, g1 and g2 often agree on a wrong level.
func (d *detector) reduced(f *fade, u1, u2 float64) (x1, x2 float64) {
	x, bySecond := d.invert(u1, u2)
	if x == bySecond {
		return x[0], x[1]
	}
	firsts, seconds := d.levels, d.levels
	if x[0] == bySecond[0] && x[0] == d.rail.Slice(u1) {
		firsts = x[:1]
	}
	if x[1] == bySecond[1] && x[1] == d.rail.Slice(u2) {
		seconds = x[1:]
	}
	return d.exhaust(f, u1, u2, firsts, seconds)
}
