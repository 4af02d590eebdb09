package baseband

import (
	"fmt"
	"math"
	"slices"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/estimation"
	"github.com/stsdr/stsdr/internal/matrix"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/vec"
	"github.com/stsdr/stsdr/sync"
)

// A decoder takes one frame from a lock to its payload.
type decoder struct {
	spectra  sync.Demodulator
	smoother *estimation.Smoother
	aligner  *estimation.Aligner
	bits     bitReader
	schemes  schemes

	header packedHeader
	frame  Frame
	scheme *scheme
	layout layout
	csi    CSI

	beam             codes.Batch // the channel that the preamble meets
	gram, weights    codes.Batch // for the alignment
	rx, known, paths codes.Batch
	llr              []float32
	symbols          []complex64

	resent bitWriter // for scoring
}

func newDecoder() *decoder {
	carriers := ofdm.DataCarriers()
	return &decoder{smoother: estimation.NewSmoother(carriers), aligner: estimation.NewAligner(carriers)}
}

// load sets d.rx to some symbols of the first so many antennas.
func (d *decoder) load(antennas, first, end int) {
	d.rx.Resize(antennas, end-first, ofdm.Lanes)
	for symbol := first; symbol < end; symbol++ {
		for n := range antennas {
			d.spectra.Symbol(d.rx.At(n, symbol-first), n, symbol)
		}
	}
}

func (d *decoder) readHeader(x [][]complex64, lock sync.Lock) bool {
	d.spectra.Load(x, lock, headerSymbols)
	d.beam.Resize(len(x), 1, ofdm.Lanes)
	for n := range x {
		d.spectra.Channel(d.beam.At(n, 0), x, n)
	}
	d.smoother.Smooth(d.beam)
	d.load(len(x), 0, headerSymbols)
	var combined [ofdm.Lanes]complex64
	for symbol := range headerSymbols {
		for n := range x {
			row := d.rx.At(n, symbol)
			vec.MulConj(row, row, d.beam.At(n, 0))
			vec.MulReal(row, row, headerSigns[symbol][:])
			vec.AddScaled(combined[:], row, 1)
		}
	}
	return d.bits.header(&d.header, combined[:])
}

// plan starts a frame from its header. The frame has no error if it can be decoded.
func (d *decoder) plan(antennas int, lock sync.Lock, options ReceiverOptions) *Frame {
	f := &d.frame
	*f = Frame{CFO: lock.CFO, Level: lock.Power, Samples: samplesUpTo(headerSymbols)}
	if f.Header, f.Err = d.header.unpack(); f.Err != nil {
		return f
	}
	sent, err := d.schemes.get(f.Code)
	if err == nil {
		d.layout, err = newLayout(&f.Header, sent)
	}
	if err != nil {
		f.Err = fmt.Errorf("%w: %w", ErrUnsupported, err)
		return f
	}
	f.Samples = samplesUpTo(d.layout.end)

	spec, definition := sent.spec, &definitions[definitionIndex(f.Code.Name)]
	if !sent.shape.CSI.Precoded() {
		spec.Rx = max(definition.Rx.Min, min(definition.Rx.Max, antennas))
	}
	if slices.Contains(definition.Detectors, options.Detector) {
		spec.Detector = options.Detector
	}
	f.Code = spec
	spec.Hard = f.FEC == Uncoded
	if spec.Rx > antennas {
		f.Err = fmt.Errorf("%w: %s needs %d, and the signal has %d", ErrAntennas, spec.Name, spec.Rx, antennas)
		return f
	}
	d.scheme, f.Err = d.schemes.get(spec)
	return f
}

// decode finishes the frame that plan has started.
func (d *decoder) decode(x [][]complex64, lock sync.Lock, options ReceiverOptions) {
	f, s, l := &d.frame, d.scheme, d.layout
	d.spectra.Load(x, lock, l.end)
	tracking := d.spectra.Track(x)
	unit := lock.Power / Occupancy
	f.CFO, f.Clock = tracking.CFO, tracking.Clock
	f.Signal = unit * float64(vec.Energy(d.beam.Data)) / float64(len(d.beam.Data))
	f.Noise = unit * float64(tracking.Noise)

	if s.decoder == nil {
		s.decoder = s.code.NewDecoder(ofdm.Lanes)
	}
	combiner, precoded := s.decoder.(codes.Combiner)
	aligned := precoded && !options.NoAlignment
	if aligned {
		d.align(tracking.Noise)
	}
	if precoded {
		d.known.Resize(s.shape.KnownRows, s.shape.KnownCols, ofdm.Lanes)
		if blind, ok := combiner.(codes.BlindCombiner); ok && options.BlindGain {
			d.gainFromPower(blind, aligned, tracking.Noise)
		} else {
			d.loadBlocks(l.gain, aligned)
			combiner.Measure(d.known, d.rx)
			d.smoother.Smooth(d.known)
		}
	} else {
		d.estimate(&d.known, s.spec.Rx, s.spec.Tx, l.pilots)
	}
	s.decoder.SetChannel(d.known, tracking.Noise)
	f.Known = d.known
	d.detect(aligned)
	if f.Sounding {
		d.estimate(&d.paths, len(x), f.Antennas, l.sounding)
		d.csi.set(d.paths, tracking.Noise, f)
		f.CSI = &d.csi
	}

	var ok bool
	if f.Payload, ok = d.bits.payload(&d.header, d.llr, f.Length, f.FEC, s); !ok {
		f.Err = ErrChecksum
	}
}

// gainFromPower sets d.known from the payload. It smooths before it takes the
// root, since the power is the smoother of the two and its estimate is unbiased.
func (d *decoder) gainFromPower(combiner codes.BlindCombiner, aligned bool, noise float32) {
	if aligned {
		noise *= vec.Energy(d.weights.Data) / float32(len(d.weights.Data))
	}
	clear(d.known.Data)
	for row := range d.layout.rows {
		d.loadBlocks(d.layout.payload+row*d.scheme.shape.Slots, aligned)
		combiner.AddPower(d.known, d.rx, noise)
	}
	d.smoother.Smooth(d.known)
	for i, sum := range d.known.Data {
		power := float64(max(real(sum), 0)) / float64(d.layout.rows)
		d.known.Data[i] = complex(float32(math.Sqrt(power)), 0)
	}
}

// estimate sets h from the orthogonal pilots that start at a symbol.
func (d *decoder) estimate(h *codes.Batch, antennas, streams, first int) {
	d.load(antennas, first, first+pilotSymbols(streams))
	h.Resize(antennas, streams, ofdm.Lanes)
	readPilots(*h, d.rx)
	d.smoother.Smooth(*h)
}

func (d *decoder) align(noise float32) {
	antennas := d.scheme.spec.Rx
	d.load(antennas, d.layout.pilots, d.layout.gain)
	d.gram.Resize(antennas, antennas, ofdm.Lanes)
	d.weights.Resize(antennas, 1, ofdm.Lanes)
	d.aligner.Fit(d.weights, d.gram, noise*readPilots(d.gram, d.rx))
}

// loadBlocks sets d.rx to the row of blocks that starts at a symbol.
func (d *decoder) loadBlocks(first int, aligned bool) {
	d.load(d.scheme.spec.Rx, first, first+d.scheme.shape.Slots)
	for slot := 0; aligned && slot < d.rx.Cols; slot++ {
		column := d.rx.Columns(slot, 1).Data
		vec.Mul(column, column, d.weights.Data)
	}
}

// detect fills d.llr and the frame's symbols.
func (d *decoder) detect(aligned bool) {
	s, l := d.scheme, d.layout
	blocks, bits := rowBlocks(s.shape), rowBits(s.shape)
	perRow := blocks * len(s.shape.Symbols)
	d.llr, d.symbols = matrix.Grow(d.llr, l.rows*bits), matrix.Grow(d.symbols, l.rows*perRow)
	var distance float64
	for row := range l.rows {
		d.loadBlocks(l.payload+row*s.shape.Slots, aligned)
		x := d.symbols[row*perRow:][:perRow]
		s.decoder.Decode(d.llr[row*bits:][:bits], x, d.rx)
		for k, mod := range s.shape.Symbols {
			distance += float64(mod.Distance(x[k*blocks:][:blocks]))
		}
	}
	d.frame.Symbols, d.frame.Error = d.symbols, distance/float64(len(d.symbols))
}

func (d *decoder) score(sent []byte) (score Score) {
	f, s := &d.frame, d.scheme
	if f.Payload == nil || len(sent) != f.Length {
		return score
	}
	d.resent.start(&d.header, sent, f.FEC, s)
	blocks, llr, x := rowBlocks(s.shape), d.llr, d.symbols
	var points [ofdm.Lanes]complex64
	for row := range d.layout.rows {
		bits := d.resent.planesOf(row)
		score.BitErrors += vec.CountErrors(llr[:len(bits)], bits)
		llr = llr[len(bits):]
		for _, mod := range s.shape.Symbols {
			mod.Map(points[:blocks], bits)
			vec.AddScaled(points[:blocks], x, -1)
			score.Error += float64(vec.Energy(points[:blocks]))
			bits, x = bits[mod.Bits()*blocks:], x[blocks:]
		}
	}
	score.Bits, score.Symbols = len(d.llr), len(d.symbols)
	return score
}
