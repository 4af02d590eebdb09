package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// viterbi is the forward pass. The 64 metrics of 16 bits stay in four registers,
// in the order of their states. gains is vec's branchGains.
func viterbi() {
	kernel("viterbi", "(decisions []uint64, soft []int8, start *[64]int16, gains *[2][2][32]uint8)")
	decisions, soft, start, gains := slice("decisions"), slice("soft"), pointer("start"), pointer("gains")
	var metrics, weights [4]VecVirtual
	for i := range metrics {
		metrics[i], weights[i] = load(start.Offset(32*i)), load(gains.Offset(32*i))
	}
	step := func(at cursor) {
		pair := op(VPBROADCASTW, at.in(soft, 2))
		var next [4]VecVirtual
		for half := range 2 {
			same, opposite := op(VPMADDUBSW, weights[2*half], pair), op(VPMADDUBSW, weights[2*half+1], pair)
			low, high := metrics[half], metrics[half+2]
			even, evenChoice := survivor(op(VPADDW, low, same), op(VPADDW, high, opposite))
			odd, oddChoice := survivor(op(VPADDW, low, opposite), op(VPADDW, high, same))
			choices := GP32()
			VPMOVMSKB(op(VPBLENDVB, evenChoice, oddChoice, load(words(0xff00ff00))), choices)
			MOVL(choices, at.in(decisions, 8).Offset(4*half))
			next[2*half], next[2*half+1] = halves(op(VPUNPCKLWD, even, odd), op(VPUNPCKHWD, even, odd))
		}
		for i, v := range next {
			VMOVAPS(v, metrics[i])
		}
	}
	// A step moves a metric by at most 256, so 32 steps cannot overflow.
	blocks(length("decisions"), 1, []int{1}, func(block []cursor) {
		step(block[0])
		TESTQ(U32(31), block[0].index)
		JNZ(LabelRef("inRange"))
		base := op(VPBROADCASTW, metrics[0].AsX())
		for _, m := range metrics {
			do(VPSUBW, m, m, base)
		}
		Label("inRange")
	})
	done()
}

// survivor returns the larger metric, and a mask of where high is strictly so.
func survivor(low, high Op) (metric, choice VecVirtual) {
	return op(VPMAXSW, low, high), op(VPCMPGTW, high, low)
}
