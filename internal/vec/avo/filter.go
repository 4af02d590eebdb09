package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func filters() {
	addFiltered()
	filterReal()
}

// addFiltered sums re(tap)·x and im(tap)·x apart: two FMAs to a load.
func addFiltered() {
	kernel("addFiltered", "(dst, x, taps []complex64)")
	dst, x, count := slice("dst"), slice("x"), length("taps")
	blocks(length("dst"), 4, []int{6, 4, 2, 1}, func(block []cursor) {
		byRe, byIm := zeros(len(block)), zeros(len(block))
		window, taps := locate(block[0].complex(x)), slice("taps")
		repeat(count, func() {
			tap := factorAt(taps)
			for v := range block {
				samples := load(window.Offset(32 * v))
				do(VFMADD231PS, byRe[v], samples, tap.re)
				do(VFMADD231PS, byIm[v], samples, tap.im)
			}
			advance(window, 8)
			advance(taps, 8)
		})
		for v, at := range block {
			store(at.complex(dst), op(VADDPS, plusJ(byRe[v], byIm[v]), at.complex(dst)))
		}
	})
	done()
}

// filterReal takes taps k, k+4 and k+8 together. They meet the same vectors of x
// in neighbouring outputs, so one unaligned load feeds three FMAs.
func filterReal() {
	const depth = 3
	kernel("filterReal", "(dst, x []complex64, taps []float32)")
	dst, x, taps, count := slice("dst"), slice("x"), slice("taps"), length("taps")
	blocks(length("dst"), 4, []int{8, 4, 1}, func(block []cursor) {
		sums, window, k := zeros(len(block)), locate(block[0].complex(x)), counter()
		while(k, count, 4*depth, func() {
			for phase := range 4 {
				applyTaps(sums, window, taps, cursor{k, phase}, depth)
			}
		})
		while(k, count, 1, func() { applyTaps(sums, window, taps, cursor{k, 0}, 1) })
		for v, at := range block {
			store(at.complex(dst), sums[v])
		}
	})
	done()
}

// applyTaps adds the products of depth taps, four apart and starting at k.
func applyTaps(sums []VecVirtual, window, taps Mem, k cursor, depth int) {
	var gains []VecVirtual
	for d := range depth {
		gains = append(gains, op(VBROADCASTSS, k.plus(4*d).float(taps)))
	}
	for v := range len(sums) + depth - 1 {
		samples := load(k.plus(4 * v).complex(window))
		for d, gain := range gains {
			if out := v - d; out >= 0 && out < len(sums) {
				do(VFMADD231PS, sums[out], samples, gain)
			}
		}
	}
}
