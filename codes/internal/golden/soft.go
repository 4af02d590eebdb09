package golden

const (
	// maxRatio is where ratios are clipped: it sets the radius of the list.
	maxRatio = 8

	// listBudget bounds the steps of one listing. 16QAM cannot reach it.
	listBudget = 1 << 14
)

// ratios writes a block's max-log ratios, stride apart, from all points that cost
// less than maxRatio·noise more than the best. Where those are too many to list, as
// in a deep fade with a large constellation, it clips lower, at most three times.
func (s *sphere) ratios(llr []float32, stride int, noise float64) {
	s.listing = true
	least, reach := s.cost(&s.best), maxRatio*noise
	for retries := 3; !s.list(least, reach) && retries > 0; retries-- {
		reach /= 4
	}
	precision := 1 / noise
	for k := range s.cheapest {
		for b := range s.bits {
			costs := [2]float64{reach, reach}
			for index, cost := range s.cheapest[k][:s.levels] {
				bit := s.bit(index, b)
				costs[bit] = min(costs[bit], cost-least)
			}
			llr[(k*s.bits+b)*stride] = float32(max(-maxRatio, min((costs[1]-costs[0])*precision, maxRatio)))
		}
	}
}

func (s *sphere) list(least, reach float64) (finished bool) {
	for k, level := range s.best {
		for index := range s.levels {
			s.cheapest[k][index] = least + reach
		}
		s.note(k, level, least)
	}
	return s.search(least+reach, listBudget)
}

func (s *sphere) note(k int, level, cost float64) {
	cheapest := &s.cheapest[k][s.index(level)]
	*cheapest = min(*cheapest, cost)
}

// listRail notes every inner pair within the radius on one rail. rest is the least
// that the other six rails cost.
func (s *sphere) listRail(rail int, z0, z1, rest float64) {
	t := &s.f.inner
	centre := s.centre(rail+2, z1, t.inv1)
	second := newWalk(centre, s.nearest(centre))
	for range s.levels {
		above := rest + s.term(rail+2, z1, t.r11, second.level)
		if above >= s.radius {
			return
		}
		target := z0 - t.r01*second.level
		centre := s.centre(rail, target, t.inv0)
		first := newWalk(centre, s.nearest(centre))
		for range s.levels {
			cost := above + s.term(rail, target, t.r00, first.level)
			if cost >= s.radius {
				break
			}
			s.budget--
			s.note(rail, first.level, cost)
			s.note(rail+2, second.level, cost)
			first = s.next(first)
		}
		second = s.next(second)
	}
}
