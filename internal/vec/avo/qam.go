package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func qam() {
	gridMap()
	demap()
	gridError()
}

// gridMap walks back through the planes of bits, from the last of Q's, which
// starts at index last. Planes are stride apart.
func gridMap() {
	kernel("map", "(dst []complex64, bits []byte, last, stride, iBits, qBits int, unit float32)")
	dst, stride, unit := slice("dst"), integer("stride"), scalar("unit")
	bits, iBits, qBits := locate(slice("bits").Idx(integer("last"), 1)), integer("iBits"), integer("qBits")
	blocks(length("dst"), 8, []int{1}, func(block []cursor) {
		plane := locate(block[0].in(bits, 1))
		rail := func(count Register) VecVirtual {
			level, power := zero(), load(floats(1))
			repeat(count, func() {
				do(VXORPS, level, op(VSUBPS, power, level), bitsAsSigns(plane))
				do(VADDPS, power, power, power)
				SUBQ(stride, plane.Base)
			})
			return inOrder(op(VMULPS, level, unit))
		}
		im := rail(qBits)
		for v, samples := range pairs(rail(iBits), im) {
			store(block[0].plus(4*v).complex(dst), samples)
		}
	})
	done()
}

// A rail is I or Q of a grid: its number of bits, and its first fold's place.
type rail struct {
	bits Register
	top  VecVirtual
}

const railParams = "iBits, qBits int, iTop, qTop float32"

func gridRails() (i, q rail) {
	return rail{integer("iBits"), scalar("iTop")}, rail{integer("qBits"), scalar("qTop")}
}

// fold turns d into its distance from each bit's boundary in turn, and at last
// from the nearest point. It calls perBit while d belongs to a bit.
func (r rail) fold(d VecVirtual, perBit func()) {
	boundary := op(VMOVAPS, r.top)
	repeat(r.bits, func() {
		perBit()
		do(VSUBPS, d, boundary, abs(d))
		do(VMULPS, boundary, boundary, floats(0.5))
	})
}

func demap() {
	kernel("demap", "(x []complex64, llr, weight []float32, stride int, "+railParams+", gain float32)")
	x, llr, weight, stride, gain := slice("x"), slice("llr"), slice("weight"), integer("stride"), scalar("gain")
	i, q := gridRails()
	blocks(length("x"), 8, []int{1}, func(block []cursor) {
		at := block[0]
		re, im := rails(at.complex(x))
		scale, plane := op(VMULPS, gain, at.float(weight)), locate(at.float(llr))
		write := func(d VecVirtual) {
			store(plane, op(VMULPS, d, scale))
			LEAQ(plane.Idx(stride, 4), plane.Base)
		}
		i.fold(re, func() { write(re) })
		q.fold(im, func() { write(im) })
	})
	done()
}

func gridError() {
	kernel("gridError", "(x []complex64, "+railParams+") float32")
	x, iSum, qSum := slice("x"), zero(), zero()
	i, q := gridRails()
	blocks(length("x"), 8, []int{1}, func(block []cursor) {
		re, im := rails(block[0].complex(x))
		i.fold(re, func() {})
		q.fold(im, func() {})
		do(VFMADD231PS, iSum, re, re)
		do(VFMADD231PS, qSum, im, im)
	})
	returnFloat(op(VADDPS, iSum, qSum))
}

func nearestOdd() {
	const floor = U8(9)
	kernel("nearestOdd", "(dst, x []complex64, top float32)")
	dst, x, top := slice("dst"), slice("x"), scalar("top")
	bottom := op(VXORPS, top, words(signBit))
	each(length("dst"), 4, func(at cursor) {
		half := op(VROUNDPS, op(VMULPS, load(at.complex(x)), floats(0.5)), floor)
		store(at.complex(dst), op(VMAXPS, op(VMINPS, op(VADDPS, op(VADDPS, half, half), floats(1)), top), bottom))
	})
	done()
}
