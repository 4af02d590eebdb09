package reproduce

import "math"

// A measure gives the one number that a claim is about.
type measure func(*Lab) Estimate

// searchGrid is where claims look for an SNR. The figures use the same points.
var searchGrid = steps(0, 2, 60)

func steps(first, step, last float64) (grid []float64) {
	for x := first; x <= last; x += step {
		grid = append(grid, x)
	}
	return grid
}

func at(q quantity, x float64) measure { return func(l *Lab) Estimate { return q(l, x) } }

func difference(a, b measure) measure { return func(l *Lab) Estimate { return a(l).minus(b(l)) } }

func quotient(a, b measure) measure { return func(l *Lab) Estimate { return a(l).over(b(l)) } }

// gain is the SNR in dB that a saves over b at an error rate.
func gain(a, b quantity, rate float64) measure { return difference(snrAt(b, rate), snrAt(a, rate)) }

// saving is the per cent by which a is below b.
func saving(a, b quantity, x float64) measure {
	return func(l *Lab) Estimate { return certain(1, 0).minus(ratio(a, b)(l, x)).times(100) }
}

// snrAt is where a quantity falls through a level. The interval is where the ends
// of the quantity's own intervals do.
func snrAt(q quantity, level float64) measure {
	return func(l *Lab) Estimate {
		var values, lows, highs []float64
		var source Source
		for _, snr := range searchGrid {
			e := q(l, snr)
			if source |= e.Source; source&simulation == 0 {
				return certain(solve(func(snr float64) float64 { return q(l, snr).Value }, level), source)
			}
			values, lows, highs = append(values, e.Value), append(lows, e.Low), append(highs, e.High)
			if e.High < level || !e.positive() {
				break
			}
		}
		found := Estimate{Source: source}
		found.Value, _, _ = crossing(searchGrid, values, level)
		_, found.Low, _ = crossing(searchGrid, lows, level)
		_, _, found.High = crossing(searchGrid, highs, level)
		return found
	}
}

// crossing returns the x at which ys first falls below level, by interpolating the
// logarithm, and limits that are equal to it. Where that cannot be done, x is NaN
// and the limits are what is known of it.
func crossing(xs, ys []float64, level float64) (x, from, to float64) {
	from = math.Inf(-1)
	for i, y := range ys {
		switch {
		case y >= level:
			from = xs[i]
		case math.IsNaN(y):
			return math.NaN(), from, math.Inf(1)
		case i == 0 || y == 0 || !finite(ys[i-1]):
			return math.NaN(), from, xs[i]
		default:
			x = from + (xs[i]-from)*math.Log(ys[i-1]/level)/math.Log(ys[i-1]/y)
			return x, x, x
		}
	}
	return math.NaN(), from, math.Inf(1)
}

// solve finds the SNR at which a falling formula has a level.
func solve(f func(snr float64) float64, level float64) float64 {
	snr, value := []float64{-20, 80}, []float64{math.NaN(), math.NaN()}
	for snr[1]-snr[0] > 0.25 {
		middle, side := (snr[0]+snr[1])/2, 0
		y := f(middle)
		if y < level {
			side = 1
		}
		snr[side], value[side] = middle, y
	}
	x, _, _ := crossing(snr, value, level)
	return x
}

// diversity is the slope of a formula at an SNR so high that it has settled.
func diversity(q quantity) measure {
	return func(l *Lab) Estimate { return q(l, 60).over(q(l, 70)).through(math.Log10) }
}

// slope is the decades per 10 dB between two error rates.
func slope(q quantity, upper, lower float64) measure {
	return func(l *Lab) Estimate {
		return certain(decibels(upper/lower), 0).over(difference(snrAt(q, lower), snrAt(q, upper))(l))
	}
}

// orMore is for a measure that only limits the claim's number from below.
func orMore(m measure) measure {
	return func(l *Lab) Estimate {
		e := m(l)
		e.Value, e.High = math.NaN(), math.Inf(1)
		return e
	}
}

// largest is the maximum of a quantity on a grid.
func largest(q quantity, grid []float64) measure {
	return func(l *Lab) Estimate {
		most := q(l, grid[0])
		for _, x := range grid[1:] {
			most = most.larger(q(l, x))
		}
		return most
	}
}

// worstRatio is the largest ratio of error rate a to b, from 0 dB until either is
// below 1e-4.
func worstRatio(a, b quantity) measure {
	return func(l *Lab) Estimate {
		count := 1
		for count < len(searchGrid) && min(a(l, searchGrid[count]).Value, b(l, searchGrid[count]).Value) >= 1e-4 {
			count++
		}
		return largest(ratio(a, b), searchGrid[:count])(l)
	}
}
