package reproduce

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/stsdr/stsdr/internal/stats"
)

// An Estimate is a value with its 95% confidence interval. The value is NaN if
// only the interval is known, and an end of that may be infinite.
type Estimate struct {
	Value, Low, High float64
	Source           Source
}

// A Source is the set of methods behind an estimate.
type Source uint8

const (
	simulation  Source = 1 << iota
	exactTheory        // a closed form for the code itself
	formula            // a paper's bound or approximation
)

func (s Source) String() string {
	return [...]string{
		"nothing", "simulation", "exact theory", "simulation, exact theory",
		"formula", "simulation, formula", "exact theory, formula", "simulation, exact theory, formula",
	}[s]
}

func certain(value float64, source Source) Estimate { return Estimate{value, value, value, source} }

func unknown() Estimate { return Estimate{math.NaN(), math.Inf(-1), math.Inf(1), simulation} }

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// positive reports whether the value has a logarithm.
func (e Estimate) positive() bool { return finite(e.Value) && e.Value > 0 }

// mean estimates the mean of independent samples.
func mean(samples []float64, source Source) Estimate {
	n := float64(len(samples))
	value, deviation := stat.MeanStdDev(samples, nil)
	half := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile((1+stats.Confidence)/2) * deviation / math.Sqrt(n)
	return Estimate{value, value - half, value + half, source}
}

// through applies a function that rises.
func (e Estimate) through(f func(float64) float64) Estimate {
	return Estimate{f(e.Value), f(e.Low), f(e.High), e.Source}
}

func (e Estimate) times(factor float64) Estimate {
	if factor < 0 {
		e.Low, e.High = e.High, e.Low
	}
	return e.through(func(x float64) float64 { return factor * x })
}

func (e Estimate) log() Estimate {
	return e.through(func(x float64) float64 { return math.Log(max(x, 0)) })
}

// plus takes the two errors for independent.
func (e Estimate) plus(o Estimate) Estimate {
	sum := Estimate{e.Value + o.Value, e.Low + o.Low, e.High + o.High, e.Source | o.Source}
	if finite(sum.Value) {
		sum.Low = sum.Value - math.Hypot(e.Value-e.Low, o.Value-o.Low)
		sum.High = sum.Value + math.Hypot(e.High-e.Value, o.High-o.Value)
	}
	return sum
}

func (e Estimate) minus(o Estimate) Estimate { return e.plus(o.times(-1)) }

func (e Estimate) over(o Estimate) Estimate { return e.log().minus(o.log()).through(math.Exp) }

func (e Estimate) larger(o Estimate) Estimate {
	return Estimate{max(e.Value, o.Value), max(e.Low, o.Low), max(e.High, o.High), e.Source | o.Source}
}
