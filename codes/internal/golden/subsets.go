package golden

import (
	"cmp"
	"math"
	"slices"

	"github.com/stsdr/stsdr/codes"
)

// subsets chooses the values that Algorithm 1 tries for each symbol.
type subsets struct {
	grid
	sets    [4][]complex128
	offsets []complex128 // within δ of zero, Definition 1; nil for the whole constellation

	thresholds *thresholds // nil unless the sizes adapt
	tau        [3]int
}

// subsetSizes returns δ and τ from section VI and Table 2, which cover 16QAM and
// 64QAM on 3 and 4 antennas. Other cases take the nearest of those.
func subsetSizes(spec codes.Spec) (delta float64, tau [3]int) {
	switch {
	case spec.Rx >= 4:
		return 4, [3]int{1, 2, 3}
	case spec.Mod.Bits() <= 4:
		return 16, [3]int{1, 3, 7}
	}
	return 20, [3]int{1, 3, 9}
}

// lattice returns the points, 2 apart, of the square with corners ±reach ± j·reach.
func lattice(reach float64) (points []complex128) {
	for i := -reach; i <= reach; i += 2 {
		for q := -reach; q <= reach; q += 2 {
			points = append(points, complex(i, q))
		}
	}
	return points
}

func newSubsets(spec codes.Spec, g grid) subsets {
	s := subsets{grid: g}
	if spec.Detector == "fe-ml" {
		all := lattice(g.top)
		s.sets = [4][]complex128{all, all, all, all}
		return s
	}
	delta, tau := subsetSizes(spec)
	s.offsets = slices.DeleteFunc(lattice(2*math.Floor(math.Sqrt(delta)/2)), func(v complex128) bool { return power(v) > delta })
	for k := range s.sets {
		s.sets[k] = make([]complex128, 0, len(s.offsets))
	}
	if spec.Detector == "fe-ml-asds" {
		s.thresholds, s.tau = newThresholds(g), tau
	}
	return s
}

func (s *subsets) choose(estimate *point) *[4][]complex128 {
	if s.offsets == nil {
		return &s.sets
	}
	for k := range s.sets {
		centre, set := s.nearestSymbol(estimate.symbol(k)), s.sets[k][:0]
		for _, offset := range s.offsets {
			if v := centre + offset; math.Abs(real(v)) <= s.top && math.Abs(imag(v)) <= s.top {
				set = append(set, v)
			}
		}
		s.sets[k] = set
	}
	if s.thresholds != nil {
		s.adapt(estimate)
	}
	return &s.sets
}

// adapt is Algorithm 2: the better the two slots and the estimate agree on a
// symbol, the fewer of its likeliest values, (29), are kept.
func (s *subsets) adapt(estimate *point) {
	var first, second point
	s.thresholds.decide(&first, estimate, 0)
	s.thresholds.decide(&second, estimate, 1)
	for k, set := range s.sets {
		v, size := estimate.symbol(k), s.tau[2]
		if first.symbol(k) == second.symbol(k) {
			size = s.tau[1]
			if first.symbol(k) == s.nearestSymbol(v) {
				size = s.tau[0]
			}
		}
		slices.SortFunc(set, func(a, b complex128) int { return cmp.Compare(power(v-a), power(v-b)) })
		s.sets[k] = set[:min(size, len(set))]
	}
}
