// Package rotated has what the codes share that send two symbols as a pair of
// Golden codewords, through two different fades. Its searches work on the grid
// of odd integers.
package rotated

import (
	"math"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/vec"
)

// The codewords are g1 = β1·x1 + β2·x2 and g2 = β2·x1 − β1·x2. That map is its
// own inverse.
const (
	Beta1 = 0.5257311121191336
	Beta2 = 0.8506508083520399
)

// Rotate turns two planes of symbols into two of codewords, or back. The slices
// may not overlap.
func Rotate(dst, src []complex64) {
	n := len(dst) / 2
	vec.Affine(dst[:n], src, Beta1, 0, 0)
	vec.AddScaled(dst[:n], src[n:], Beta2)
	vec.Affine(dst[n:], src, Beta2, 0, 0)
	vec.AddScaled(dst[n:], src[n:], -Beta1)
}

// A Rail is the I or Q part of a constellation: Levels odd integers, or 0 alone,
// indexed from the lowest.
type Rail struct {
	Bits, Levels int
	Top          float64 // the highest level
}

func newRail(bits int) Rail { return Rail{bits, 1 << bits, float64(int(1)<<bits - 1)} }

// Rails returns the rails of a rectangular constellation, and the size of 1 on them.
func Rails(mod codes.Modulation) (i, q Rail, unit float64) {
	i, q = newRail((mod.Bits()+1)/2), newRail(mod.Bits()/2)
	return i, q, math.Sqrt(3 / float64(i.Levels*i.Levels+q.Levels*q.Levels-2))
}

// Level returns the value at an index.
func (r Rail) Level(index int) float64 { return float64(2*index + 1 - r.Levels) }

// Nearest returns the index of the level nearest to x. It is valid even for NaN.
func (r Rail) Nearest(x float64) int {
	return max(0, min(r.Levels-1, int(0.5*(x+float64(r.Levels)))))
}

// Slice returns the level nearest to x.
func (r Rail) Slice(x float64) float64 {
	const even = 3 << 52 // adding this rounds to an even number
	if x >= r.Top+1 {
		return r.Top
	}
	if x > -r.Top-1 {
		return x - r.Top + even - even + r.Top
	}
	return -r.Top
}

// Label returns the bits at an index, the first one highest.
func (r Rail) Label(index int) (label uint) {
	level := 2*index + 1 - r.Levels
	for boundary := r.Levels / 2; boundary > 0; boundary /= 2 {
		label = label<<1 | uint(level>>63&1)
		level = boundary - max(level, -level)
	}
	return label
}

// A Conditional is a pair's metric with one symbol fixed, at a distance e from
// its estimate: Rest·|e|² + Weight·|the other's estimate + Slope·e − the other|².
type Conditional struct{ Weight, Slope, Rest float64 }

// Conditionals splits the metric w1·|g1's error|² + w2·|g2's error|², first with
// x1 fixed and then with x2. Without any weight they are zero.
func Conditionals(w1, w2 float64) (given [2]Conditional) {
	cross := (w1 - w2) * Beta1 * Beta2
	for k, weight := range [2]float64{w1*Beta2*Beta2 + w2*Beta1*Beta1, w1*Beta1*Beta1 + w2*Beta2*Beta2} {
		if weight > 0 {
			inverse := 1 / weight
			given[k] = Conditional{weight, cross * inverse, w1 * w2 * inverse}
		}
	}
	return given
}

// Ratio returns a ratio of the given size for a decided bit. A size that speaks
// against the decision, or is NaN, gives an erasure that keeps the sign.
func Ratio(size float64, bit uint) float32 {
	if !(size > 0) {
		size = 0
	}
	return math.Float32frombits(math.Float32bits(float32(size)) | uint32(bit&1)<<31)
}
