package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// rotate multiplies each block of 16 samples by step⁰ … step¹⁵ and by the block's
// phasor. That phasor advances in double precision, so no error builds up.
func rotate() {
	kernel("rotate", "(dst, x []complex64, dc complex64, start, step complex128) (next complex128)")
	dst, x := slice("dst"), slice("x")

	step := doubleParam("step")
	step2 := mulDouble(step, step)
	step4 := mulDouble(step2, step2)
	step8 := mulDouble(step4, step4)
	strides := map[int]VecVirtual{1: step4, 4: mulDouble(step8, step8)}

	low := op128(VMOVLHPS, op128(VMOVSS, floats(1)), narrow(step))
	high := op128(VMOVLHPS, narrow(step2), narrow(mulDouble(step2, step)))
	first := op(VINSERTF128, low.AsY(), high, U8(1))
	second, by8 := spread(step4).times(first), spread(step8)
	third, fourth := by8.times(first), by8.times(second)
	powers := []factor{factorOf(first), factorOf(second), factorOf(third), factorOf(fourth)}

	dc, phasor := factorParam("dc").vector(), doubleParam("start")
	blocks(length("dst"), 4, []int{4, 1}, func(block []cursor) {
		base := spread(phasor)
		VMOVAPS(mulDouble(phasor, strides[len(block)]), phasor)
		for v, at := range block {
			store(at.complex(dst), base.times(powers[v].times(op(VSUBPS, load(at.complex(x)), dc))))
		}
	})
	VMOVSD(phasor, address(ReturnIndex(0).Real()))
	VMOVSD(op128(VUNPCKHPD, phasor, phasor), address(ReturnIndex(0).Imag()))
	done()
}

func doubleParam(name string) VecVirtual {
	p := Param(name)
	return op128(VUNPCKLPD, op128(VMOVSD, address(p.Real())), op128(VMOVSD, address(p.Imag())))
}

// mulDouble multiplies two complex128.
func mulDouble(a, b Op) VecVirtual {
	result := op128(VMULPD, op128(VPERMILPD, a, U8(1)), op128(VUNPCKHPD, b, b))
	do(VFMADDSUB231PD, result, a, op128(VMOVDDUP, b))
	return result
}

// narrow rounds a complex128 to a complex64.
func narrow(z Op) VecVirtual { return op128(VCVTPD2PSX, z) }

// spread makes a factor of a complex128.
func spread(z Op) factor { return factorOf(op(VBROADCASTSD, narrow(z))) }
