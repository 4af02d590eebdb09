package golden

import (
	"cmp"
	"slices"
)

// thresholds is the detector of section V-B. One rail of one super-symbol has a
// different value for each two levels, so a single slot tells both.
type thresholds struct {
	levels [2][][2]float64 // for each slot, in the order of their super-symbols, (11)
	bounds [2][]float64    // between those, (23)
}

func superSymbol(levels [2]float64, slot int) float64 {
	if slot == 0 {
		return beta1*levels[0] + beta2*levels[1]
	}
	return beta2*levels[0] - beta1*levels[1]
}

func newThresholds(g grid) *thresholds {
	t := new(thresholds)
	for slot := range 2 {
		var all [][2]float64
		for a := -g.top; a <= g.top; a += 2 {
			for b := -g.top; b <= g.top; b += 2 {
				all = append(all, [2]float64{a, b})
			}
		}
		slices.SortFunc(all, func(p, q [2]float64) int { return cmp.Compare(superSymbol(p, slot), superSymbol(q, slot)) })
		for k, above := range all[1:] {
			t.bounds[slot] = append(t.bounds[slot], (superSymbol(all[k], slot)+superSymbol(above, slot))/2)
		}
		t.levels[slot] = all
	}
	return t
}

// decide sets x from one slot alone. Superposing the estimate (21) gives back (20).
func (t *thresholds) decide(x, estimate *point, slot int) {
	for _, k := range [...]int{0, 1, 4, 5} {
		place, _ := slices.BinarySearch(t.bounds[slot], superSymbol([2]float64{estimate[k], estimate[k+2]}, slot))
		x[k], x[k+2] = t.levels[slot][place][0], t.levels[slot][place][1]
	}
}
