package sample

import (
	"math"
	"math/bits"
)

const (
	minEvidence = 2048 // bytes
	minSaving   = 0.3  // bits per byte
)

// Guess reports whether data is unlikely to be of type t, and returns the type
// that fits it better. That is none if t is a float and no type fits.
func Guess(t Type, data []byte) (better Type, suspect bool) {
	if len(data) < minEvidence {
		return Type{}, false
	}
	if t.Kind == Float {
		if share, _ := t.plausible(data); share > 0.8 {
			return Type{}, false
		}
	}
	for _, width := range []int{4, 8} {
		for _, big := range []bool{false, true} {
			f := Type{Kind: Float, Width: width, BigEndian: big, Real: t.Real}
			if share, octaves := f.plausible(data); share > 0.98 && octaves >= 5 {
				return f, true
			}
		}
	}
	best, candidates := 8.0, []Type{CS8, CU8, CS16, {Kind: Signed, Width: 2, BigEndian: true}}
	if t.Kind != Float {
		best, _ = t.cost(data)
		otherSign, otherOrder := t, t
		otherSign.Kind, otherSign.Zero128 = Signed+Unsigned-t.Kind, false
		otherOrder.BigEndian = !t.BigEndian && t.Width > 1
		candidates = append(candidates, otherSign, otherOrder)
	}
	best -= minSaving
	for _, c := range candidates {
		c.Real = t.Real
		// An idle byte may as well be a silent Q rail.
		if cost, idleByte := c.cost(data); cost < best && !idleByte {
			best, better = cost, c
		}
	}
	return better, better.Known() || t.Kind == Float
}

// plausible returns the share of nonzero floats that have a size a signal might
// have, and how many octaves they occupy.
func (t Type) plausible(data []byte) (share float64, octaves int) {
	var good, all int
	var seen uint64
	for ; len(data) >= t.Width; data = data[t.Width:] {
		v := math.Abs(t.number(data))
		if v != 0 {
			all++
		}
		if v > 0x1p-40 && v < 0x1p24 {
			good++
			seen |= 1 << (math.Ilogb(v) + 40)
		}
	}
	if all == 0 {
		return 1, 0
	}
	return float64(good) / float64(all), bits.OnesCount64(seen)
}

// cost returns the bits per byte that it takes to code the integers with a
// Laplace law. Signals gather around zero, so the right type is the cheapest.
func (t Type) cost(data []byte) (perByte float64, idleByte bool) {
	zero, _ := t.levels()
	var sum, count float64
	var used uint64
	for ; len(data) >= t.Width; data = data[t.Width:] {
		sum += math.Abs(t.number(data) - zero)
		used |= t.word(data)
		count++
	}
	padding := min(bits.TrailingZeros64(used), 8*t.Width-1)
	mean := math.Ldexp(sum/count, -padding)
	idleByte = t.Width > 1 && (padding >= 8 || used>>(8*t.Width-8) == 0)
	return min(math.Log2(1+2*math.E*mean)/float64(t.Width), 8), idleByte
}
