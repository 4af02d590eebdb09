package vec

import (
	"math"
	"math/bits"
	"math/cmplx"
	"testing"
)

// grids runs f on several shapes. points[label] has bit j of its label in plane j.
func grids(t *testing.T, f func(t *testing.T, g Grid, points []complex64)) {
	t.Helper()
	paths(t, func(t *testing.T) {
		for _, g := range []Grid{{1, 0, 1}, {1, 1, 0.7}, {2, 1, 0.4}, {2, 2, 0.3}, {3, 3, 0.15}, {6, 0, 0.03}, {4, 6, 0.02}} {
			points := make([]complex64, 1<<(g.IBits+g.QBits))
			var planes []byte
			for j := range g.IBits + g.QBits {
				for label := range points {
					planes = append(planes, byte(label>>j&1))
				}
			}
			g.Map(points, planes)
			f(t, g, points)
		}
	})
}

// railLevel is the formula in Grid's documentation.
func railLevel(label, m int) float64 {
	if m == 0 {
		return 0
	}
	return float64(1-2*(label&1)) * (math.Ldexp(1, m-1) - railLevel(label>>1, m-1))
}

func TestMapIsTheDocumentedGrayGrid(t *testing.T) {
	grids(t, func(t *testing.T, g Grid, points []complex64) {
		for label, p := range points {
			want := number(g.Unit) * complex(railLevel(label, g.IBits), railLevel(label>>g.IBits, g.QBits))
			if !near(wide(p), want, rounding) {
				t.Fatalf("%v: label %b is at %v, want %v", g, label, p, want)
			}
			for other, q := range points[:label] {
				units := cmplx.Abs(wide(p-q)) / float64(g.Unit)
				if units < 1.99 || units < 2.01 && bits.OnesCount(uint(label^other)) != 1 {
					t.Fatalf("%v: labels %b and %b are %v units apart", g, label, other, units)
				}
			}
		}
	})
}

func TestDemapAndErrorMatchBruteForce(t *testing.T) {
	grids(t, func(t *testing.T, g Grid, points []complex64) {
		const n = 203
		a, planes := newArena(g.IBits), g.IBits+g.QBits
		x, llr, weight := a.samples(n), a.floats(n*planes), take(a, n, func() float32 { return 1 + a.rand.Float32() }, number)
		g.Demap(llr, x, weight)
		var squaredError float64
		for i, v := range x {
			for j := range planes {
				nearest := [2]float64{math.Inf(1), math.Inf(1)}
				for label, p := range points {
					nearest[label>>j&1] = min(nearest[label>>j&1], real(norm(v-p)))
				}
				got, want := float64(llr[j*n+i]), float64(weight[i])*(nearest[1]-nearest[0])
				// Max-log is linear up to two units from the boundary.
				linear := math.Abs(want) < float64(8*g.Unit*g.Unit*weight[i])
				if got*want < 0 || linear && math.Abs(got-want) > 1e-5 {
					t.Fatalf("%v: bit %d of %v has ratio %v; max-log gives %v", g, j, v, got, want)
				}
				if j == 0 {
					squaredError += min(nearest[0], nearest[1])
				}
			}
		}
		if got := g.Error(x); !near(number(got), number(squaredError), summing) {
			t.Errorf("%v: Error is %v, want %v", g, got, squaredError)
		}
	})
}
