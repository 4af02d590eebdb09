package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func reductions() {
	kernel("sum", "(x []complex64) complex64")
	x := slice("x")
	returnComplex(accumulate(length("x"), 4, 1, func(sums []VecVirtual, at cursor) {
		do(VADDPS, sums[0], sums[0], at.complex(x))
	})[0])

	kernel("sumAbs", "(x []float32) float32")
	x = slice("x")
	returnFloat(accumulate(length("x"), 8, 1, func(sums []VecVirtual, at cursor) {
		do(VADDPS, sums[0], sums[0], abs(load(at.float(x))))
	})[0])

	kernel("energy", "(x []complex64) float32")
	x = slice("x")
	returnFloat(accumulate(length("x"), 4, 1, func(sums []VecVirtual, at cursor) {
		v := load(at.complex(x))
		do(VFMADD231PS, sums[0], v, v)
	})[0])

	kernel("dot", "(a, b []complex64) complex64")
	a, b := slice("a"), slice("b")
	parts := accumulate(length("a"), 4, 2, func(sums []VecVirtual, at cursor) {
		v, f := load(at.complex(a)), factorOf(at.complex(b))
		do(VFMADD231PS, sums[0], v, f.re)
		do(VFMADD231PS, sums[1], v, f.im)
	})
	returnComplex(minusJ(parts[0], parts[1]))
}

// accumulate returns count vectors of sums that body adds to. It keeps four
// sets of them to hide the adder's latency.
func accumulate(n Register, width, count int, body func(sums []VecVirtual, at cursor)) (totals []VecVirtual) {
	sets := [][]VecVirtual{zeros(count), zeros(count), zeros(count), zeros(count)}
	blocks(n, width, []int{4, 1}, func(block []cursor) {
		for v, at := range block {
			body(sets[v], at)
		}
	})
	for i := range count {
		totals = append(totals, op(VADDPS, op(VADDPS, sets[0][i], sets[1][i]), op(VADDPS, sets[2][i], sets[3][i])))
	}
	return totals
}

func addHalves(v VecVirtual) VecVirtual {
	return op128(VADDPS, v.AsX(), op128(VEXTRACTF128, v, U8(1)))
}

// complexTotal returns the sum of four samples in the lowest place.
func complexTotal(v VecVirtual) VecVirtual {
	two := addHalves(v)
	return op128(VADDPS, two, op128(VMOVHLPS, two, two))
}

// floatTotal returns the sum of eight lanes in the lowest.
func floatTotal(v VecVirtual) VecVirtual {
	two := complexTotal(v)
	return op128(VADDSS, two, op128(VMOVSHDUP, two))
}

func returnFloat(v VecVirtual) {
	VMOVSS(floatTotal(v), address(ReturnIndex(0)))
	done()
}

func returnComplex(v VecVirtual) {
	total := complexTotal(v)
	VMOVSS(total, address(ReturnIndex(0).Real()))
	VMOVSS(op128(VMOVSHDUP, total), address(ReturnIndex(0).Imag()))
	done()
}

func correlate() {
	const blockBytes = 32 * 8
	const momentsEnergy, momentsSize = 16, 32 // layout of vec.Moments; Lagged and Sum come first
	kernel("correlate", "(dst *complex64, count int, x, earlier []complex64)")
	dst, x, earlier := pointer("dst"), slice("x"), slice("earlier")
	repeat(integer("count"), func() {
		sum, f := load(x), factorOf(earlier)
		byRe, byIm, energy := op(VMULPS, sum, f.re), op(VMULPS, sum, f.im), op(VMULPS, sum, sum)
		for at := 32; at < blockBytes; at += 32 {
			v, f := load(x.Offset(at)), factorOf(earlier.Offset(at))
			do(VFMADD231PS, byRe, v, f.re)
			do(VFMADD231PS, byIm, v, f.im)
			do(VFMADD231PS, energy, v, v)
			do(VADDPS, sum, sum, v)
		}
		lagged := minusJ(byRe, byIm)
		store(dst, addHalves(op(VADDPS, op(VUNPCKLPD, lagged, sum), op(VUNPCKHPD, lagged, sum))))
		VMOVSS(floatTotal(energy), dst.Offset(momentsEnergy))
		advance(x, blockBytes)
		advance(earlier, blockBytes)
		advance(dst, momentsSize)
	})
	done()
}
