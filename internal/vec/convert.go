package vec

import "math"

// FullScale is the largest value that a signed 8-bit converter can carry.
const FullScale = 127.0 / 128

// FromInt8 sets dst[i] = (src[2i] + j·src[2i+1])/128, the bytes being signed.
func FromInt8(dst []complex64, src []byte) {
	src = first(src, 2*len(dst))
	n := vectored(len(dst), 4)
	if n > 0 {
		fromInt8AVX2(dst[:n], src)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = complex(levels[src[2*i]], levels[src[2*i+1]])
	}
}

// levels holds the value of each byte.
var levels = func() (values [256]float32) {
	for code := range values {
		values[code] = float32(int8(code)) / 128
	}
	return values
}()

// ToInt8 is the inverse of FromInt8, for len(x) samples. It rounds to nearest
// even, saturates, writes NaN as 0, and counts the I and Q values that saturated.
func ToInt8(dst []byte, x []complex64) (clipped int) {
	dst = first(dst, 2*len(x))
	n := vectored(len(x), 4)
	if n > 0 {
		clipped = toInt8AVX2(x[:n], dst)
	}
	for i := n; i < len(x); i++ {
		re, a := toCode(real(x[i]))
		im, b := toCode(imag(x[i]))
		dst[2*i], dst[2*i+1] = re, im
		clipped += a + b
	}
	return clipped
}

func toCode(f float32) (code byte, clipped int) {
	whole := round(f * 128)
	limited := max(-128, min(127, whole))
	if limited != whole {
		clipped = 1
	}
	return byte(limited), clipped
}

// Quantize replaces x by what ToInt8 and FromInt8 would make of it.
func Quantize(x []complex64) (clipped int) {
	n := vectored(len(x), 4)
	if n > 0 {
		clipped = quantizeAVX2(x[:n])
	}
	for i := n; i < len(x); i++ {
		re, a := toCode(real(x[i]))
		im, b := toCode(imag(x[i]))
		x[i] = complex(levels[re], levels[im])
		clipped += a + b
	}
	return clipped
}

// Saturate limits I and Q to ±FullScale and counts the values that it changed.
// x must hold no NaN.
func Saturate(x []complex64) (clipped int) {
	limit := func(f float32) float32 {
		if f > FullScale || f < -FullScale {
			clipped++
			return max(-FullScale, min(FullScale, f))
		}
		return f
	}
	n := vectored(len(x), 4)
	if n > 0 {
		clipped = saturateAVX2(x[:n])
	}
	for i := n; i < len(x); i++ {
		x[i] = complex(limit(real(x[i])), limit(imag(x[i])))
	}
	return clipped
}

// The magnitudes that Sanitize keeps: their squares and sums stay normal.
const (
	smallest = 1e-12
	largest  = 1e12
)

// Sanitize zeroes each I and Q value that is NaN or above 1e12 in magnitude,
// and counts those. It also zeroes those below 1e-12, whose products would be
// subnormal and slow.
func Sanitize(x []complex64) (invalid int) {
	keep := func(f float32) float32 {
		size := abs(f)
		if size >= smallest && size <= largest {
			return f
		}
		if !(size < smallest) {
			invalid++
		}
		return 0
	}
	n := vectored(len(x), 4)
	if n > 0 {
		invalid = sanitizeAVX2(x[:n], smallest, largest)
	}
	// Sizes are ordered as their bits are, and taking 1 off makes a zero the largest.
	low, high := math.Float32bits(smallest), math.Float32bits(largest)
	for i := n; i < len(x); i++ {
		re, im := math.Float32bits(real(x[i]))<<1>>1, math.Float32bits(imag(x[i]))<<1>>1
		if max(re, im) > high || min(re-1, im-1) < low-1 {
			x[i] = complex(keep(real(x[i])), keep(imag(x[i])))
		}
	}
	return invalid
}

// Deinterleave sets dst[i] = src[i·stride]. The slices may not overlap.
func Deinterleave(dst, src []complex64, stride int) {
	for i := range dst {
		dst[i] = src[i*stride]
	}
}
