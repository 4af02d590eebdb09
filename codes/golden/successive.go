package golden

import "math"

// cancelSuccessively decides x4 to x1 in turn, each with the earlier ones taken
// off, and reports whether that is proven to be the ML point. It is if its metric
// is small enough, or if no other outer pair could win even with a perfect inner
// pair, and no other inner pair is nearer.
func (g *grid) cancelSuccessively(x *point, f *factor, z *point) (proven bool) {
	outerCost, outerLead := g.slicePair((*[4]float64)(x[4:]), &f.outer, z.symbol(2), z.symbol(3))
	z0, z1 := f.cancel(z, x)
	innerCost, innerLead := g.slicePair((*[4]float64)(x[:4]), &f.inner, z0, z1)
	return outerCost+innerCost < f.sure || outerLead >= innerCost && innerLead >= 0
}

// slicePair decides a pair of symbols. Any other pair costs at least lead more.
func (g *grid) slicePair(x *[4]float64, t *triangle, z0, z1 complex128) (cost, lead float64) {
	i1, q1 := real(z1)*t.inv1, imag(z1)*t.inv1
	x[2], x[3] = g.nearest(i1), g.nearest(q1)
	i0, q0 := (real(z0)-t.r01*x[2])*t.inv0, (imag(z0)-t.r01*x[3])*t.inv0
	x[0], x[1] = g.nearest(i0), g.nearest(q0)

	p0, p1 := t.r00*t.r00, t.r11*t.r11
	costI, costQ := p0*square(i0-x[0]), p0*square(q0-x[1])
	lead1 := min(p1*margin(i1, x[2])-costI, p1*margin(q1, x[3])-costQ)
	lead0 := p0 * min(margin(i0, x[0]), margin(q0, x[1]))
	return costI + costQ + p1*(square(i1-x[2])+square(q1-x[3])), min(lead0, lead1)
}

// margin is a lower bound on how much farther from v, in squared distance, any other
// level is than its nearest. It is exact except beyond the outermost levels.
func margin(v, nearest float64) float64 {
	return 4 * math.Abs(1-math.Abs(v-nearest))
}
