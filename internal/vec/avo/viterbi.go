package main

import (
	"math/bits"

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
		var same, opposite VecVirtual
		for half := range 2 {
			// On odd steps the halves differ in a bit that neither generator taps.
			if weights := gains.Offset(128*parity + 64*half); parity == 0 || half == 0 {
				same, opposite = op(VPMADDUBSW, load(weights), pair), op(VPMADDUBSW, load(weights.Offset(32)), pair)
			}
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

// traceHalves traces both halves of dst back at once, as vec's traceHalvesGo does. A
// path's last decisions are the top bits of a register, and the top six its state.
func traceHalves() {
	kernel("traceHalves", "(dst []byte, decisions []uint64, state int) int")
	dst, decisions, count := slice("dst"), slice("decisions"), length("dst")
	reversed, contents := Mem{Base: GP64()}, make([]uint32, 64)
	for b := range 256 {
		contents[b/4] |= uint32(bits.Reverse8(uint8(b))) << (8 * (b % 4))
	}
	LEAQ(table("reversedBytes", contents...), reversed.Base)
	type path struct {
		dst, decisions Mem
		history        Register
	}
	after := func(bytes Register, history Register) path {
		words := GP64()
		IMUL3Q(U8(8), bytes, words)
		return path{locate(dst.Idx(bytes, 1)), locate(decisions.Idx(words, 8)), history}
	}
	late := after(count, integer("state"))
	SHLQ(U8(58), late.history)
	SHRQ(U8(1), count)
	paths := []path{late, after(count, counter())}
	repeat(count, func() {
		for step := 1; step <= 8; step++ {
			for _, p := range paths {
				state, word := GP64(), GP64()
				RORXQ(U8(58), p.history, state)
				SHRXQ(state, p.decisions.Offset(-8*step), word)
				SHLQ(U8(63), word)
				SHRQ(U8(1), p.history)
				ORQ(word, p.history)
			}
		}
		for _, p := range paths {
			top := GP64()
			MOVQ(p.history, top)
			SHRQ(U8(56), top)
			MOVBQZX(reversed.Idx(top, 1), top)
			DECQ(p.dst.Base)
			MOVB(top.As8(), p.dst)
			SUBQ(U8(64), p.decisions.Base)
		}
	})
	SHRQ(U8(58), late.history)
	done(late.history)
}
