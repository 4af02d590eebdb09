package golden

import "math"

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
	s.z, s.sure = point{}, math.Inf(-1)
	for k := range columns {
		s.z.subtract(&columns[k], -c[k])
		s.slope[k] = -2 * columns[k].dot(&miss)
		s.lift[k] = math.Abs(s.slope[k]) * s.top
		c[k] = s.nearest(c[k])
	}
	if s.cost(&c) < s.cost(&s.best) {
		s.best = c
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
