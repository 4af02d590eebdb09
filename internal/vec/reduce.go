package vec

import "math"

// Sum returns the sum of x. Like the other reductions it adds in single
// precision, in no fixed order.
func Sum(x []complex64) (sum complex64) {
	for _, v := range x {
		sum += v
	}
	return sum
}

// SumAbs returns the sum of |x[i]|.
func SumAbs(x []float32) (sum float32) {
	for _, v := range x {
		sum += math.Float32frombits(math.Float32bits(v) &^ (1 << 31))
	}
	return sum
}

// Energy returns the sum of |x[i]|².
func Energy(x []complex64) (sum float32) {
	for _, v := range x {
		sum += real(v)*real(v) + imag(v)*imag(v)
	}
	return sum
}

// Dot returns the sum of a[i]·conj(b[i]).
func Dot(a, b []complex64) (sum complex64) {
	for i, v := range a {
		sum += mul(v, conj(b[i]))
	}
	return sum
}

// MomentBlock is the number of samples that one Moments covers.
const MomentBlock = 32

// Moments are sums over one block of samples.
type Moments struct {
	Lagged complex64 // of x[i]·conj(earlier[i])
	Sum    complex64 // of x[i]
	Energy float32   // of |x[i]|²
	_      [3]float32
}

// Correlate sets dst[b] to the moments of block b of x and earlier.
func Correlate(dst []Moments, x, earlier []complex64) {
	for b := range dst {
		block := x[b*MomentBlock:][:MomentBlock]
		dst[b] = Moments{Lagged: Dot(block, earlier[b*MomentBlock:]), Sum: Sum(block), Energy: Energy(block)}
	}
}
