package sweep

import (
	"context"
	"encoding/binary"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/vec"
)

// These sizes decide which random numbers a block gets: a change to one needs
// a new version of the sweep file.
const (
	chunkBlocks = 2048 // blocks that share a seed; the stopping rule looks at whole chunks
	batchBlocks = 256
	wordBlocks  = 64 // the blocks of one word of a bit plane, and a large array's batch
	largeArray  = 32 // paths
)

// A simulator passes batches of blocks through one code and a flat channel.
type simulator struct {
	code    codes.Code
	shape   codes.Shape
	blocks  int // in a batch
	encoder codes.Encoder
	decoder codes.Decoder

	data  rand.PCG
	noise vec.Noise

	h, estimate, known, tx, rx codes.Batch
	paths                      [][]vec.Term // for each plane of rx
	sent, decided              []byte       // packed planes
	bits                       []byte
	llr                        []float32
	symbols                    []complex64
	endsSymbol                 []bool // for each plane of bits
}

func newSimulator(code codes.Code) *simulator {
	spec, shape, blocks := code.Spec(), code.Shape(), batchBlocks
	if spec.Tx*spec.Rx > largeArray {
		blocks = wordBlocks
	}
	lanes, size := blocks*shape.Span, blocks*shape.Bits
	s := &simulator{
		code: code, shape: shape, blocks: blocks, encoder: code.NewEncoder(lanes), decoder: code.NewDecoder(lanes),
		h: codes.NewBatch(spec.Rx, spec.Tx, lanes), estimate: codes.NewBatch(spec.Rx, spec.Tx, lanes),
		known: codes.NewBatch(shape.KnownRows, shape.KnownCols, lanes),
		tx:    codes.NewBatch(spec.Tx, shape.Slots, lanes), rx: codes.NewBatch(spec.Rx, shape.Slots, lanes),
		sent: make([]byte, size/8), decided: make([]byte, size/8), bits: make([]byte, size), llr: make([]float32, size),
		symbols: make([]complex64, blocks*len(shape.Symbols)), endsSymbol: make([]bool, shape.Bits),
	}
	for slot := range shape.Slots {
		for n := range spec.Rx {
			terms := make([]vec.Term, spec.Tx)
			for m := range terms {
				terms[m] = vec.Term{W: s.h.Offset(n, m), X: s.tx.Offset(m, slot)}
			}
			s.paths = append(s.paths, terms)
		}
	}
	plane := -1
	for _, mod := range shape.Symbols {
		plane += mod.Bits()
		s.endsSymbol[plane] = true
	}
	return s
}

// chunk counts the first blocks of one of a point's chunks. It stops short if
// ctx is cancelled.
func (s *simulator) chunk(ctx context.Context, p Point, stream uint64, index int64, blocks int) (c Counts) {
	seeds := rand.NewPCG(stream, uint64(index)*0x9e3779b97f4a7c15)
	s.data.Seed(seeds.Uint64(), seeds.Uint64())
	s.noise.Seed(stream, uint64(index))
	noise := math.Pow(10, -p.SNR/10)
	for ; blocks > 0 && ctx.Err() == nil; blocks -= s.blocks {
		counted, before := min(blocks, s.blocks), s.metrics()
		s.batch(noise, p.CSIMSE)
		s.count(&c, counted)
		c.Metrics += (s.metrics() - before) * int64(counted) / int64(s.blocks)
	}
	return c
}

func (s *simulator) metrics() int64 {
	if counter, ok := s.decoder.(codes.Counter); ok {
		return counter.Metrics()
	}
	return 0
}

// batch sends new bits over new channels, and decides them.
func (s *simulator) batch(noise, csiMSE float64) {
	for i := 0; i < len(s.sent); i += 8 {
		binary.LittleEndian.PutUint64(s.sent[i:], s.data.Uint64())
	}
	vec.UnpackBits(s.bits, s.sent)
	s.noise.Fill(s.h.Data, 1)
	s.shareCSI(float32(noise), csiMSE)
	s.encoder.Encode(s.tx, s.bits)
	for plane, terms := range s.paths {
		vec.Combine(s.rx.Data[plane*s.rx.Lanes:][:s.rx.Lanes], s.h.Data, s.tx.Data, terms)
	}
	s.noise.Add(s.rx.Data, float32(math.Sqrt(noise)))
	s.decoder.Decode(s.llr, s.symbols, s.rx)
	vec.PackSigns(s.decided, s.llr)
}

// shareCSI gives h + ε to the ends that use CSI. A combiner that uses none gets
// the sizes of its gains on the true channel. It finds them from the received
// power, which cannot show that poor CSI has made one negative.
func (s *simulator) shareCSI(noise float32, mse float64) {
	csi := s.h
	if mse > 0 {
		csi = s.estimate
		copy(csi.Data, s.h.Data)
		s.noise.Add(csi.Data, float32(math.Sqrt(mse)))
	}
	if !s.shape.CSI.Precoded() {
		s.decoder.SetChannel(csi, noise)
		return
	}
	precoder := s.encoder.(codes.Precoder)
	precoder.SetChannel(csi, noise)
	if s.shape.CSI&codes.AtReceiver != 0 {
		precoder.Effective(s.known, csi)
	} else {
		precoder.Effective(s.known, s.h)
		for i, gain := range s.known.Data {
			s.known.Data[i] = complex(max(real(gain), -real(gain)), 0)
		}
	}
	s.decoder.SetChannel(s.known, noise)
}

// count adds the first blocks of the batch to c.
func (s *simulator) count(c *Counts, blocks int) {
	failedBefore := c.Failed
	for first := 0; first < blocks; first += wordBlocks {
		counted := ^uint64(0) >> max(0, first+wordBlocks-blocks)
		var errors [wordBlocks]uint8
		var failed, symbol uint64
		for plane, ends := range s.endsSymbol {
			at := (plane*s.blocks + first) / 8
			wrong := (binary.LittleEndian.Uint64(s.sent[at:]) ^ binary.LittleEndian.Uint64(s.decided[at:])) & counted
			failed, symbol = failed|wrong, symbol|wrong
			if ends {
				c.SymbolErrors += int64(bits.OnesCount64(symbol))
				symbol = 0
			}
			for ; wrong != 0; wrong &= wrong - 1 {
				errors[bits.TrailingZeros64(wrong)]++
			}
		}
		for ; failed != 0; failed &= failed - 1 {
			c.Add(s.shape.Bits, int(errors[bits.TrailingZeros64(failed)]))
		}
	}
	clean := int64(blocks) - (c.Failed - failedBefore)
	c.Blocks += clean
	c.Bits += clean * int64(s.shape.Bits)
	c.Symbols += int64(blocks * len(s.shape.Symbols))
}
