package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func bitKernels() {
	unpackBits()
	packSigns()
	soften()
}

// unpackBits copies each of four bytes eight times and keeps one bit of each copy.
func unpackBits() {
	const ones = 0x01010101
	kernel("unpackBits", "(dst, src []byte)")
	dst, src := slice("dst"), slice("src")
	copies := load(table("eightTimes", 0, 0, ones, ones, 2*ones, 2*ones, 3*ones, 3*ones))
	places := op(VPBROADCASTQ, table("bitPlaces", 0x08040201, 0x80402010))
	each(length("dst"), 32, func(at cursor) {
		bits := op(VPAND, op(VPSHUFB, op(VPBROADCASTD, src), copies), places)
		store(at.in(dst, 1), op(VPMINUB, bits, words(ones)))
		advance(src, 4)
	})
	done()
}

func packSigns() {
	kernel("packSigns", "(llr []float32, dst []byte)")
	llr, dst := slice("llr"), slice("dst")
	each(length("llr"), 8, func(at cursor) {
		signs := GP32()
		VMOVMSKPS(load(at.float(llr)), signs)
		MOVB(signs.As8(), dst)
		advance(dst, 1)
	})
	done()
}

// bitsAsSigns loads eight bytes of 0 or 1 into the lanes' sign bits.
func bitsAsSigns(from Mem) VecVirtual { return op(VPSLLD, op(VPMOVZXBD, from), U8(31)) }

func soften() {
	kernel("soften", "(dst []int8, llr []float32, scale float32)")
	dst, llr, scale := slice("dst"), slice("llr"), scalar("scale")
	each(length("dst"), 8, func(at cursor) {
		storeInt8(at.in(dst, 1), clamp(withoutNaN(op(VMULPS, scale, at.float(llr))), -127, 127))
	})
	done()
}
