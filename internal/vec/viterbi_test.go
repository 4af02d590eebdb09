package vec

import (
	"bytes"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/stsdr/stsdr/internal/property"
)

// encode is the textbook encoder: octal generators, the newest bit highest. It
// returns +1 for 0 and −1 for 1.
func encode(data []byte) (signs []int) {
	register := 0
	for i := range 8*len(data) + 6 {
		register >>= 1
		if i/8 < len(data) {
			register |= int(data[i/8]>>(i%8)&1) << 6
		}
		for _, generator := range []int{0o133, 0o171} {
			sign := 1
			for taps := register & generator; taps != 0; taps &= taps - 1 {
				sign = -sign
			}
			signs = append(signs, sign)
		}
	}
	return signs
}

func decode(soft []int8) []byte {
	data := make([]byte, (len(soft)/2-6)/8)
	Viterbi(data, soft, make([]uint64, len(soft)/2))
	return data
}

func agreement(signs []int, soft []int8) (sum int) {
	for i, s := range signs {
		sum += s * int(soft[i])
	}
	return sum
}

func TestViterbiIsMaximumLikelihood(t *testing.T) {
	codewords := map[int][][]int{}
	for v := range 1 << 16 {
		codewords[2] = append(codewords[2], encode([]byte{byte(v), byte(v >> 8)}))
		if v < 1<<8 {
			codewords[1] = append(codewords[1], encode([]byte{byte(v)}))
		}
	}
	paths(t, func(t *testing.T) {
		property.Check(t, func(t *rapid.T) {
			size := rapid.IntRange(1, 2).Draw(t, "bytes")
			soft := rapid.SliceOfN(rapid.Int8Range(-127, 127), 16*size+12, 16*size+12).Draw(t, "soft")
			best := math.MinInt
			for _, signs := range codewords[size] {
				best = max(best, agreement(signs, soft))
			}
			if got := agreement(encode(decode(soft)), soft); got != best {
				t.Fatalf("decoded a path of metric %d; the best has %d", got, best)
			}
		})
	})
}

func TestViterbiCorrectsALongFrameAtFullScale(t *testing.T) {
	data := newArena(1).bytes(6000, 256)
	var soft []int8
	for i, s := range encode(data) {
		if i%100 < 4 { // the free distance is 10
			s = -s
		}
		soft = append(soft, int8(127*s))
	}
	paths(t, func(t *testing.T) {
		if !bytes.Equal(decode(soft), data) {
			t.Error("errors remain")
		}
	})
}
