package golden

import (
	"math"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/lanes"
	"github.com/stsdr/stsdr/internal/vec"
)

// rows does the back substitution of all blocks at once, on the grid. With decisions
// in place of estimates it is successive cancellation, whose result is mostly near
// enough to z to need no search.
type rows struct {
	planes codes.Batch // column 0 is z, and column 1 the symbols found so far
	back   lanes.Mixer // row s of R solved for symbol s
	pivots []float32   // R's diagonal
	miss   []complex64

	cost    []float32 // of each block's decisions
	settled []float32 // below which they are ML, and no rival is within reach
}

func newRows(n int) *rows {
	r := &rows{
		planes: codes.NewBatch(4, 2, n), back: lanes.NewMixer(4, 16, n), pivots: make([]float32, 4*n),
		miss: make([]complex64, n), cost: make([]float32, n), settled: make([]float32, n),
	}
	for s := range 4 {
		r.back.Connect(s, 4*s+s, s, false)
		for later := s + 1; later < 4; later++ {
			r.back.Connect(s, 4*s+later, 4+later, false)
		}
	}
	return r
}

func (r *rows) z() []complex64     { return r.planes.Columns(0, 1).Data }
func (r *rows) found() []complex64 { return r.planes.Columns(1, 1).Data }

// set takes one block's factor. A rival matters if it costs less than reach more.
func (r *rows) set(block int, f *factor, reach float64) {
	var columns [4][4]complex128
	var inverses [4]float64
	if r.settled[block] = math.MaxFloat32; f.live {
		columns, inverses = f.columns(), [4]float64{f.inner.inv0, f.inner.inv1, f.outer.inv0, f.outer.inv1}
		// Two points are at least 2√sure apart. The factor covers single precision.
		room := max(0, 4*f.sure-reach)
		r.settled[block] = float32(0.999 * room * room / (16 * f.sure))
	}
	n := len(r.cost)
	for s, inverse := range inverses {
		r.pivots[s*n+block] = float32(real(columns[s][s]))
		r.back.Weights[(4*s+s)*n+block] = complex(float32(inverse), 0)
		for later := s + 1; later < 4; later++ {
			r.back.Weights[(4*s+later)*n+block] = complex64(scale(columns[later][s], -inverse))
		}
	}
}

// solve sets found to the zero-forcing estimates (21).
func (r *rows) solve() {
	for s := 3; s >= 0; s-- {
		vec.Combine(r.miss, r.back.Weights, r.planes.Data, r.back.Terms[s])
		copy(r.planes.At(s, 1), r.miss)
	}
}

// decide sets found to the successive decisions, and cost to theirs.
func (r *rows) decide(top float32) {
	clear(r.cost)
	for s := 3; s >= 0; s-- {
		x := r.planes.At(s, 1)
		vec.Combine(r.miss, r.back.Weights, r.planes.Data, r.back.Terms[s])
		vec.NearestOdd(x, r.miss, top)
		vec.AddScaled(r.miss, x, -1)
		vec.MulReal(r.miss, r.miss, r.pivots[s*len(x):])
		vec.AddPower(r.cost, r.miss)
	}
}
