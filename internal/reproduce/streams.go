package reproduce

import (
	"iter"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/theory"
	"github.com/stsdr/stsdr/internal/vec"
)

// A scheme has an SINR and a rate on each channel. Its link gives the antennas.
type scheme struct {
	name string
	link
	streams func(h mat.CMatrix, snr float64) theory.Streams // nil measures the link's own decoder
}

type streamsKey struct {
	name string
	snr  float64
}

type streamMeans struct{ sinr, rate Estimate }

// sinr is the linear mean over symbols and channels, in dB.
func (s scheme) sinr(l *Lab, snr float64) Estimate { return s.means(l, snr).sinr.through(decibels) }

func (s scheme) rate(l *Lab, snr float64) Estimate { return s.means(l, snr).rate }

func (s scheme) means(l *Lab, snr float64) streamMeans {
	key := streamsKey{s.name, snr}
	if known, ok := l.means[key]; ok {
		return known
	}
	l.report()
	var code codes.Code
	source := simulation | formula
	if s.streams == nil {
		code, source = s.build(l), simulation
	}
	var sinr, rate [replicates]float64
	var workers sync.WaitGroup
	for i := 0; i < replicates && !l.stopped(); i++ {
		workers.Go(func() { sinr[i], rate[i] = s.replicate(l, code, l.replicaSeed(i), linear(snr)) })
	}
	if workers.Wait(); l.stopped() {
		return streamMeans{unknown(), unknown()}
	}
	l.means[key] = streamMeans{mean(sinr[:], source), mean(rate[:], source)}
	return l.means[key]
}

func (s scheme) replicate(l *Lab, code codes.Code, seed uint64, snr float64) (sinr, rate float64) {
	streams := s.streams
	if streams == nil {
		streams = newProbe(code, seed).streams
	}
	for h := range s.channels(l, seed) {
		on := streams(h, snr)
		sinr, rate = sinr+on.MeanSINR(), rate+on.Rate()
	}
	return sinr / float64(l.Draws), rate / float64(l.Draws)
}

// channels yields one replicate's Rayleigh channels, all in the same matrix.
func (k link) channels(l *Lab, seed uint64) iter.Seq[mat.CMatrix] {
	return func(yield func(mat.CMatrix) bool) {
		random, h := rand.New(rand.NewPCG(seed, 0)), mat.NewCDense(k.spec.Rx, k.spec.Tx, nil)
		for draw := 0; draw < l.Draws && l.ctx.Err() == nil; draw++ {
			for i := range h.RawCMatrix().Data {
				h.RawCMatrix().Data[i] = complex(random.NormFloat64(), random.NormFloat64()) / math.Sqrt2
			}
			if !yield(h) {
				return
			}
		}
	}
}

// regularisedBER is that of precoded SM with QPSK on the link's antennas, if its
// precoder is MMSE rather than the plain inverse.
func (k link) regularisedBER(l *Lab, snr float64) Estimate {
	var ber [replicates]float64
	for i := range ber {
		for h := range k.channels(l, l.replicaSeed(i)) {
			ber[i] += theory.RegularisedSMErrorRate(h, linear(snr)) / float64(l.Draws)
		}
	}
	if l.stopped() {
		return unknown()
	}
	return mean(ber[:], simulation|formula)
}

const probeBlocks = 256

// A probe measures SINRs at a decoder's output, from many blocks on one channel.
type probe struct {
	shape            codes.Shape
	encoder          codes.Encoder
	decoder          codes.Decoder
	random           *rand.Rand
	noise            vec.Noise
	h, known, tx, rx codes.Batch
	bits             []byte
	llr              []float32
	sent, decoded    []complex64
}

func newProbe(code codes.Code, seed uint64) *probe {
	const n = probeBlocks
	spec, shape := code.Spec(), code.Shape()
	p := &probe{
		shape: shape, encoder: code.NewEncoder(n), decoder: code.NewDecoder(n), random: rand.New(rand.NewPCG(seed, 1)),
		h: codes.NewBatch(spec.Rx, spec.Tx, n), known: codes.NewBatch(shape.KnownRows, shape.KnownCols, n),
		tx: codes.NewBatch(spec.Tx, shape.Slots, n), rx: codes.NewBatch(spec.Rx, shape.Slots, n),
		bits: make([]byte, shape.Bits*n), llr: make([]float32, shape.Bits*n),
		sent: make([]complex64, n), decoded: make([]complex64, len(shape.Symbols)*n),
	}
	p.noise.Seed(seed, 2)
	return p
}

func (p *probe) streams(h mat.CMatrix, snr float64) theory.Streams {
	p.send(h, float32(1/snr))
	s, bits := theory.Streams{Slots: p.shape.Slots}, p.bits
	for k, mod := range p.shape.Symbols {
		mod.Map(p.sent, bits[:mod.Bits()*probeBlocks])
		bits = bits[mod.Bits()*probeBlocks:]
		s.SINR = append(s.SINR, fitSINR(p.sent, p.decoded[k*probeBlocks:]))
	}
	return s
}

func (p *probe) send(h mat.CMatrix, noise float32) {
	rows, cols := h.Dims()
	for path := range rows * cols {
		plane, gain := p.h.Data[p.h.Offset(path/cols, path%cols):], complex64(h.At(path/cols, path%cols))
		for i := range probeBlocks {
			plane[i] = gain
		}
	}
	known := p.h
	if precoder, ok := p.encoder.(codes.Precoder); ok && p.shape.CSI.Precoded() {
		known = p.known
		precoder.SetChannel(p.h, noise)
		precoder.Effective(known, p.h)
	}
	p.decoder.SetChannel(known, noise)
	for i := range p.bits {
		p.bits[i] = byte(p.random.Uint32() & 1)
	}
	p.encoder.Encode(p.tx, p.bits)
	terms := make([]vec.Term, cols)
	for slot := range p.shape.Slots {
		for n := range rows {
			for m := range terms {
				terms[m] = vec.Term{W: p.h.Offset(n, m), X: p.tx.Offset(m, slot)}
			}
			vec.Combine(p.rx.Data[p.rx.Offset(n, slot):][:probeBlocks], p.h.Data, p.tx.Data, terms)
		}
	}
	p.noise.Add(p.rx.Data, float32(math.Sqrt(float64(noise))))
	p.decoder.Decode(p.llr, p.decoded, p.rx)
}

// fitSINR fits decoded as a multiple of sent. It takes off the bias that a fit to so
// few samples has.
func fitSINR(sent, decoded []complex64) float64 {
	var cross, energy, total complex128
	for i := range sent {
		x, y := complex128(sent[i]), complex128(decoded[i])
		cross, energy, total = cross+y*cmplx.Conj(x), energy+x*cmplx.Conj(x), total+y*cmplx.Conj(y)
	}
	signal, n := real(cross*cmplx.Conj(cross))/real(energy), float64(len(sent))
	return (signal/(real(total)-signal)*(n-2) - 1) / n
}
