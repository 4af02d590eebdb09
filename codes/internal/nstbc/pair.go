package nstbc

import (
	"iter"
	"math"

	"github.com/stsdr/stsdr/codes/internal/rotated"
)

// A pair is the two symbols that share two Golden codewords.
type pair [2]complex128

type candidate struct {
	x      pair
	metric float64
}

// rotate is (7) without the phases of α and ᾱ, and its own inverse.
func rotate(a, b complex128) (g1, g2 complex128) {
	return scaled(rotated.Beta1, a) + scaled(rotated.Beta2, b), scaled(rotated.Beta2, a) - scaled(rotated.Beta1, b)
}

// A pairDetector decides a pair under a given phase, on the odd integers.
type pairDetector struct {
	grid
	name    string
	phases  []phasePair
	subsets [][2][]pair // for sds-ml: the steps from a decision, by phase and pair
	w       [2]float64
	given   [2]rotated.Conditional
}

func newPairDetector(c code, g grid) *pairDetector {
	d := &pairDetector{grid: g, name: c.spec.Detector, phases: c.phases}
	if d.name == "sds-ml" {
		for _, p := range c.phases {
			d.subsets = append(d.subsets, [2][]pair{g.subset(p[0]), g.subset(p[1])})
		}
	}
	return d
}

func (d *pairDetector) setWeights(w [2]float64) {
	d.w, d.given = w, rotated.Conditionals(w[0], w[1])
}

// metric is (18), with each term divided by its β, for the estimates u of (15).
func (d *pairDetector) metric(u, x pair, p complex128) float64 {
	e1, e2 := rotate(u[0]-x[0], p*(u[1]-x[1]))
	return d.w[0]*power(e1) + d.w[1]*power(e2)
}

// decide returns the decision on pair k, and how many metrics (18) it took. The
// exact search ignores whatever does not beat radius.
func (d *pairDetector) decide(u pair, phase, k int, radius float64) (best candidate, count int64) {
	p, linear := d.phases[phase][k], pair{d.slice(u[0]), d.slice(u[1])}
	best = candidate{linear, d.metric(u, linear, p)}
	switch d.name {
	case "ml":
		radius = min(radius, best.metric)
		for c := range d.candidates(u, p, 0, &radius) {
			if count++; c.metric < radius {
				best, radius = c, c.metric
			}
		}
	case "sds-ml":
		for _, step := range d.subsets[phase][k] {
			x := pair{linear[0] + step[0], linear[1] + step[1]}
			if !d.holds(x[0]) || !d.holds(x[1]) {
				continue
			}
			count++
			if metric := d.metric(u, x, p); metric < best.metric {
				best = candidate{x, metric}
			}
		}
	}
	return best, count
}

// candidates yields each value of one symbol that could come within radius, with
// the best other symbol. The caller may shrink the radius meanwhile.
func (d *pairDetector) candidates(u pair, p complex128, fixed int, radius *float64) iter.Seq[candidate] {
	return func(yield func(candidate) bool) {
		given, own, other := d.given[fixed], u[fixed], u[1-fixed]
		slope := scaled(given.Slope, p)
		if fixed == 0 {
			slope = conj(slope)
		}
		for i := range d.i.Levels {
			re := real(own) - d.i.Level(i)
			for q := 0; q < d.q.Levels && given.Rest*re*re < *radius; q++ {
				e := complex(re, imag(own)-d.q.Level(q))
				c := candidate{metric: given.Rest * power(e)}
				if !(c.metric < *radius) {
					continue
				}
				estimate := other + slope*e
				c.x[fixed], c.x[1-fixed] = complex(d.i.Level(i), d.q.Level(q)), d.slice(estimate)
				c.metric += given.Weight * power(estimate-c.x[1-fixed])
				if !yield(c) {
					return
				}
			}
		}
	}
}

// holds reports whether a point of the endless grid is in the constellation.
func (g *grid) holds(z complex128) bool {
	return math.Abs(real(z)) <= g.i.Top && math.Abs(imag(z)) <= g.q.Top
}

// subset is Definition 1: all steps between two pairs for which the product of
// the codewords' squared distances is at most δ.
func (g *grid) subset(p complex128) (steps []pair) {
	const (
		delta = 16 + 1e-6 // some products are exactly 16
		// The product is |a − r1|²·|a − r2|²/5, so a lies this near to one of two roots.
		reach = 3
	)
	iMax, qMax := g.i.Top, g.q.Top
	add := func(b complex128, roots pair, k int) {
		root := roots[k]
		for i := max(-iMax, math.Ceil((real(root)-reach)/2)); i <= min(iMax, (real(root)+reach)/2); i++ {
			for q := max(-qMax, math.Ceil((imag(root)-reach)/2)); q <= min(qMax, (imag(root)+reach)/2); q++ {
				a := complex(2*i, 2*q)
				first, second := power(a-roots[0]), power(a-roots[1])
				// Taking only the nearer root's points lists each once.
				if first*second <= 5*delta && (first <= second) == (k == 0) {
					steps = append(steps, pair{a, b})
				}
			}
		}
	}
	for i := -iMax; i <= iMax; i++ {
		for q := -qMax; q <= qMax; q++ {
			b := complex(2*i, 2*q)
			roots := pair{scaled(-math.Phi, p*b), scaled(1/math.Phi, p*b)}
			add(b, roots, 0)
			add(b, roots, 1)
		}
	}
	return steps
}
