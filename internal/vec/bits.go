package vec

import "math"

// UnpackBits sets dst[i] to bit i of src, counting from each byte's lowest.
func UnpackBits(dst, src []byte) {
	for i := range dst {
		dst[i] = src[i/8] >> (i % 8) & 1
	}
}

// PackSigns writes the sign bits of llr in the order of UnpackBits, filling up
// the last byte with zeros.
func PackSigns(dst []byte, llr []float32) {
	clear(dst[:(len(llr)+7)/8])
	for i, v := range llr {
		dst[i/8] |= byte(math.Float32bits(v)>>31) << (i % 8)
	}
}

// CountErrors returns how many sign bits of llr differ from bits, which are
// bytes of 0 or 1.
func CountErrors(llr []float32, bits []byte) (errors int) {
	for i, v := range llr {
		errors += int(byte(math.Float32bits(v)>>31) ^ bits[i])
	}
	return errors
}

// Soften sets dst[i] to llr[i]·scale, rounded to nearest even and limited to
// ±127. NaN becomes 0.
func Soften(dst []int8, llr []float32, scale float32) {
	for i := range dst {
		v := llr[i] * scale
		if v != v {
			v = 0
		}
		dst[i] = int8(math.RoundToEven(float64(max(-127, min(127, v)))))
	}
}
