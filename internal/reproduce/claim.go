package reproduce

import (
	"fmt"
	"math"
)

// The tolerances of the verdicts. They say how closely a figure can be read, and
// are the same for every claim. A claim of "at least" gets none.
const (
	gainTolerance      = 0.5  // dB, on a stated gain and on a bound said to match
	equalTolerance     = 0.3  // dB, between curves said to be the same
	crossoverTolerance = 1.0  // dB
	percentTolerance   = 3.0  // points
	orderTolerance     = 0.25 // on a diversity order
	factorTolerance    = 1.25 // between values said to agree
)

// A Verdict compares a claim with an estimate.
type Verdict string

// The verdicts.
const (
	Holds      Verdict = "holds"
	Fails      Verdict = "does not hold"
	Unresolved Verdict = "not resolved at this effort"
)

// An Expectation is what a paper says of a number, and the values that bear it out.
type Expectation struct {
	Stated, Unit string
	Min, Max     float64
}

func (x Expectation) judge(e Estimate) Verdict {
	switch {
	case e.Low >= x.Min && e.High <= x.Max:
		return Holds
	case e.High < x.Min || e.Low > x.Max:
		return Fails
	}
	return Unresolved
}

func near(value, tolerance float64, unit string) Expectation {
	return Expectation{fmt.Sprintf("%g ± %g", value, tolerance), unit, value - tolerance, value + tolerance}
}

func atLeast(value float64, unit string) Expectation {
	return Expectation{fmt.Sprint("≥ ", value), unit, value, math.Inf(1)}
}

func atMost(value float64, unit string) Expectation {
	return Expectation{fmt.Sprint("≤ ", value), unit, math.Inf(-1), value}
}

func about(dB float64) Expectation { return near(dB, gainTolerance, "dB") }

func order(n int) Expectation { return near(float64(n), orderTolerance, "") }

var (
	same   = near(0, equalTolerance, "dB")
	better = atLeast(0, "dB")
	agree  = atMost(factorTolerance, "×")
	less   = atMost(1, "×")
	more   = atLeast(1, "×")
)

// A claim names a number, says what the paper expects of it, and measures it.
type claim struct {
	text    string
	expect  Expectation
	measure measure
}

// A Finding is a claim that has been measured.
type Finding struct {
	Claim    string
	Expected Expectation
	Measured Estimate
	Verdict  Verdict
}
