package vec

import "math"

// mul is a·b in single precision. Go's own complex64 product widens to double.
func mul(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

// mulConj is a·conj(b).
func mulConj(a, b complex64) complex64 {
	return complex(real(a)*real(b)+imag(a)*imag(b), imag(a)*real(b)-real(a)*imag(b))
}

func scaled(a complex64, gain float32) complex64 { return complex(real(a)*gain, imag(a)*gain) }

// squared is |a|².
func squared(a complex64) float32 { return real(a)*real(a) + imag(a)*imag(a) }

const signBit = 1 << 31

func abs(f float32) float32 { return math.Float32frombits(math.Float32bits(f) &^ signBit) }

// sign returns f's sign bit.
func sign(f float32) byte { return byte(math.Float32bits(f) >> 31) }

// flip returns −f if bit is 1, and f if it is 0.
func flip(f float32, bit uint32) float32 { return math.Float32frombits(math.Float32bits(f) ^ bit<<31) }

// round rounds to nearest even, and gives 0 for NaN. Beyond ±2²² it keeps only the
// sign and that much size. Adding the shift pushes the fraction out of the
// mantissa; the conversion keeps the compiler from fusing that with a product.
func round(f float32) int64 {
	const shift, shiftBits = 3 << 22, 0x4b400000
	if f != f {
		return 0
	}
	return int64(int32(math.Float32bits(float32(f)+shift))) - shiftBits
}
