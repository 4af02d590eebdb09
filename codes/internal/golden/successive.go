package golden

import "math"

// cancelSuccessively decides x4 to x1 in turn, each with the earlier ones taken
// off, and reports whether that is proven to be the ML point. It is if its metric
// is small enough, or if no other outer pair could win even with a perfect inner
// pair, and no other inner pair is nearer.
func (g *grid) cancelSuccessively(x *point, f *factor, z *point) (proven bool) {
	var inner, outer misses
	outerCost := g.slicePair((*[4]float64)(x[4:]), &outer, &f.outer, z.symbol(2), z.symbol(3))
	z0, z1 := f.cancel(z, x)
	innerCost := g.slicePair((*[4]float64)(x[:4]), &inner, &f.inner, z0, z1)
	return outerCost+innerCost < f.sure || outer.lead(&f.outer) >= innerCost && inner.lead(&f.inner) >= 0
}

// misses are how far the four rails of a pair were from their decisions.
type misses [4]float64

func (g *grid) slicePair(x *[4]float64, m *misses, t *triangle, z0, z1 complex128) (cost float64) {
	i1, q1 := real(z1)*t.inv1, imag(z1)*t.inv1
	x[2], x[3] = g.nearest(i1), g.nearest(q1)
	i0, q0 := (real(z0)-t.r01*x[2])*t.inv0, (imag(z0)-t.r01*x[3])*t.inv0
	x[0], x[1] = g.nearest(i0), g.nearest(q0)
	m[0], m[1], m[2], m[3] = i0-x[0], q0-x[1], i1-x[2], q1-x[3]
	return square(t.r00)*(m[0]*m[0]+m[1]*m[1]) + square(t.r11)*(m[2]*m[2]+m[3]*m[3])
}

// lead is a lower bound on how much more any other value of one of the pair's rails,
// I or Q, would cost. Another second symbol may leave the first no miss at all.
func (m *misses) lead(t *triangle) float64 {
	p0, p1 := square(t.r00), square(t.r11)
	return min(p0*min(margin(m[0]), margin(m[1])), min(p1*margin(m[2])-p0*m[0]*m[0], p1*margin(m[3])-p0*m[1]*m[1]))
}

// margin is a lower bound on how much farther, in squared distance, any other level
// is than the nearest. It is exact except beyond the outermost levels.
func margin(miss float64) float64 { return 4 * math.Abs(1-math.Abs(miss)) }
