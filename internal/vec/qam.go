package vec

import "math"

// A Grid is a rectangular Gray-labelled constellation on the odd multiples of
// Unit. A rail with bits b0 … b(m−1), and s = +1 for 0 and −1 for 1, is at
//
//	s0·(2^(m−1) − s1·(2^(m−2) − … − s(m−1)))
//
// The bits of n symbols lie in planes of n values: I's planes, then Q's.
type Grid struct {
	IBits, QBits int // 1 to 6, and 0 to 6
	Unit         float32
}

// Map sets dst to the points of the given bits, which are bytes of 0 or 1.
func (g Grid) Map(dst []complex64, bits []byte) {
	n := len(dst)
	rail := func(i, first, count int) (level float32) {
		for j := range count {
			level = (float32(int(1)<<j) - level) * float32(1-2*int(bits[(first+count-1-j)*n+i]))
		}
		return level * g.Unit
	}
	for i := range dst {
		dst[i] = complex(rail(i, 0, g.IBits), rail(i, g.IBits, g.QBits))
	}
}

// Demap writes the log-likelihood ratios of len(x) symbols, positive for 0.
// weight[i] is 1 over the variance of the complex noise on x[i]. Each ratio is
// linear in the distance to that bit's nearest boundary: max-log near it.
func (g Grid) Demap(llr []float32, x []complex64, weight []float32) {
	n := len(x)
	rail := func(i, first, count int, d float32) {
		scale := 4 * g.Unit * weight[i]
		for j := range count {
			llr[(first+j)*n+i] = d * scale
			d = g.Unit*float32(int(1)<<(count-1-j)) - abs(d)
		}
	}
	for i, v := range x {
		rail(i, 0, g.IBits, real(v))
		rail(i, g.IBits, g.QBits, imag(v))
	}
}

// Error returns the sum of the squared distances from x to its nearest points.
func (g Grid) Error(x []complex64) (sum float32) {
	rail := func(count int, d float32) float32 {
		for j := range count {
			d = g.Unit*float32(int(1)<<(count-1-j)) - abs(d)
		}
		return d * d
	}
	for _, v := range x {
		sum += rail(g.IBits, real(v)) + rail(g.QBits, imag(v))
	}
	return sum
}

func abs(f float32) float32 { return math.Float32frombits(math.Float32bits(f) &^ (1 << 31)) }
