package vec

import "math"

// FullScale is the largest value that a signed 8-bit converter can carry.
const FullScale = 127.0 / 128

// FromInt8 sets dst[i] = (src[2i] + j·src[2i+1])/128, the bytes being signed.
func FromInt8(dst []complex64, src []byte) {
	for i := range dst {
		dst[i] = complex(float32(int8(src[2*i]))/128, float32(int8(src[2*i+1]))/128)
	}
}

// ToInt8 is the inverse of FromInt8, for len(x) samples. It rounds to nearest
// even, saturates, writes NaN as 0, and counts the I and Q values that saturated.
func ToInt8(dst []byte, x []complex64) (clipped int) {
	for i, v := range x {
		for rail, f := range [2]float32{real(v), imag(v)} {
			code, over := toCode(f)
			dst[2*i+rail] = byte(int8(code))
			clipped += over
		}
	}
	return clipped
}

func toCode(f float32) (code float32, clipped int) {
	code = float32(math.RoundToEven(float64(f * 128)))
	switch {
	case code > 127:
		return 127, 1
	case code < -128:
		return -128, 1
	case code != code:
		return 0, 0
	}
	return code, 0
}

// Quantize replaces x by what ToInt8 and FromInt8 would make of it.
func Quantize(x []complex64) (clipped int) {
	for i, v := range x {
		re, a := toCode(real(v))
		im, b := toCode(imag(v))
		x[i] = complex(re/128, im/128)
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
	for i, v := range x {
		x[i] = complex(limit(real(v)), limit(imag(v)))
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
		size := math.Float32frombits(math.Float32bits(f) &^ (1 << 31))
		if size >= smallest && size <= largest {
			return f
		}
		if !(size < smallest) {
			invalid++
		}
		return 0
	}
	for i, v := range x {
		x[i] = complex(keep(real(v)), keep(imag(v)))
	}
	return invalid
}

// Deinterleave sets dst[i] = src[i·stride]. The slices may not overlap.
func Deinterleave(dst, src []complex64, stride int) {
	for i := range dst {
		dst[i] = src[i*stride]
	}
}
