// Package flattest sends random blocks of a code over flat Rayleigh channels, for
// tests and benchmarks that look at the samples.
package flattest

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stsdr/stsdr/codes"
)

// A Link holds one batch of blocks at each of its stages.
type Link struct {
	Code             codes.Code
	Blocks           int
	H, Known, Tx, Rx codes.Batch
	Bits             []byte
	LLR              []float32
	Symbols          []complex64
	Decoder          codes.Decoder

	random *rand.Rand
}

// New draws the channels and the bits.
func New(t interface{ Fatal(...any) }, d codes.Definition, spec codes.Spec, blocks int, seed uint64) *Link {
	code, err := d.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	spec, shape := code.Spec(), code.Shape()
	n := blocks * shape.Span
	l := &Link{
		Code: code, Blocks: blocks, Decoder: code.NewDecoder(n), random: rand.New(rand.NewPCG(seed, 1)),
		H: codes.NewBatch(spec.Rx, spec.Tx, n), Known: codes.NewBatch(shape.KnownRows, shape.KnownCols, n),
		Tx: codes.NewBatch(spec.Tx, shape.Slots, n), Rx: codes.NewBatch(spec.Rx, shape.Slots, n),
		Bits: make([]byte, blocks*shape.Bits), LLR: make([]float32, blocks*shape.Bits),
		Symbols: make([]complex64, blocks*len(shape.Symbols)),
	}
	l.draw(l.H.Data, 1)
	for i := range l.Bits {
		l.Bits[i] = byte(l.random.IntN(2))
	}
	return l
}

func (l *Link) draw(dst []complex64, power float64) {
	size := math.Sqrt(power / 2)
	for i := range dst {
		dst[i] = complex64(complex(size*l.random.NormFloat64(), size*l.random.NormFloat64()))
	}
}

// Run encodes, sends and decodes, with perfect CSI.
func (l *Link) Run(noise float32) {
	encoder := l.Code.NewEncoder(l.H.Lanes)
	copy(l.Known.Data, l.H.Data)
	if precoder, ok := encoder.(codes.Precoder); ok {
		precoder.SetChannel(l.H, noise)
		precoder.Effective(l.Known, l.H)
	}
	encoder.Encode(l.Tx, l.Bits)
	l.draw(l.Rx.Data, float64(noise))
	for at := range l.Rx.Data {
		lane, antenna, slot := at%l.Rx.Lanes, at/l.Rx.Lanes%l.Rx.Rows, at/l.Rx.Lanes/l.Rx.Rows
		for m := range l.Tx.Rows {
			l.Rx.Data[at] += l.H.At(antenna, m)[lane] * l.Tx.At(m, slot)[lane]
		}
	}
	l.Decoder.SetChannel(l.Known, noise)
	l.Decoder.Decode(l.LLR, l.Symbols, l.Rx)
}

// Sent returns the bits of a block, the first one highest.
func (l *Link) Sent(block int) (message int) {
	for at := block; at < len(l.Bits); at += l.Blocks {
		message = 2*message + int(l.Bits[at])
	}
	return message
}

// Decided is like Sent, for the decoder's decisions.
func (l *Link) Decided(block int) (message int) {
	for at := block; at < len(l.LLR); at += l.Blocks {
		message = 2*message + int(math.Float32bits(l.LLR[at])>>31)
	}
	return message
}

// SER returns the share of wrong symbols.
func (l *Link) SER() float64 {
	shape, bits, wrong := l.Code.Shape(), l.Code.Spec().Mod.Bits(), 0
	for block := range l.Blocks {
		errors := l.Sent(block) ^ l.Decided(block)
		for k := range shape.Symbols {
			wrong += min(1, errors>>(shape.Bits-(k+1)*bits)&(1<<bits-1))
		}
	}
	return float64(wrong) / float64(len(l.Symbols))
}

// DecodeJunk decodes samples that no radio should deliver.
func (l *Link) DecodeJunk() {
	junk := []float32{float32(math.NaN()), float32(math.Inf(1)), -3e38, 1e19, 1}
	for i := range l.Rx.Data {
		l.Rx.Data[i] = complex(junk[l.random.IntN(len(junk))], junk[i%len(junk)])
	}
	l.Decoder.Decode(l.LLR, l.Symbols, l.Rx)
}

// Benchmark times Decode on a channel that stays.
func (l *Link) Benchmark(b *testing.B, noise float32) {
	l.Run(noise)
	for b.Loop() {
		l.Decoder.Decode(l.LLR, l.Symbols, l.Rx)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*l.Blocks), "ns/block")
}
