package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func arithmetic() {
	product("mul", factor.times)
	product("mulConj", factor.conjTimes)
	mulReal()
	addScaled()
	affine()
	addPower()
	reciprocal()
}

func product(name string, multiply func(factor, Op) VecVirtual) {
	kernel(name, "(dst, a, b []complex64)")
	dst, a, b := slice("dst"), slice("a"), slice("b")
	each(length("dst"), 4, func(at cursor) {
		store(at.complex(dst), multiply(factorOf(at.complex(b)), load(at.complex(a))))
	})
	done()
}

func mulReal() {
	kernel("mulReal", "(dst, x []complex64, gain []float32)")
	dst, x, gain := slice("dst"), slice("x"), slice("gain")
	twice := load(table("twice", 0, 0, 1, 1, 2, 2, 3, 3))
	each(length("dst"), 4, func(at cursor) {
		gains := op(VPERMILPS, op(VBROADCASTF128, at.float(gain)), twice)
		store(at.complex(dst), op(VMULPS, gains, at.complex(x)))
	})
	done()
}

func addScaled() {
	kernel("addScaled", "(dst, x []complex64, a complex64)")
	dst, x, a := slice("dst"), slice("x"), factorParam("a")
	each(length("dst"), 4, func(at cursor) {
		store(at.complex(dst), op(VADDPS, a.times(load(at.complex(x))), at.complex(dst)))
	})
	done()
}

// affine scales each rail by direct, adds the other rail times cross, and adds c.
func affine() {
	kernel("affine", "(dst, x []complex64, direct, cross, c complex64)")
	dst, x := slice("dst"), slice("x")
	direct, cross, c := factorParam("direct").vector(), factorParam("cross").vector(), factorParam("c").vector()
	each(length("dst"), 4, func(at cursor) {
		v := load(at.complex(x))
		sum := swap(v)
		do(VFMADD213PS, sum, cross, c)
		do(VFMADD231PS, sum, direct, v)
		store(at.complex(dst), sum)
	})
	done()
}

func addPower() {
	kernel("addPower", "(dst []float32, x []complex64)")
	dst, x := slice("dst"), slice("x")
	each(length("dst"), 8, func(at cursor) {
		a, b := load(at.complex(x)), load(at.plus(4).complex(x))
		power := inOrder(op(VHADDPS, op(VMULPS, a, a), op(VMULPS, b, b)))
		store(at.float(dst), op(VADDPS, power, at.float(dst)))
	})
	done()
}

func reciprocal() {
	kernel("reciprocal", "(dst, x []float32, a, tiny float32)")
	dst, x, a, tiny := slice("dst"), slice("x"), scalar("a"), scalar("tiny")
	each(length("dst"), 8, func(at cursor) {
		v := load(at.float(x))
		store(at.float(dst), op(VANDPS, op(VDIVPS, a, v), op(VCMPPS, v, tiny, greater)))
	})
	done()
}

// combine sums re(w)·x and im(w)·x apart, and joins them after the last term.
func combine() {
	const termW, termX, termConj, termSize = 0, 8, 16, 24 // layout of vec.Term
	kernel("combine", "(dst, w, x []complex64, terms *int, count int)")
	flips := locate(table("conjugate", 0, 0, 0, signBit))
	blocks(length("dst"), 4, []int{4, 2, 1}, func(block []cursor) {
		byRe, byIm := zeros(len(block)), zeros(len(block))
		w, x, term := locate(block[0].complex(slice("w"))), locate(block[0].complex(slice("x"))), pointer("terms")
		repeat(integer("count"), func() {
			wAt, xAt, conj := GP64(), GP64(), GP64()
			MOVQ(term.Offset(termW), wAt)
			MOVQ(term.Offset(termX), xAt)
			MOVBQZX(term.Offset(termConj), conj)
			flip := op(VBROADCASTSD, flips.Idx(conj, 8))
			for v := range block {
				sample := op(VXORPS, flip, x.Idx(xAt, 8).Offset(32*v))
				weight := factorOf(w.Idx(wAt, 8).Offset(32 * v))
				do(VFMADD231PS, byRe[v], sample, weight.re)
				do(VFMADD231PS, byIm[v], sample, weight.im)
			}
			advance(term, termSize)
		})
		dst := slice("dst")
		for v, at := range block {
			store(at.complex(dst), plusJ(byRe[v], byIm[v]))
		}
	})
	done()
}
