// Package reproduce draws the result figures of the five papers, and measures
// their claims. Each paper has a file that declares both.
package reproduce

import (
	"context"
	"math"

	"github.com/stsdr/stsdr/internal/plot"
	"github.com/stsdr/stsdr/internal/sweep"
)

// An Effort says how far simulations go.
type Effort struct {
	Errors int64   // a point stops at this many bit errors,
	Bits   int64   // or at this many bits, fewer for slow detectors
	Floor  float64 // a curve of error rates ends with its first point below this
	Draws  int     // channels or blocks in each replicate of a mean
}

// The efforts of the command.
var (
	Quick = Effort{Errors: 1000, Bits: 16e6, Floor: 1e-5, Draws: 256}
	Full  = Effort{Errors: 20000, Bits: 400e6, Floor: 1e-6, Draws: 4096}
)

// replicates is how many independent runs give a mean its interval.
const replicates = 8

// A Lab measures figures, and each point only once. Its results depend on the
// effort and the seed alone.
type Lab struct {
	Effort
	Seed uint64

	// Progress, unless nil, is often told the share of the figure that is done, and
	// the name of the curve or claim in hand.
	Progress func(share float64, name string)

	ctx    context.Context
	err    error // the first; later measurements return nothing
	report func()
	points map[sweep.Point]sweep.Counts
	means  map[streamsKey]streamMeans
}

// Run measures a figure and judges its claims.
func (l *Lab) Run(ctx context.Context, f Figure) (Result, error) {
	if l.points == nil {
		l.points, l.means = map[sweep.Point]sweep.Counts{}, map[streamsKey]streamMeans{}
	}
	l.ctx, l.err = ctx, nil
	r := Result{Figure: f}
	begin := func(name string) {
		share := float64(len(r.series)+len(r.Findings)) / float64(len(f.curves)+len(f.claims))
		l.report = func() {
			if l.Progress != nil {
				l.Progress(share, name)
			}
		}
	}
	for _, c := range f.curves {
		begin(c.name)
		r.series = append(r.series, plot.Series{Name: c.name, Style: c.style, Paired: c.paired, Points: l.trace(c.at, f.axes)})
	}
	for _, c := range f.claims {
		begin(c.text)
		e := c.measure(l)
		r.Findings = append(r.Findings, Finding{c.text, c.expect, e, c.expect.judge(e)})
	}
	if l.stopped() {
		return Result{}, l.err
	}
	return r, nil
}

func (l *Lab) stopped() bool {
	if l.err == nil {
		l.err = context.Cause(l.ctx)
	}
	return l.err != nil
}

// trace follows a quantity along the x axis. A falling one ends below the floor,
// or where too few errors are left to place it.
func (l *Lab) trace(q quantity, a axes) (points []plot.Point) {
	for _, x := range a.grid {
		if l.stopped() {
			break
		}
		e := q(l, x)
		points = append(points, plot.Point{X: x, Y: e.Value, Low: e.Low, High: e.High})
		if a.falling && (e.Value < l.Floor || e.High > 2*e.Value) {
			break
		}
	}
	return points
}

// simulate runs a point on all cores, unless it has been run before.
func (l *Lab) simulate(p sweep.Point) (counts sweep.Counts, ok bool) {
	if counts, ok = l.points[p]; ok || l.stopped() {
		return counts, ok
	}
	l.report()
	results, err := sweep.Run(l.ctx, []sweep.Point{p}, func([]sweep.Result) error { l.report(); return nil })
	if l.err = err; err != nil {
		return counts, false
	}
	l.points[p] = results[0].Counts
	return results[0].Counts, true
}

// replicaSeed keeps the replicates of neighbouring seeds apart.
func (l *Lab) replicaSeed(i int) uint64 { return l.Seed*replicates + uint64(i) }

func linear(dB float64) float64 { return math.Pow(10, dB/10) }

func decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }
