package fec

import (
	"bytes"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/stsdr/stsdr/internal/property"
	"github.com/stsdr/stsdr/internal/vec"
)

// Each rate has the puncturing matrix of IEEE 802.11, and the Eb/N0 at which
// published curves for soft decisions cross a BER of about 5e-4.
var rates = []struct {
	pattern Pattern
	keep    [2]string
	rate    float64
	ebN0    float64
}{
	{Half, [2]string{"1", "1"}, 1. / 2, 3},
	{TwoThirds, [2]string{"11", "10"}, 2. / 3, 3.4},
	{ThreeQuarters, [2]string{"110", "101"}, 3. / 4, 3.9},
}

// convolve is the code by its definition: a generator's highest bit meets the newest input.
func convolve(data []byte, keep [2]string) (coded []byte) {
	for i := range 8*len(data) + 6 {
		for g, generator := range []int{0o133, 0o171} {
			var sum byte
			for delay := range 7 {
				if at := i - delay; at >= 0 && at < 8*len(data) {
					sum ^= data[at/8] >> (at % 8) & byte(generator>>(6-delay)) & 1
				}
			}
			if keep[g][i%len(keep[g])] == '1' {
				coded = append(coded, sum)
			}
		}
	}
	return coded
}

func TestCodeMatchesTheStandard(t *testing.T) {
	var d Decoder
	property.Check(t, func(t *rapid.T) {
		data := rapid.SliceOfN(rapid.Byte(), 0, 70).Draw(t, "data")
		for _, r := range rates {
			want := convolve(data, r.keep)
			if got := r.pattern.Encode(nil, data); !bytes.Equal(got, want) || r.pattern.CodedBits(len(data)) != len(want) {
				t.Fatalf("rate %.2f: got %v, want %v", r.rate, got, want)
			}
			soft, got := make([]int8, len(want)), make([]byte, len(data))
			for i, bit := range want {
				soft[i] = 127 * (1 - 2*int8(bit))
			}
			soft[rapid.IntRange(0, len(soft)-1).Draw(t, "error")] *= -1
			if d.Decode(got, soft, r.pattern); !bytes.Equal(got, data) {
				t.Fatalf("rate %.2f: one error is not corrected", r.rate)
			}
		}
	})
}

func TestBERInWhiteNoise(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	data, got := make([]byte, 100_000), make([]byte, 100_000)
	for i := range data {
		data[i] = byte(rng.Uint32())
	}
	for _, r := range rates {
		sigma := math.Sqrt(1 / (2 * r.rate * math.Pow(10, r.ebN0/10)))
		coded := r.pattern.Encode(nil, data)
		llr, soft := make([]float32, len(coded)), make([]int8, len(coded))
		for i, bit := range coded {
			llr[i] = float32(1 - 2*float64(bit) + sigma*rng.NormFloat64())
		}
		vec.Soften(soft, llr, Scale(llr))
		new(Decoder).Decode(got, soft, r.pattern)
		wrong := 0
		for i := range data {
			wrong += bits.OnesCount8(data[i] ^ got[i])
		}
		ber := float64(wrong) / float64(8*len(data))
		t.Logf("rate %.2f at %g dB: BER %.2g", r.rate, r.ebN0, ber)
		if ber < 2.5e-4 || ber > 1e-3 {
			t.Error("want a BER within a factor of 2 of 5e-4")
		}
	}
}

func TestInterleaverIsAPermutationThatSeparatesNeighbours(t *testing.T) {
	for _, lanes := range []int{88, 176} {
		for planes := 1; planes <= 72; planes++ {
			places := NewInterleaver(planes, lanes)
			for i, place := range slices.Sorted(slices.Values(places)) {
				if int(place) != i {
					t.Fatalf("%d × %d: no bit goes to place %d", planes, lanes, i)
				}
			}
			if gap := int(places[1]-places[0]) % lanes; min(gap, lanes-gap) < lanes/4 {
				t.Errorf("%d × %d: neighbours are %d lanes apart", planes, lanes, gap)
			}
			coded, sent := make([]byte, len(places)), new(Row[byte])
			heard, back := new(Row[int8]), make([]int8, len(places))
			for i := range coded {
				coded[i] = byte(i % 127)
			}
			places.Interleave(sent, coded)
			for i, b := range sent[:len(places)] {
				heard[i] = int8(b)
			}
			places.Deinterleave(back, heard)
			if !slices.EqualFunc(back, coded, func(a int8, b byte) bool { return byte(a) == b }) {
				t.Fatalf("%d × %d: Deinterleave does not undo Interleave", planes, lanes)
			}
		}
	}
}
