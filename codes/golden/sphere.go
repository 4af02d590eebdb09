package golden

import "math"

// A sphere is a depth-first search of one block. It walks the four rails of the
// outer pair, nearest level first, and for each outer pair solves the inner pair's
// I and Q apart. So it ends after M² outer pairs of 2√M steps at the latest.
//
// A point costs |z − Rx|² + Σ slope·x + |slope|·top. No term is negative, so a
// branch can be left as soon as it reaches the radius. The slopes are zero unless
// recentre has set them.
type sphere struct {
	grid
	f        *factor
	z, slope point

	x, best point
	radius  float64
	budget  int   // steps left
	tried   int64 // outer pairs

	// While listing, the radius stays, and cheapest has the least cost that has been
	// seen with each level on each rail.
	listing  bool
	cheapest [8][maxLevels]float64
}

// start takes up a block, with x as the best point so far.
func (s *sphere) start(f *factor, z, x *point) {
	s.f, s.z, s.slope, s.best = f, *z, point{}, *x
}

// improve sets x to the ML point, and returns how many outer pairs it tried.
func (s *sphere) improve(x *point) int64 {
	const patience = 400 // about what recentre costs, and enough for all of 16QAM
	s.listing, s.tried = false, 0
	if !s.search(s.cost(&s.best), patience) {
		s.recentre()
		s.search(s.cost(&s.best), math.MaxInt)
	}
	*x = s.best
	return s.tried
}

// search reports whether it finished within the budget.
func (s *sphere) search(radius float64, budget int) bool {
	s.radius, s.budget = radius, budget
	s.descend(7, 0)
	return s.budget >= 0
}

// term is rail k's share of the cost, where the rails above leave target to it.
func (s *sphere) term(k int, target, pivot, level float64) float64 {
	return square(target-pivot*level) + s.slope[k]*level + math.Abs(s.slope[k])*s.top
}

// centre is where term is least.
func (s *sphere) centre(k int, target, inverse float64) float64 {
	return (target - 0.5*s.slope[k]*inverse) * inverse
}

func (s *sphere) cost(x *point) (cost float64) {
	z0, z1 := s.f.cancel(&s.z, x)
	z := point{real(z0), imag(z0), real(z1), imag(z1), s.z[4], s.z[5], s.z[6], s.z[7]}
	for pair, t := range [2]*triangle{&s.f.inner, &s.f.outer} {
		for k := 4 * pair; k < 4*pair+2; k++ {
			cost += s.term(k, z[k]-t.r01*x[k+2], t.r00, x[k]) + s.term(k+2, z[k+2], t.r11, x[k+2])
		}
	}
	return cost
}

// descend walks rail k of the outer pair, from 7 down to 4.
func (s *sphere) descend(k int, above float64) {
	t := &s.f.outer
	target, pivot, inverse := s.z[k], t.r11, t.inv1
	if k < 6 {
		target, pivot, inverse = target-t.r01*s.x[k+2], t.r00, t.inv0
	}
	w := s.walk(s.centre(k, target, inverse))
	for range s.levels {
		cost := above + s.term(k, target, pivot, w.level)
		if cost >= s.radius {
			return
		}
		if s.budget--; s.budget < 0 {
			return
		}
		if s.x[k] = w.level; k > 4 {
			s.descend(k-1, cost)
		} else {
			s.complete(cost)
		}
		w = s.next(w)
	}
}

// complete finds the best inner pair for the outer pair in s.x.
func (s *sphere) complete(outer float64) {
	s.tried++
	z0, z1 := s.f.cancel(&s.z, &s.x)
	room := s.radius - outer
	costI := s.innerRail(0, real(z0), real(z1), room)
	if costI >= room {
		return
	}
	costQ := s.innerRail(1, imag(z0), imag(z1), room-costI)
	if costQ >= room-costI {
		return
	}
	if !s.listing {
		s.best, s.radius = s.x, outer+costI+costQ
		return
	}
	for k := 4; k < 8; k++ {
		s.note(k, s.x[k], outer+costI+costQ)
	}
	s.listRail(0, real(z0), real(z1), outer+costQ)
	s.listRail(1, imag(z0), imag(z1), outer+costI)
}

// innerRail tries the levels of x2 and slices x1 on one rail. It returns the least
// cost, or limit if none is less.
func (s *sphere) innerRail(rail int, z0, z1, limit float64) float64 {
	t := &s.f.inner
	w := s.walk(s.centre(rail+2, z1, t.inv1))
	for range s.levels {
		cost := s.term(rail+2, z1, t.r11, w.level)
		if cost >= limit {
			break
		}
		target := z0 - t.r01*w.level
		level := s.nearest(s.centre(rail, target, t.inv0))
		if cost += s.term(rail, target, t.r00, level); cost < limit {
			limit, s.x[rail], s.x[rail+2] = cost, level, w.level
		}
		w = s.next(w)
	}
	return limit
}

// recentre helps where noise has thrown z far outside the constellation: all points
// are then about equally far, and a sphere prunes nothing. For any c,
//
//	|z − Rx|² = |Rc − Rx|² − 2(z − Rc)ᵀR·x + a constant,
//
// so the search stays exact with Rc for z and those slopes. It prunes best if c is the
// best point of the constellation's bounding box, which coordinate descent approaches.
func (s *sphere) recentre() {
	const sweeps = 40
	var columns [8]point
	for symbol, column := range s.f.columns() {
		for row, v := range column {
			columns[2*symbol].setSymbol(row, v)
			columns[2*symbol+1].setSymbol(row, 1i*v)
		}
	}
	c, miss := s.best, s.z
	var inverse point
	for k := range columns {
		miss.subtract(&columns[k], c[k])
		inverse[k] = 1 / columns[k].dot(&columns[k])
	}
	for range sweeps {
		for k := range columns {
			moved := s.clamp(c[k] + columns[k].dot(&miss)*inverse[k])
			miss.subtract(&columns[k], moved-c[k])
			c[k] = moved
		}
	}
	s.z = point{}
	for k := range columns {
		s.z.subtract(&columns[k], -c[k])
		s.slope[k] = -2 * columns[k].dot(&miss)
	}
}

func (p *point) dot(q *point) (sum float64) {
	for k := range p {
		sum += p[k] * q[k]
	}
	return sum
}

func (p *point) subtract(q *point, times float64) {
	for k := range p {
		p[k] -= times * q[k]
	}
}
