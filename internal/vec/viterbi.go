package vec

import "math/bits"

// The K=7 code's generators, 133 and 171 octal, with the newest input bit in
// the register's lowest place.
const (
	Poly0 = 0b1101101
	Poly1 = 0b1001111
)

// Viterbi finds the likeliest input of the K=7 code that starts and ends in
// state 0. soft holds two values a step, within ±127, positive for 0, and
// scratch one word a step. All but the six tail bits go to dst in the order of
// UnpackBits; len(soft) is 2·(8·len(dst) + 6).
func Viterbi(dst []byte, soft []int8, scratch []uint64) {
	steps := len(soft) / 2
	var metric, next [64]int32
	for s := 1; s < 64; s++ {
		metric[s] = -8192
	}
	for t := range steps {
		var decisions uint64
		for s := range uint(64) {
			branch := int32(soft[2*t])*int32(1-2*(bits.OnesCount(s&Poly0)&1)) +
				int32(soft[2*t+1])*int32(1-2*(bits.OnesCount(s&Poly1)&1))
			low, high := metric[s>>1]+branch, metric[s>>1|32]-branch
			next[s] = max(low, high)
			if high > low {
				decisions |= 1 << s
			}
		}
		metric, scratch[t] = next, decisions
	}
	clear(dst)
	var state uint
	for t := steps - 1; t >= 6; t-- {
		oldest := uint(scratch[t]>>state) & 1
		dst[(t-6)/8] |= byte(oldest) << ((t - 6) % 8)
		state = state>>1 | oldest<<5
	}
}
