// Package sweep measures the error rates of space-time codes by Monte Carlo, in
// flat Rayleigh fading.
package sweep

import (
	"fmt"
	"hash/fnv"
	"math"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/internal/stats"
)

// Limits within which single precision and the counters hold.
const (
	MaxSNR    = 100 // dB, of either sign
	maxCSIMSE = 100
	maxCount  = 1e15
)

// A Point is one measurement to make. Its result depends on nothing else.
type Point struct {
	Code codes.Spec
	SNR  float64 // dB
	Trial
}

// A Trial says how a point is measured.
type Trial struct {
	CSIMSE    float64 `json:"csi_mse"`    // variance of the error on each path's CSI
	MinErrors int64   `json:"min_errors"` // stop at this many bit errors; 0 runs to MaxBits
	MaxBits   int64   `json:"max_bits"`   // rounded up to whole blocks
	Seed      uint64  `json:"seed"`
}

// build checks the point and makes its code.
func (p Point) build() (codes.Code, error) {
	switch {
	case !(math.Abs(p.SNR) <= MaxSNR):
		return nil, fmt.Errorf("the SNR is %g dB; it must be from %d to %d", p.SNR, -MaxSNR, MaxSNR)
	case !(p.CSIMSE >= 0 && p.CSIMSE <= maxCSIMSE):
		return nil, fmt.Errorf("csi-mse is %g; it must be from 0 to %d", p.CSIMSE, maxCSIMSE)
	case p.MinErrors < 0 || p.MinErrors > maxCount:
		return nil, fmt.Errorf("min-errors is %d; it must be from 0 to %g", p.MinErrors, maxCount)
	case p.MaxBits < 1 || p.MaxBits > maxCount:
		return nil, fmt.Errorf("max-bits is %d; it must be from 1 to %g", p.MaxBits, maxCount)
	}
	p.Code.Hard = true
	return catalog.New(p.Code)
}

// stream identifies the random numbers of a point with the completed spec s. It
// leaves the detector out, so that detectors are compared on the same blocks.
func (p Point) stream(s codes.Spec) uint64 {
	h := fnv.New64a()
	_, _ = fmt.Fprintln(h, p.Seed, s.Name, s.Tx, s.Rx, s.ModName(), s.Variant, s.FastFading, unsigned0(p.SNR), unsigned0(p.CSIMSE))
	return h.Sum64()
}

// unsigned0 turns −0 into 0.
func unsigned0(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x
}

// Predict returns what theory says of the point. It is silent under CSI error.
func (p Point) Predict() codes.Prediction {
	code, err := p.build()
	if err != nil || p.CSIMSE != 0 {
		return codes.Prediction{}
	}
	return code.Predict(math.Pow(10, p.SNR/10))
}

// Counts are the outcome of some blocks. Errors covers all their bits.
type Counts struct {
	stats.Errors
	Symbols      int64 `json:"symbols"` // those of codes.Shape.Symbols
	SymbolErrors int64 `json:"symbol_errors"`
	Metrics      int64 `json:"metrics"` // 0 unless the decoder is a codes.Counter
}

func (c *Counts) merge(other Counts) {
	c.Merge(other.Errors)
	c.Symbols += other.Symbols
	c.SymbolErrors += other.SymbolErrors
	c.Metrics += other.Metrics
}

// BER returns the bit error rate.
func (c Counts) BER() float64 { return c.Rate() }

// SER returns the symbol error rate.
func (c Counts) SER() float64 { return float64(c.SymbolErrors) / float64(c.Symbols) }

// MetricsPerBlock returns the detector's mean effort, or NaN if it counts none.
func (c Counts) MetricsPerBlock() float64 {
	if c.Metrics == 0 {
		return math.NaN()
	}
	return float64(c.Metrics) / float64(c.Blocks)
}

// A Result is a point with what has been counted of it.
type Result struct {
	Point
	Counts
}

// Done reports whether the point has met its stopping rule.
func (r Result) Done() bool {
	return r.Bits >= r.MaxBits || r.MinErrors > 0 && r.Wrong >= r.MinErrors
}

// Progress returns the mean share of the points' work that is done, from 0 to 1.
func Progress(results []Result) (share float64) {
	for _, r := range results {
		own := float64(r.Bits) / float64(r.MaxBits)
		if r.MinErrors > 0 {
			own = max(own, float64(r.Wrong)/float64(r.MinErrors))
		}
		share += min(1, own) / float64(len(results))
	}
	return share
}
