package golden

import "math"

// A sphere searches one block. It lists the outer pair's values within its radius,
// at most M on I and M on Q, and for each combination solves the inner pair's I and
// Q apart. So a search ends after M² outer pairs of 2√M steps at the latest.
//
// A point costs |z − Rx|² + Σ slope·x + |slope|·top. No term is negative, so a
// branch can be left as soon as it reaches the radius. The slopes are zero unless
// recentre has set them.
type sphere struct {
	grid
	f        *factor
	z, slope point
	lift     point // |slope|·top

	branches [2][]branch // on I and on Q
	x, best  point
	radius   float64
	sure     float64 // a cost that ends the search; see factor.sure
	budget   int     // steps left
	tried    int64   // outer pairs

	// While listing, the radius stays, and cheapest has the least cost that has been
	// seen with each level on each rail.
	listing  bool
	cheapest [8][maxLevels]float64
}

// A branch is one rail of the outer pair.
type branch struct {
	x3, x4, cost float64
	leak0, leak1 complex128 // what it adds to the inner pair's half of z
}

func newSphere(g grid) *sphere {
	size := g.levels * g.levels
	return &sphere{grid: g, branches: [2][]branch{make([]branch, size), make([]branch, size)}}
}

// start takes up a block, with x as the best point so far.
func (s *sphere) start(f *factor, z, x *point) {
	s.f, s.z, s.best = f, *z, *x
	s.slope, s.lift = point{}, point{}
}

// improve sets x to the ML point, and returns how many outer pairs it tried.
func (s *sphere) improve(x *point, noise float64) int64 {
	const patience = 400 // about what recentre costs, and enough for all of 16QAM
	s.listing, s.tried, s.sure = false, 0, s.f.sure

	// The point that was sent costs 4·noise on average, so a small sphere is likely to do.
	radius, likely := s.cost(&s.best), 10*noise
	finished := likely < radius && s.search(likely, patience) && s.radius < likely
	if !finished && !s.search(radius, patience) {
		s.recentre()
		s.search(s.cost(&s.best), math.MaxInt)
	}
	*x = s.best
	return s.tried
}

// search reports whether it finished within the budget.
func (s *sphere) search(radius float64, budget int) bool {
	s.radius, s.budget = radius, budget
	onI, onQ := s.branch(0, 1), s.branch(1, 1i)
	t := &s.f.inner
	for k := range onI {
		i := &onI[k]
		if i.cost >= s.radius {
			continue
		}
		if s.budget -= len(onQ); s.budget < 0 {
			return false
		}
		z0, z1 := s.z.symbol(0)-i.leak0, s.z.symbol(1)-i.leak1
		for k := range onQ {
			q := &onQ[k]
			outer := i.cost + q.cost
			if outer >= s.radius {
				continue
			}
			// The nearest x2 alone rules out most.
			s.tried++
			z1 := z1 - q.leak1
			x2I, x2Q := s.nearest(s.centre(2, real(z1), t.inv1)), s.nearest(s.centre(3, imag(z1), t.inv1))
			if outer+s.term(2, real(z1), t.r11, x2I)+s.term(3, imag(z1), t.r11, x2Q) < s.radius {
				s.x[2], s.x[3], s.x[4], s.x[5], s.x[6], s.x[7] = x2I, x2Q, i.x3, q.x3, i.x4, q.x4
				s.complete(outer, z0-q.leak0, z1)
			}
		}
	}
	return true
}

// term is rail k's share of the cost, where the rails above leave target to it.
func (s *sphere) term(k int, target, pivot, level float64) float64 {
	return square(target-pivot*level) + s.slope[k]*level + s.lift[k]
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

// branch lists one rail of the outer pair, roughly from the cheapest up. axis is the
// rail's direction.
func (s *sphere) branch(rail int, axis complex128) []branch {
	t, cross, list := &s.f.outer, &s.f.cross, s.branches[rail][:0]
	c03, c04, c13, c14 := axis*cross[0][0], axis*cross[0][1], axis*cross[1][0], axis*cross[1][1]
	centre := s.centre(6+rail, s.z[6+rail], t.inv1)
	fourth := newWalk(centre, s.nearest(centre))
	for range s.levels {
		x4 := fourth.level
		above := s.term(6+rail, s.z[6+rail], t.r11, x4)
		if above >= s.radius {
			break
		}
		target := s.z[4+rail] - t.r01*x4
		centre := s.centre(4+rail, target, t.inv0)
		third := newWalk(centre, s.nearest(centre))
		for range s.levels {
			x3 := third.level
			cost := above + s.term(4+rail, target, t.r00, x3)
			if cost >= s.radius {
				break
			}
			list = list[:len(list)+1]
			b := &list[len(list)-1]
			b.x3, b.x4, b.cost = x3, x4, cost
			b.leak0, b.leak1 = scale(c03, x3)+scale(c04, x4), scale(c13, x3)+scale(c14, x4)
			third = s.next(third)
		}
		fourth = s.next(fourth)
	}
	return list
}

// complete finds the best inner pair for the outer pair in s.x, whose x2 is the nearest.
func (s *sphere) complete(outer float64, z0, z1 complex128) {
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
		if s.best, s.radius = s.x, outer+costI+costQ; s.radius < s.sure {
			s.radius = math.Inf(-1)
		}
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
	w := newWalk(s.centre(rail+2, z1, t.inv1), s.x[rail+2])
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
