package transfer

import (
	"math"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/matrix"
)

// A Correlation measures how alike the paths of an array fade: the correlation of
// their powers over subcarriers and frames, averaged over the pairs of paths.
// Independent paths give 0, and paths without any diversity 1.
type Correlation struct {
	count          float64
	sums, squares  []float64 // of each path's power
	total, totalSq float64   // of the sum over the paths
	laneTotals     []float64
}

// Add takes an estimate, and the power by which to multiply its |h|².
func (c *Correlation) Add(h codes.Batch, scale float64) {
	if paths := h.Rows * h.Cols; paths != len(c.sums) {
		*c = Correlation{sums: make([]float64, paths), squares: make([]float64, paths)}
	}
	c.laneTotals = matrix.Grow(c.laneTotals, h.Lanes)
	clear(c.laneTotals)
	for path := range c.sums {
		for lane, z := range h.Data[path*h.Lanes:][:h.Lanes] {
			power := scale * float64(real(z)*real(z)+imag(z)*imag(z))
			c.sums[path], c.squares[path] = c.sums[path]+power, c.squares[path]+power*power
			c.laneTotals[lane] += power
		}
	}
	for _, total := range c.laneTotals {
		c.count, c.total, c.totalSq = c.count+1, c.total+total, c.totalSq+total*total
	}
}

// Value is NaN for fewer than two paths. The variance of the paths' sum, less their
// own variances, is the sum of all their covariances.
func (c *Correlation) Value() float64 {
	variance := func(sum, square float64) float64 { return max(0, square/c.count-sum*sum/(c.count*c.count)) }
	var variances, deviations float64
	for path, sum := range c.sums {
		v := variance(sum, c.squares[path])
		variances, deviations = variances+v, deviations+math.Sqrt(v)
	}
	if len(c.sums) < 2 {
		return math.NaN()
	}
	return (variance(c.total, c.totalSq) - variances) / (deviations*deviations - variances)
}
