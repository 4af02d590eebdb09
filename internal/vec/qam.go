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
	stride, planes := len(dst), g.planes()
	bits = first(bits, planes*stride)
	n := vectored(stride, 8)
	if n > 0 {
		mapAVX2(dst[:n], bits, (planes-1)*stride, stride, g.IBits, g.QBits, g.Unit)
	}
	rail := func(at, count int) float32 {
		level, power := 0, 1
		for j := count - 1; j >= 0; j-- {
			level, power = (power-level)*(1-2*int(bits[at+j*stride])), 2*power
		}
		return float32(level) * g.Unit
	}
	for i := n; i < stride; i++ {
		dst[i] = complex(rail(i, g.IBits), rail(g.IBits*stride+i, g.QBits))
	}
}

// Demap writes the log-likelihood ratios of len(x) symbols, positive for 0.
// weight[i] is 1 over the variance of the complex noise on x[i]. Each ratio is
// linear in the distance to that bit's nearest boundary: max-log near it.
func (g Grid) Demap(llr []float32, x []complex64, weight []float32) {
	stride, gain := len(x), 4*g.Unit
	llr, weight = first(llr, g.planes()*stride), first(weight, stride)
	iTop, qTop := g.top(g.IBits), g.top(g.QBits)
	n := vectored(stride, 8)
	if n > 0 {
		demapAVX2(x[:n], llr, weight, stride, g.IBits, g.QBits, iTop, qTop, gain)
	}
	rail := func(planes []float32, at uint, d, boundary, scale float32) {
		for ; at < uint(len(planes)); at += uint(stride) {
			planes[at] = d * scale
			d, boundary = boundary-abs(d), boundary/2
		}
	}
	iPlanes, qPlanes := llr[:g.IBits*stride], llr[g.IBits*stride:]
	for i := n; i < stride; i++ {
		scale := gain * weight[i]
		rail(iPlanes, uint(i), real(x[i]), iTop, scale)
		rail(qPlanes, uint(i), imag(x[i]), qTop, scale)
	}
}

// Error returns the sum of the squared distances from x to its nearest points.
func (g Grid) Error(x []complex64) (sum float32) {
	iTop, qTop := g.top(g.IBits), g.top(g.QBits)
	n := vectored(len(x), 8)
	if n > 0 {
		sum = gridErrorAVX2(x[:n], g.IBits, g.QBits, iTop, qTop)
	}
	rail := func(count int, d, boundary float32) float32 {
		for range count {
			d, boundary = boundary-abs(d), boundary/2
		}
		return d * d
	}
	for _, v := range x[n:] {
		sum += rail(g.IBits, real(v), iTop) + rail(g.QBits, imag(v), qTop)
	}
	return sum
}

// planes returns the bits of a symbol. The assembly's bounds rest on its check.
func (g Grid) planes() int {
	if uint(g.IBits) > 6 || uint(g.QBits) > 6 {
		panic("vec: a Grid has 0 to 6 bits on a rail")
	}
	return g.IBits + g.QBits
}

// top returns the boundary of the second bit of a rail with that many bits.
func (g Grid) top(bits int) float32 { return g.Unit * float32(int(1)<<bits) / 2 }

// NearestOdd sets I and Q of dst[i] to the odd integers within ±top that are nearest to
// those of x[i], the higher of two equally near. NaN gives top.
func NearestOdd(dst, x []complex64, top float32) {
	x = first(x, len(dst))
	n := vectored(len(dst), 4)
	if n > 0 {
		nearestOddAVX2(dst[:n], x, top)
	}
	rail := func(v float32) float32 {
		if !(v < top) {
			return top
		}
		return max(-top, 2*float32(math.Floor(float64(v/2)))+1)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = complex(rail(real(x[i])), rail(imag(x[i])))
	}
}
