package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func conversions() {
	kernel("fromInt8", "(dst []complex64, src []byte)")
	dst, src, scale := slice("dst"), slice("src"), load(floats(1./128))
	each(length("dst"), 4, func(at cursor) {
		store(at.complex(dst), op(VMULPS, op(VCVTDQ2PS, op(VPMOVSXBD, at.in(src, 2))), scale))
	})
	done()

	kernel("toInt8", "(x []complex64, dst []byte) int")
	x, dst, clipped := slice("x"), slice("dst"), counter()
	each(length("x"), 4, func(at cursor) { storeInt8(at.in(dst, 2), toCode(load(at.complex(x)), clipped)) })
	done(clipped)

	inPlace("quantize", "", func(v VecVirtual, clipped Register) VecVirtual {
		return op(VMULPS, toCode(v, clipped), floats(1./128))
	})
	inPlace("saturate", "", func(v VecVirtual, clipped Register) VecVirtual {
		return clip(v, -127./128, 127./128, clipped)
	})
	inPlace("sanitize", ", smallest, largest float32", func(v VecVirtual, invalid Register) VecVirtual {
		size := abs(v)
		notSmall, notLarge := op(VCMPPS, size, scalar("smallest"), notLess), op(VCMPPS, size, scalar("largest"), lessEqual)
		countSigns(op(VANDNPS, notLarge, notSmall), invalid)
		return op(VANDPS, v, op(VANDPS, notSmall, notLarge))
	})
}

// inPlace makes a kernel that replaces each vector of x and counts something.
func inPlace(name, params string, replace func(v VecVirtual, count Register) VecVirtual) {
	kernel(name, "(x []complex64"+params+") int")
	x, count := slice("x"), counter()
	each(length("x"), 4, func(at cursor) { store(at.complex(x), replace(load(at.complex(x)), count)) })
	done(count)
}

func toCode(v Op, clipped Register) VecVirtual {
	const nearestEven = U8(8)
	return clip(op(VROUNDPS, withoutNaN(op(VMULPS, v, floats(128))), nearestEven), -128, 127, clipped)
}

func withoutNaN(v Op) VecVirtual { return op(VANDPS, v, op(VCMPPS, v, v, ordered)) }

func clamp(v Op, low, high float64) VecVirtual {
	return op(VMINPS, op(VMAXPS, v, floats(low)), floats(high))
}

// clip is clamp that counts the lanes it changes.
func clip(v Op, low, high float64, count Register) VecVirtual {
	result := clamp(v, low, high)
	countSigns(op(VCMPPS, result, v, notEqual), count)
	return result
}

// countSigns adds the number of set sign bits to count.
func countSigns(v Op, count Register) {
	signs := GP64()
	VMOVMSKPS(v, signs.As32())
	POPCNTQ(signs, signs)
	ADDQ(signs, count)
}

// storeInt8 rounds eight floats to bytes.
func storeInt8(to Mem, v Op) {
	whole := op(VCVTPS2DQ, v)
	short := op128(VPACKSSDW, whole.AsX(), op128(VEXTRACTI128, whole, U8(1)))
	VMOVQ(op128(VPACKSSWB, short, short), to)
}

func pick() {
	kernel("pick", "(starts []uint8, dst []complex64, src *complex64)")
	starts, dst, src := slice("starts"), slice("dst"), pointer("src")
	each(length("starts"), 1, func(at cursor) {
		start := GP64()
		MOVBQZX(at.in(starts, 1), start)
		for _, offset := range []int{0, 32} {
			store(dst.Offset(offset), load(src.Idx(start, 8).Offset(offset)))
		}
		advance(dst, 64)
	})
	done()
}
