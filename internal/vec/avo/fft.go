package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const quarterBytes = 64 * 8 // of the samples, and one row of the twiddles

// fft is four radix-4 Stockham passes, as in vec's plan.pass. second and fourth
// are the indices of the quarters that play those parts in a butterfly.
func fft() {
	kernel("fft", "(x, scratch *[256]complex64, twiddles *[3][64]complex64, second, fourth int)")
	second, fourth := integer("second"), integer("fourth")
	butterfly := func(src Mem) [4]VecVirtual {
		a, b, c, d := load(src), load(src.Idx(second, 8)), load(src.Offset(2*quarterBytes)), load(src.Idx(fourth, 8))
		advance(src, 32)
		acSum, acDiff, bdSum, bdDiff := op(VADDPS, a, c), op(VSUBPS, a, c), op(VADDPS, b, d), op(VSUBPS, b, d)
		turned := swap(bdDiff)
		plus := op(VADDSUBPS, acDiff, turned)
		do(VFMSUBADD231PS, turned, acDiff, floats(1))
		return [4]VecVirtual{op(VADDPS, acSum, bdSum), turned, op(VSUBPS, acSum, bdSum), plus}
	}
	firstPass(pointer("scratch"), pointer("x"), butterfly)
	pass(pointer("x"), pointer("scratch"), 4, butterfly)
	pass(pointer("scratch"), pointer("x"), 16, butterfly)
	pass(pointer("x"), pointer("scratch"), 64, butterfly)
	done()
}

// firstPass has stride 1: each lane has its own twiddles, and its four outputs
// are neighbours, which takes a transposition.
func firstPass(dst, src Mem, butterfly func(Mem) [4]VecVirtual) {
	twiddles := pointer("twiddles")
	times(16, func() {
		y := butterfly(src)
		for k := range 3 {
			y[k+1] = factorOf(twiddles.Offset(k * quarterBytes)).times(y[k+1])
		}
		for lane, unpack := range []any{VUNPCKLPD, VUNPCKHPD} {
			low, high := halves(op(unpack, y[0], y[1]), op(unpack, y[2], y[3]))
			store(dst.Offset(32*lane), low)
			store(dst.Offset(32*lane+64), high)
		}
		advance(twiddles, 32)
		advance(dst, 4*32)
	})
}

// pass has a stride of whole vectors, whose lanes share their twiddles. Those
// of the last pass are all 1.
func pass(dst, src Mem, stride int, butterfly func(Mem) [4]VecVirtual) {
	var w []factor
	step := func() {
		y := butterfly(src)
		for k, twiddle := range w {
			y[k+1] = twiddle.times(y[k+1])
		}
		for k, v := range y {
			store(dst.Offset(8*stride*k), v)
		}
		advance(dst, 32)
	}
	if stride == 64 {
		times(16, step)
		return
	}
	twiddles := pointer("twiddles")
	times(64/stride, func() {
		for k := range 3 {
			w = append(w, factorAt(twiddles.Offset(k*quarterBytes)))
		}
		for range stride / 4 {
			step()
		}
		advance(twiddles, 8*stride)
		advance(dst, 3*8*stride)
	})
}
