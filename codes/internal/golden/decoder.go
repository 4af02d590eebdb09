package golden

import (
	"math"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/lanes"
	"github.com/stsdr/stsdr/codes/internal/symbols"
	"github.com/stsdr/stsdr/internal/vec"
)

type decoder struct {
	channel
	grid
	mods         []codes.Modulation
	hard, linear bool
	noise        float64

	// The detectors. Those that the Spec does not need are nil; qr needs none.
	sphere     *sphere
	essential  *essential
	thresholds *thresholds

	rows     *rows
	alive    []float32 // 1 or 0 for each block
	weight   []float32 // 1 over the noise on each zero-forcing estimate
	soft     []float32 // ratios that may disagree with the decisions
	estimate point
	metrics  int64
}

func (c code) NewDecoder(laneCount int) codes.Decoder {
	n, g := laneCount/c.span(), newGrid(c.spec.Mod)
	d := &decoder{
		channel: newChannel(c, g.unit, n), grid: g, mods: c.spec.Mods(4), hard: c.spec.Hard,
		rows:  newRows(n),
		alive: make([]float32, n), weight: make([]float32, 4*n), soft: make([]float32, 8*g.bits*n),
	}
	switch c.spec.Detector {
	case "qr":
		d.linear = true
	case "tsd":
		d.linear, d.thresholds = true, newThresholds(g)
	case "ml":
		d.sphere = newSphere(g)
	default:
		d.sphere, d.essential = newSphere(g), newEssential(c.spec, g, n)
	}
	return d
}

// Metrics counts the values of two symbols for which the other two were sought:
// the evaluations of (26) and (27), or their like in ml. qr and tsd have none.
func (d *decoder) Metrics() int64 { return d.metrics }

func (d *decoder) SetChannel(h codes.Batch, noise float32) {
	d.noise = 1 / float64(lanes.Precision(noise))
	if !(d.noise < math.MaxFloat32) {
		d.noise = math.MaxFloat32
	}
	reach := maxRatio * d.noise
	if d.hard {
		reach = 0
	}
	for i := range d.factors {
		d.set(h, i)
		f := &d.factors[i]
		d.rows.set(i, f, reach)
		if d.alive[i] = 0; !f.live {
			continue
		}
		d.alive[i] = 1
		if d.essential != nil {
			d.essential.setChannel(i, f)
		}
		if d.linear && !d.hard {
			for s, gain := range f.noiseGains() {
				d.weight[s*len(d.factors)+i] = float32(min(1/(gain*d.noise*d.unit*d.unit), 1e15))
			}
		}
	}
}

func (d *decoder) Decode(llr []float32, estimates []complex64, rx codes.Batch) {
	n := len(d.factors)
	estimates = estimates[:4*n]
	r, unit := d.rows, complex(float32(d.unit), 0)
	d.turn.Apply(r.z(), rx.Data)
	vec.Sanitize(r.z())
	r.solve()
	vec.Affine(estimates, r.found(), unit, 0, 0)
	vec.Sanitize(estimates)

	exact := d.sphere != nil && d.essential == nil
	if exact {
		r.decide(float32(d.top))
	}
	settled := func(block int) bool { return exact && r.cost[block] < r.settled[block] }
	var z, x point
	planes, decided := r.z(), r.found()
	for i := range d.factors {
		switch {
		case d.alive[i] == 0:
		case settled(i):
			d.metrics++
		default:
			for s := range 4 {
				z.setSymbol(s, complex128(planes[s*n+i]))
			}
			d.detect(&x, &z, i)
			for s := range 4 {
				decided[s*n+i] = complex64(x.symbol(s))
			}
		}
	}
	vec.Affine(decided, decided, unit, 0, 0)
	symbols.Demap(llr, decided, d.alive, d.mods)
	if d.hard {
		return
	}
	for i := range n {
		for k := i; k < len(d.soft) && settled(i); k += n {
			d.soft[k] = math.Float32frombits(math.Float32bits(maxRatio) | math.Float32bits(llr[k])&(1<<31))
		}
	}
	if d.linear {
		symbols.Demap(d.soft, estimates, d.weight, d.mods)
	}
	weigh(llr, d.soft)
}

// detect sets x to the decision on one block, and that block's part of d.soft
// unless the detector is linear.
func (d *decoder) detect(x, z *point, block int) {
	f, estimate := &d.factors[block], &d.estimate
	if d.linear || d.essential != nil {
		f.solve(estimate, z)
	}
	switch {
	case d.thresholds != nil:
		d.thresholds.decide(x, estimate, 0)
	case d.linear:
		for k, v := range estimate {
			x[k] = d.nearest(v)
		}
	case d.essential != nil:
		d.metrics += d.essential.decide(x, estimate, z, block)
		d.sphere.start(f, z, x)
	default:
		d.metrics++
		proven := d.cancelSuccessively(x, f, z)
		if proven && d.hard {
			return
		}
		d.sphere.start(f, z, x)
		if !proven {
			d.metrics += d.sphere.improve(x, d.noise)
		}
	}
	if !d.hard && !d.linear {
		d.sphere.ratios(d.soft[block:], len(d.factors), d.noise)
	}
}

// weigh gives each decision the size of its soft ratio, or next to none where
// that disagrees. Erasures stay.
func weigh(decisions, soft []float32) {
	const doubtful = 1e-6
	for k, v := range soft {
		if decisions[k] != 0 {
			sign := math.Float32bits(decisions[k]) & (1 << 31)
			size := max(math.Float32frombits(math.Float32bits(v)^sign), doubtful)
			decisions[k] = math.Float32frombits(math.Float32bits(size) | sign)
		}
	}
}

// noiseGains returns the noise on each zero-forcing estimate over that on a sample.
func (f *factor) noiseGains() (gains [4]float64) {
	for row := range 4 {
		var z, x point
		z[2*row] = 1
		f.solve(&x, &z)
		for s := range gains {
			gains[s] += power(x.symbol(s))
		}
	}
	return gains
}
