package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// A vector holds four complex64, real and imaginary parts alternating.

// swap exchanges the real and imaginary parts.
func swap(v Op) VecVirtual { return op(VPERMILPS, v, U8(0b10_11_00_01)) }

// A factor is a complex vector with each part in both places of its pair.
type factor struct{ re, im VecVirtual }

func factorOf(v Op) factor { return factor{op(VMOVSLDUP, v), op(VMOVSHDUP, v)} }

// factorAt spreads one complex64 in memory over the vector.
func factorAt(m Mem) factor { return factor{op(VBROADCASTSS, m), op(VBROADCASTSS, m.Offset(4))} }

// factorParam spreads a complex64 parameter over the vector.
func factorParam(name string) factor {
	p := Param(name)
	return factor{op(VBROADCASTSS, address(p.Real())), op(VBROADCASTSS, address(p.Imag()))}
}

func (f factor) vector() VecVirtual { return op(VBLENDPS, f.re, f.im, U8(0b10101010)) }

// times returns f·x.
func (f factor) times(x Op) VecVirtual { return f.product(VFMADDSUB231PS, x) }

// conjTimes returns conj(f)·x.
func (f factor) conjTimes(x Op) VecVirtual { return f.product(VFMSUBADD231PS, x) }

func (f factor) product(fused any, x Op) VecVirtual {
	result := op(VMULPS, swap(x), f.im)
	do(fused, result, x, f.re)
	return result
}

// plusJ returns a + j·b.
func plusJ(a, b Op) VecVirtual { return op(VADDSUBPS, a, swap(b)) }

// minusJ returns a − j·b.
func minusJ(a, b Op) VecVirtual {
	result := swap(b)
	do(VFMSUBADD231PS, result, a, floats(1))
	return result
}

// inOrder exchanges the middle quarters, undoing the split of a vector in
// halves that shuffles work within.
func inOrder(v Op) VecVirtual { return op(VPERMPD, v, U8(0b11_01_10_00)) }

// rails loads eight samples as their real and their imaginary parts.
func rails(from Mem) (re, im VecVirtual) {
	a, b := load(from), load(from.Offset(32))
	return inOrder(op(VSHUFPS, a, b, U8(0b10_00_10_00))), inOrder(op(VSHUFPS, a, b, U8(0b11_01_11_01)))
}

// pairs makes samples of lanes 0, 1, 4, 5 and of lanes 2, 3, 6, 7.
func pairs(re, im Op) [2]VecVirtual {
	return [2]VecVirtual{op(VUNPCKLPS, re, im), op(VUNPCKHPS, re, im)}
}

// halves returns the low halves of a and b, and their high halves.
func halves(a, b Op) (low, high VecVirtual) {
	return op(VPERM2I128, a, b, U8(0x20)), op(VPERM2I128, a, b, U8(0x31))
}
