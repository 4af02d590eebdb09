package reproduce

import (
	"context"
	"errors"
	"math"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/theory"
)

var small = Effort{Errors: 2000, Bits: 4e5, Floor: 1e-2, Draws: 16}

func findings(t *testing.T, l *Lab, f Figure) []Finding {
	t.Helper()
	r, err := l.Run(t.Context(), f)
	if err != nil {
		t.Fatal(f.ID, err)
	}
	return r.Findings
}

func evaluate(t *testing.T, m measure) Estimate {
	t.Helper()
	return findings(t, &Lab{Effort: small, Seed: 1}, Figure{claims: []claim{{measure: m}}})[0].Measured
}

// sisoSNR inverts BPSK's error rate on one Rayleigh path, (1 − √(s/(1+s)))/2.
func sisoSNR(ber float64) float64 {
	m := (1 - 2*ber) * (1 - 2*ber)
	return decibels(m / (1 - m))
}

func TestMeasuresAgainstClosedForms(t *testing.T) {
	siso := newLink("siso", 1, 1, codes.BPSK)
	mrc, _, stbc, _ := rateOne(2)
	for name, c := range map[string]struct {
		measure     measure
		want, width float64
	}{
		"simulated SNR": {snrAt(siso.ber, 1e-2), sisoSNR(1e-2), 0.6},
		"exact SNR":     {snrAt(siso.theoryBER, 1e-5), sisoSNR(1e-5), 0},
		"gain":          {gain(mrc.ber, stbc.ber, 1e-2), decibels(2), 0.6},
		"diversity":     {diversity(stbc.theoryBER), 2, 0},
		"slope":         {slope(siso.theoryBER, 1e-5, 1e-7), 1, 0},
		"saving":        {saving(mrc.theoryBER, stbc.theoryBER, 60), 75, 0},
		"worst ratio":   {worstRatio(siso.theoryBER, siso.theoryBER), 1, 0},
		"SINR of C7":    {at(lineC7.sinr, 10), decibels(10 * 8 / 2), 1.2},
		"metrics":       {at(rgc(1, codes.QAM16, "iqml").metrics(4), 10), 16, 0},
	} {
		const slack = 1e-3
		if e := evaluate(t, c.measure); !(e.Low-slack <= c.want && c.want <= e.High+slack && e.High-e.Low <= c.width+slack) {
			t.Errorf("%s: %+v, want %g in an interval of at most %g", name, e, c.want, c.width)
		}
	}
}

func TestProbeMatchesMMSETheory(t *testing.T) {
	closed := scheme{"closed", doubleBlock.link, theory.DSTTDStreams}
	probed, want := evaluate(t, at(doubleBlock.sinr, 10)), evaluate(t, at(closed.sinr, 10))
	if !(math.Abs(probed.Value-want.Value) < 0.06) {
		t.Errorf("measured %g dB, theory %g dB on the same channels", probed.Value, want.Value)
	}
}

func TestCrossing(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct{ ys, want []float64 }{
		{[]float64{1, 0.1, 0.001}, []float64{3, 3, 3}},
		{[]float64{1, 0.1, 0}, []float64{nan, 2, 4}},
		{[]float64{1, 0.5, 0.2}, []float64{nan, 4, inf}},
		{[]float64{1, nan}, []float64{nan, 0, inf}},
		{[]float64{0.001}, []float64{nan, -inf, 0}},
	} {
		x, from, to := crossing([]float64{0, 2, 4}, c.ys, 0.01)
		for i, got := range []float64{x, from, to} {
			if want := c.want[i]; math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-9 {
				t.Errorf("%v: got %v, want %v", c.ys, []float64{x, from, to}, c.want)
			}
		}
	}
}

func TestVerdicts(t *testing.T) {
	mrc, _, stbc, _ := rateOne(2)
	var f Figure
	f.claim(about(3), gain(mrc.ber, stbc.ber, 1e-2), string(Holds))
	f.claim(same, gain(mrc.ber, stbc.ber, 1e-2), string(Fails))
	f.claim(atLeast(3.01, "dB"), gain(mrc.ber, stbc.ber, 1e-2), string(Unresolved))
	f.claim(about(3), gain(mrc.ber, stbc.ber, 1e-9), string(Unresolved))
	f.claim(about(3), gain(mrc.theoryBER, stbc.theoryBER, 1e-9), string(Holds))
	f.claim(order(2), orMore(diversity(mrc.theoryBER)), string(Unresolved))
	f.claim(order(1), orMore(diversity(mrc.theoryBER)), string(Fails))
	for i, got := range findings(t, &Lab{Effort: small, Seed: 1}, f) {
		if string(got.Verdict) != got.Claim {
			t.Errorf("claim %d: %+v", i, got)
		}
	}
}

func TestRunsRepeatShareAndStop(t *testing.T) {
	f := Figure{axes: errorRates("BER", 0, 30)}
	siso := newLink("siso", 1, 1, codes.BPSK)
	f.draw("a", siso.ber)
	f.draw("b", siso.ber)
	run := func(seed uint64, cores int) (Result, *Lab) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		l := &Lab{Effort: small, Seed: seed}
		r, err := l.Run(t.Context(), f)
		if err != nil {
			t.Fatal(err)
		}
		return r, l
	}
	first, l := run(1, 1)
	if again, _ := run(1, 4); !reflect.DeepEqual(first.series, again.series) {
		t.Error("the result depends on the cores")
	}
	if other, _ := run(2, 1); reflect.DeepEqual(first.series, other.series) {
		t.Error("the seed has no effect")
	}
	points := first.series[0].Points
	if n := len(points); points[n-1].Y >= small.Floor || points[n-2].Y < small.Floor || len(l.points) != n {
		t.Errorf("%d points were simulated for %v", len(l.points), points)
	}

	ctx, cancel := context.WithCancel(t.Context())
	l = &Lab{Effort: Full, Progress: func(float64, string) { cancel() }}
	if _, err := l.Run(ctx, f); !errors.Is(err, context.Canceled) || len(l.points) > 0 {
		t.Errorf("an interrupted run gave %v and kept %d points", err, len(l.points))
	}
	f.draw("invalid", newLink("stlc", 1, 3, codes.BPSK).ber)
	if _, err := (&Lab{Effort: small}).Run(t.Context(), f); err == nil {
		t.Error("an invalid spec was accepted")
	}
}

func TestEveryFigureRuns(t *testing.T) {
	figures, _ := Select(nil)
	for _, f := range slices.Backward(figures) { // the slowest first
		t.Run(f.ID, func(t *testing.T) {
			t.Parallel()
			f.axes.grid = f.axes.grid[:1]
			r, err := (&Lab{Effort: Effort{Errors: 1, Bits: 1, Floor: 0.5, Draws: 1}}).Run(t.Context(), f)
			if err != nil || len(r.Findings) == 0 {
				t.Fatalf("%d findings, error %v", len(r.Findings), err)
			}
			_, data, err := r.Save(t.TempDir(), "svg")
			text, _ := os.ReadFile(data)
			if err != nil || strings.Count(string(text), "\n") != 1+len(f.curves) || strings.Contains(string(text), "NaN") {
				t.Errorf("error %v, data %s", err, text)
			}
		})
	}
}
