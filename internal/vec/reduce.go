package vec

// Sum returns the sum of x. Like the other reductions it adds in single
// precision, in no fixed order.
func Sum(x []complex64) (sum complex64) {
	n := vectored(len(x), 4)
	if n > 0 {
		sum = sumAVX2(x[:n])
	}
	for i := n; i < len(x); i++ {
		sum += x[i]
	}
	return sum
}

// SumAbs returns the sum of |x[i]|.
func SumAbs(x []float32) (sum float32) {
	n := vectored(len(x), 8)
	if n > 0 {
		sum = sumAbsAVX2(x[:n])
	}
	for i := n; i < len(x); i++ {
		sum += abs(x[i])
	}
	return sum
}

// Energy returns the sum of |x[i]|².
func Energy(x []complex64) (sum float32) {
	n := vectored(len(x), 4)
	if n > 0 {
		sum = energyAVX2(x[:n])
	}
	for i := n; i < len(x); i++ {
		sum += squared(x[i])
	}
	return sum
}

// Dot returns the sum of a[i]·conj(b[i]).
func Dot(a, b []complex64) (sum complex64) {
	b = first(b, len(a))
	n := vectored(len(a), 4)
	if n > 0 {
		sum = dotAVX2(a[:n], b)
	}
	for i := n; i < len(a); i++ {
		sum += mulConj(a[i], b[i])
	}
	return sum
}

// MomentBlock is the number of samples that one Moments covers.
const MomentBlock = 32

// Moments are sums over one block of samples.
type Moments struct { // the assembly knows this layout
	Lagged complex64 // of x[i]·conj(earlier[i])
	Sum    complex64 // of x[i]
	Energy float32   // of |x[i]|²
	_      [3]float32
}

// Correlate sets dst[b] to the moments of block b of x and earlier.
func Correlate(dst []Moments, x, earlier []complex64) {
	x, earlier = first(x, len(dst)*MomentBlock), first(earlier, len(dst)*MomentBlock)
	if useAVX2 && len(dst) > 0 {
		correlateAVX2(&dst[0].Lagged, len(dst), x, earlier)
		return
	}
	for b := range dst {
		var lagged, sum complex64
		var energy float32
		before := earlier[b*MomentBlock:][:MomentBlock]
		for i, v := range x[b*MomentBlock:][:MomentBlock] {
			lagged += mulConj(v, before[i])
			sum += v
			energy += squared(v)
		}
		dst[b] = Moments{Lagged: lagged, Sum: sum, Energy: energy}
	}
}
