// Package stats gives confidence intervals for error rates.
package stats

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Confidence is the level of every interval.
const Confidence = 0.95

// Errors counts bit errors that come in blocks. The blocks are independent and
// of about one size; the bits of a block may fail together in any way.
type Errors struct {
	Blocks  int64 `json:"blocks"`
	Bits    int64 `json:"bits"`
	Wrong   int64 `json:"bit_errors"`
	Failed  int64 `json:"block_errors"`   // blocks with a wrong bit
	Squares int64 `json:"squared_errors"` // the sum over blocks of their errors squared
	Worst   int64 `json:"worst_block"`    // the most errors in one block
}

// Add counts one block.
func (e *Errors) Add(bits, wrong int) {
	w := int64(wrong)
	e.Merge(Errors{1, int64(bits), w, min(w, 1), w * w, w})
}

// Merge counts the blocks of other.
func (e *Errors) Merge(other Errors) {
	e.Blocks += other.Blocks
	e.Bits += other.Bits
	e.Wrong += other.Wrong
	e.Failed += other.Failed
	e.Squares += other.Squares
	e.Worst = max(e.Worst, other.Worst)
}

// Rate returns the bit error rate, or NaN if there are no bits.
func (e Errors) Rate() float64 { return float64(e.Wrong) / float64(e.Bits) }

// Interval returns a confidence interval for the bit error rate.
//
// The count of errors is taken as gamma distributed, with the variance that the
// blocks show. As in Fay and Feuer's interval for weighted counts, the upper end
// allows for one bad block more than was seen. That block is half wrong when none
// has failed, and tends to the worst one seen as more do. For blocks of one bit
// and rare errors this is the exact Poisson interval.
func (e Errors) Interval() (low, high float64) {
	if e.Blocks < 2 {
		return 0, 1
	}
	const tail = (1 - Confidence) / 2
	blocks, bits, wrong := float64(e.Blocks), float64(e.Bits), float64(e.Wrong)
	variance := (float64(e.Squares) - wrong*wrong/blocks) * blocks / (blocks - 1)
	variance = max(variance, wrong*(1-e.Rate())) // no less than for independent bits

	// A variance from few blocks is itself uncertain.
	student := distuv.StudentsT{Sigma: 1, Nu: min(blocks-1, 1e4)}
	widen := student.Quantile(tail) / distuv.UnitNormal.Quantile(tail)
	variance *= widen * widen

	worst := float64(max(e.Worst, 1))
	unseen := worst + max(0, bits/blocks/2-worst)/float64(1+e.Failed)
	low = gammaQuantile(tail, wrong, variance)
	high = gammaQuantile(1-tail, wrong+unseen, variance+unseen*unseen)
	return low / bits, min(1, high/bits)
}

func gammaQuantile(p, mean, variance float64) float64 {
	if variance == 0 {
		return mean
	}
	shape := mean * mean / variance
	if shape > 1000 { // Wilson and Hilferty's cube, where the exact inverse is slow
		return mean * math.Pow(1-1/(9*shape)+distuv.UnitNormal.Quantile(p)/(3*math.Sqrt(shape)), 3)
	}
	return distuv.Gamma{Alpha: shape, Beta: mean / variance}.Quantile(p)
}
