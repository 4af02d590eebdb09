package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// viterbi is the forward pass, over an even number of steps. The 64 metrics of 16
// bits stay in four registers. gains is vec's branchGains.
//
// Moving data between the halves of a register is slow, so it is done only every
// second step. Before an even step the states are in order; before an odd one
// bits 3 and 4 of their numbers have changed places.
func viterbi() {
	kernel("viterbi", "(decisions []uint64, soft []int8, start *[64]int16, gains *[2][2][2][32]uint8)")
	decisions, soft, start, gains := slice("decisions"), slice("soft"), pointer("start"), pointer("gains")
	var metrics [4]VecVirtual
	for i := range metrics {
		metrics[i] = load(start.Offset(32 * i))
	}
	oddBytes := load(words(0xff00ff00))
	step := func(metrics [4]VecVirtual, at cursor, parity int) (next [4]VecVirtual) {
		pair, word := op(VPBROADCASTW, at.in(soft, 2)), at.in(decisions, 8)
		for half := range 2 {
			weights := gains.Offset(128*parity + 64*half)
			same, opposite := op(VPMADDUBSW, load(weights), pair), op(VPMADDUBSW, load(weights.Offset(32)), pair)
			low, high := metrics[half], metrics[half+2]
			even, evenChoice := survivor(op(VPADDW, low, same), op(VPADDW, high, opposite))
			odd, oddChoice := survivor(op(VPADDW, low, opposite), op(VPADDW, high, same))
			first, second := op(VPUNPCKLWD, even, odd), op(VPUNPCKHWD, even, odd)
			choices := GP32()
			VPMOVMSKB(op(VPBLENDVB, evenChoice, oddChoice, oddBytes), choices)
			if parity == 0 {
				next[2*half], next[2*half+1] = first, second
				MOVL(choices, word.Offset(4*half))
				continue
			}
			next[half], next[half+2] = halves(first, second)
			MOVW(choices.As16(), word.Offset(2*half))
			SHRL(U8(16), choices)
			MOVW(choices.As16(), word.Offset(2*half+4))
		}
		return next
	}
	blocks(length("decisions"), 2, []int{2, 1}, func(block []cursor) {
		next := metrics
		for _, at := range block {
			next = step(step(next, at, 0), at.plus(1), 1)
		}
		for i, v := range next {
			VMOVAPS(v, metrics[i])
		}
		// A step moves a metric by at most 256, so 32 steps cannot overflow.
		inRange := newLabel("inRange")
		TESTQ(U32(31), block[0].index)
		JNZ(LabelRef(inRange))
		base := op(VPBROADCASTW, metrics[0].AsX())
		for _, m := range metrics {
			do(VPSUBW, m, m, base)
		}
		Label(inRange)
	})
	done()
}

// survivor returns the larger metric, and a mask of where high is strictly so.
func survivor(low, high Op) (metric, choice VecVirtual) {
	return op(VPMAXSW, low, high), op(VPCMPGTW, high, low)
}
