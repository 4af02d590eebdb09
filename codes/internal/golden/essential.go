package golden

import (
	"math"
	"math/cmplx"

	"github.com/stsdr/stsdr/codes"
)

// essential is the fast essentially ML detector, Algorithm 1: for every value of
// two symbols it slices the least-squares estimate of the other two, then does the
// same the other way round, and keeps the best of all.
type essential struct {
	subsets
	halves [][2]half // for each block
}

// orders lists each half's symbols: two that it slices, then two that it is given.
var orders = [2][4]int{{0, 2, 1, 3}, {1, 3, 0, 2}}

// A half is the QR decomposition of a factor with its columns in one of the orders.
type half struct {
	q, r    [4][4]complex128 // q by column, r by row
	inverse [4]float64       // of r's diagonal
}

func newEssential(spec codes.Spec, g grid, blocks int) *essential {
	return &essential{newSubsets(spec, g), make([][2]half, blocks)}
}

func (e *essential) setChannel(block int, f *factor) {
	columns, floor := f.columns(), 1e-9*(f.inner.r00+f.outer.r00)
	for side, order := range orders {
		h := &e.halves[block][side]
		for k, symbol := range order {
			h.q[k] = columns[symbol]
			for j := range k {
				h.r[j][k] = project(&h.q[j], &h.q[k])
				for row, v := range &h.q[j] {
					h.q[k][row] -= h.r[j][k] * v
				}
			}
			length := normalize(h.q[k][:], floor)
			h.r[k][k], h.inverse[k] = complex(length, 0), 1/length
		}
	}
}

func project(onto, v *[4]complex128) (sum complex128) {
	for row := range v {
		sum += cmplx.Conj(onto[row]) * v[row]
	}
	return sum
}

// decide sets x and returns the paper's count, the size of the two halves. That
// includes the values that are dropped early because they cannot win.
func (e *essential) decide(x, estimate, z *point, block int) (metrics int64) {
	sets := e.choose(estimate)
	samples := [4]complex128{z.symbol(0), z.symbol(1), z.symbol(2), z.symbol(3)}
	least := math.Inf(1)
	for side, order := range orders {
		h := &e.halves[block][side]
		var turned [4]complex128
		for k := range turned {
			turned[k] = project(&h.q[k], &samples)
		}
		try := func(thirds, fourths []complex128) {
			if best, cost := h.search(&e.grid, &turned, thirds, fourths, least); cost < least {
				least = cost
				for k, symbol := range order {
					x.setSymbol(symbol, best[k])
				}
			}
		}
		// Every set holds the sliced estimate. Trying that first lets the rest be dropped sooner.
		sliced := [2]complex128{e.nearestSymbol(estimate.symbol(order[2])), e.nearestSymbol(estimate.symbol(order[3]))}
		try(sliced[:1], sliced[1:])
		try(sets[order[2]], sets[order[3]])
		metrics += int64(len(sets[order[2]]) * len(sets[order[3]]))
	}
	return metrics
}

// search returns the best point and its cost, or limit if none costs less.
func (h *half) search(g *grid, z *[4]complex128, thirds, fourths []complex128, limit float64) (best [4]complex128, cost float64) {
	r := &h.r
	for _, x3 := range fourths {
		above := power(z[3] - r[3][3]*x3)
		if above >= limit {
			continue
		}
		z2 := z[2] - r[2][3]*x3
		for _, x2 := range thirds {
			given := above + power(z2-scale(x2, real(r[2][2])))
			if given >= limit {
				continue
			}
			z0, z1 := z[0]-r[0][2]*x2-r[0][3]*x3, z[1]-r[1][2]*x2-r[1][3]*x3
			estimate1 := scale(z1, h.inverse[1]) // (26), (27)
			x0, x1 := g.nearestSymbol(scale(z0-r[0][1]*estimate1, h.inverse[0])), g.nearestSymbol(estimate1)
			if total := given + power(z1-r[1][1]*x1) + power(z0-r[0][1]*x1-r[0][0]*x0); total < limit {
				best, limit = [4]complex128{x0, x1, x2, x3}, total
			}
		}
	}
	return best, limit
}
