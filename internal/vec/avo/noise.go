package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// noise follows vec's Noise.add, which explains the arithmetic. One draw is a
// long chain of dependent instructions, so the loop works on three at once, each
// at a different stage.
func noise() {
	kernel("noise", "(dst []complex64, state *[4][8]uint32, sigma float32)")
	dst, state, sigma := slice("dst"), pointer("state"), scalar("sigma")
	var s xoshiro
	for i := range s {
		s[i] = load(state.Offset(32 * i))
	}

	// What the stages hand on: begin to middle, and middle to finish.
	ratio, octaves, nextAngle, radius, angle := YMM(), YMM(), YMM(), YMM(), YMM()
	begin := func() {
		reduceLog(ratio, octaves, s.next())
		VMOVAPS(s.next(), nextAngle)
	}
	middle := func() {
		power := op(VMULPS, octaves, floats(math.Ln2/(1<<23)))
		do(VFNMADD231PS, power, ratio, polynomial(op(VMULPS, ratio, ratio), 2, 2./3, 2./5, 2./7))
		do(VSQRTPS, radius, power)
		VMOVAPS(nextAngle, angle)
	}
	finish := func() {
		x := op(VMULPS, op(VCVTDQ2PS, op(VPADDD, angle, angle)), floats(math.Pi/(1<<32)))
		xx := op(VMULPS, x, x)
		size := op(VXORPS, op(VMULPS, radius, sigma), op(VANDPS, angle, words(signBit)))
		cos := polynomial(xx, 1, -1./2, 1./24, -1./720, 1./40320, -1./3628800, 1./479001600)
		sin := polynomial(xx, 1, -1./6, 1./120, -1./5040, 1./362880, -1./39916800)
		for v, samples := range pairs(op(VMULPS, cos, size), op(VMULPS, sin, op(VMULPS, x, size))) {
			store(dst.Offset(32*v), op(VADDPS, samples, dst.Offset(32*v)))
		}
		advance(dst, 64)
	}

	n := length("dst")
	begin()
	middle()
	SUBQ(U8(16), n)
	JL(LabelRef("last"))
	begin()
	while(counter(), n, 8, func() {
		finish()
		middle()
		begin()
	})
	finish()
	middle()
	Label("last")
	finish()
	for i, v := range s {
		store(state.Offset(32*i), v)
	}
	done()
}

// xoshiro is eight xoshiro128++ generators, one to a lane.
type xoshiro [4]VecVirtual

func (s xoshiro) next() VecVirtual {
	result := op(VPADDD, s[0], s[3])
	rotateLeft(result, 7)
	do(VPADDD, result, result, s[0])
	shifted := op(VPSLLD, s[1], U8(9))
	do(VPXOR, s[2], s[2], s[0])
	do(VPXOR, s[3], s[3], s[1])
	do(VPXOR, s[1], s[1], s[2])
	do(VPXOR, s[0], s[0], s[3])
	do(VPXOR, s[2], s[2], shifted)
	rotateLeft(s[3], 11)
	return result
}

func rotateLeft(v VecVirtual, n U8) { do(VPOR, v, op(VPSLLD, v, n), op(VPSRLD, v, 32-n)) }

// reduceLog takes u = (k+½)/2³² and its nearest power of two p, and sets ratio
// to (u−p)/(u+p) and octaves to −2²³·log₂ p.
func reduceLog(ratio, octaves, k VecVirtual) {
	v := op(VMULPS, op(VADDPS, op(VCVTDQ2PS, k), floats(0.5)), floats(1./(1<<32)))
	one := load(floats(1))
	carry := op(VANDPS, op(VPSRAD, k, U8(31)), one)
	u := op(VADDPS, v, carry)
	p := op(VPAND, op(VPADDD, u, words(1<<23-math.Float32bits(math.Sqrt2)%(1<<23))), words(0xff<<23))
	do(VDIVPS, ratio, op(VADDPS, v, op(VSUBPS, carry, p)), op(VADDPS, u, p))
	do(VCVTDQ2PS, octaves, op(VPSUBD, one, p))
}

// polynomial returns c[0] + c[1]·x + … by Horner's rule.
func polynomial(x Op, c ...float64) VecVirtual {
	if len(c) == 1 {
		return load(floats(c[0]))
	}
	sum := polynomial(x, c[1:]...)
	do(VFMADD213PS, sum, x, floats(c[0]))
	return sum
}
