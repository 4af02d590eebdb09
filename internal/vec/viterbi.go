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
	steps := 8*len(dst) + tailBits
	soft, decisions := first(soft, 2*steps), first(scratch, steps)
	if useAVX2 {
		viterbiAVX2(decisions, soft, &startMetrics, &branchGains)
	} else {
		viterbiGo(decisions, soft)
	}
	traceBack(dst, decisions[tailBits:])
}

// A path's metric is the sum of the soft values where it sent a 0. State s
// follows s/2 (low) or s/2+32 (high); bit s of a step's decisions is set if high
// is strictly better. Both generators tap both ends of the register, so the four
// branches from j and j+32 to 2j and 2j+1 send one pair of bits or its opposite.
const (
	tailBits    = 6
	unreachable = -4096 // more than a path can make up in six steps
)

var startMetrics = func() (metrics [64]int16) {
	for s := 1; s < len(metrics); s++ {
		metrics[s] = unreachable
	}
	return metrics
}()

// sent returns the code's output when its register holds r.
func sent(r int) (bit0, bit1 int) {
	return bits.OnesCount(uint(r&Poly0)) & 1, bits.OnesCount(uint(r&Poly1)) & 1
}

// branchGains tells the assembly what the two soft values count for on the branch
// from j to 2j: [parity of the step][register][0, or 1 for the opposite bits].
// On odd steps its registers hold j with bits 3 and 4 exchanged.
var branchGains = func() (gains [2][2][2][32]uint8) {
	for j := range 32 {
		bit0, bit1 := sent(2 * j)
		for parity, place := range [2]int{j, j&7 | j&8<<1 | j&16>>1} {
			gains[parity][place/16][bit0][place%16*2] = 1
			gains[parity][place/16][bit1][place%16*2+1] = 1
		}
	}
	return gains
}()

// viterbiGo packs four 15-bit metrics into a word: lane l of word w is state 16l+w.
const (
	lanes    = 0x0001_0001_0001_0001
	laneTops = lanes << 15
	laneBias = 1 << 14
)

// Lane l of butterfly w goes to state 16l+2w, so its bits are the exclusive or of
// those of 16l and of 2w. laneGains[c] holds what the two soft values count for
// in each lane when 2w sends the pair c, and butterflyBits[w] is that pair.
var laneGains, butterflyBits = func() (gains [4][2]uint64, pairs [8]uint8) {
	for c := range gains {
		for l := range 4 {
			bit0, bit1 := sent(16 * l)
			gains[c][0] |= uint64(1^bit0^c&1) << (16 * l)
			gains[c][1] |= uint64(1^bit1^c>>1) << (16 * l)
		}
	}
	for w := range pairs {
		bit0, bit1 := sent(2 * w)
		pairs[w] = uint8(bit0 | bit1<<1)
	}
	return gains, pairs
}()

func viterbiGo(decisions []uint64, soft []int8) {
	var buffers [2][16]uint64
	for s, metric := range startMetrics {
		buffers[0][s%16] |= uint64(laneBias+metric) << (s / 16 * 16)
	}
	for t := range decisions {
		metrics := &buffers[t&1]
		if t%32 == 0 { // a step moves a metric by at most 256
			excess := (metrics[0]&0xffff - laneBias) * lanes
			for w := range metrics {
				metrics[w] -= excess
			}
		}
		var branches [4]uint64
		for c := range branches {
			branches[c] = uint64(soft[2*t])*laneGains[c][0] + uint64(soft[2*t+1])*laneGains[c][1]
		}
		decisions[t] = butterflies(&buffers[(t+1)&1], metrics, &branches)
	}
}

// butterflies makes one step of the trellis and returns its decisions.
func butterflies(next, metrics *[16]uint64, branches *[4]uint64) uint64 {
	var lowWins uint64
	for w := range 8 {
		low, high := interleave(metrics[w], metrics[w+8])
		c := butterflyBits[w] & 3
		same, opposite := branches[c], branches[c^3]
		var even, odd uint64
		next[2*w], even = survivors(low+same, high+opposite)
		next[2*w+1], odd = survivors(low+opposite, high+same)
		lowWins = lowWins>>2 | even>>1 | odd
	}
	return ^lowWins
}

// interleave returns lanes a0, b0, a1, b1 and a2, b2, a3, b3.
func interleave(a, b uint64) (low, high uint64) {
	swapped := (a>>16 ^ b) & 0x0000_ffff_0000_ffff
	a, b = a^swapped<<16, b^swapped
	return uint64(uint32(a)) | b<<32, a>>32 | b>>32<<32
}

// survivors returns each lane's larger metric, and its top bit set where low ≥ high.
func survivors(low, high uint64) (metrics, lowWins uint64) {
	lead := (low | laneTops) - high
	lowWins = lead & laneTops
	return high + lead&(lowWins-lowWins>>15), lowWins
}

// traceBack follows the decisions back from state 0. Each step waits for the one
// before, so the earlier half is traced at the same time, from a guess, and then
// mended until the true path has joined it.
func traceBack(dst []byte, decisions []uint64) {
	half, state := len(dst)/2, 0
	if len(dst) > 2*half {
		dst[2*half], state = traceByte(decisions[16*half:], state)
	}
	if useAVX2 {
		state = traceHalvesAVX2(dst[:2*half], decisions, state)
	} else {
		state = traceHalvesGo(dst[:2*half], decisions, state)
	}
	for i, joined := half-1, false; i >= 0 && !joined; i-- {
		guessed := dst[i]
		dst[i], state = traceByte(decisions[8*i:], state)
		joined = dst[i] == guessed // a byte holds the whole state
	}
}

// traceHalvesGo traces the later half from a state and the earlier from state 0, and
// returns the state in which the later began.
func traceHalvesGo(dst []byte, decisions []uint64, state int) int {
	half, guess := len(dst)/2, 0
	for i := half - 1; i >= 0; i-- {
		dst[half+i], state = traceByte(decisions[8*(half+i):], state)
		dst[i], guess = traceByte(decisions[8*i:], guess)
	}
	return state
}

// traceByte goes back eight steps. Each decision is the bit that left the register then.
func traceByte(decisions []uint64, state int) (found byte, before int) {
	steps := (*[8]uint64)(decisions)
	for k := 7; k >= 0; k-- {
		oldest := int(steps[k]>>(state&63)) & 1
		state, found = state>>1|oldest<<5, found<<1|byte(oldest)
	}
	return found, state
}
