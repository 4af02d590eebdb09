package baseband

import (
	"fmt"
	"math"
	mathbits "math/bits"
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
	physical *physical
	radios   radiosView
	subband  subbandView
	switched switchView
	bits     bitReader
	schemes  schemes

	header packedHeader
	plan   plan
	frame  Frame
	csi    CSI

	rx, known, paths codes.Batch
	llr              []float32
	symbols          []complex64

	// For scoring.
	resent  bitWriter
	decided []byte
}

func (d *decoder) readHeader(x [][]complex64, lock sync.Lock) bool {
	var combined [ofdm.Lanes]complex64
	d.physical.header(combined[:], x, lock)
	return d.bits.header(&d.header, combined[:])
}

// begin starts a frame from d.header. The frame has no error if it can be decoded.
func (d *decoder) begin(chains int, level float64, options ReceiverOptions) *Frame {
	f, p := &d.frame, &d.plan
	*f = Frame{Level: level, Samples: samplesUpTo(headerSymbols)}
	if f.Header, f.Err = d.header.unpack(); f.Err != nil {
		return f
	}
	p.Header = f.Header
	sent, err := d.schemes.get(&p.Header, p.Code)
	if err == nil {
		p.layout, err = newLayout(&p.Header, sent)
	}
	if err != nil {
		f.Err = fmt.Errorf("%w: %w", ErrUnsupported, err)
		return f
	}
	f.Samples = p.layout.samples

	spec, definition := sent.spec, &definitions[definitionIndex(p.Code.Name)]
	p.aligned = sent.shape.CSI.Precoded() && !options.NoAlignment
	if p.Array == Radios && !sent.shape.CSI.Precoded() {
		spec.Rx = max(definition.Rx.Min, min(definition.Rx.Max, chains))
	}
	if slices.Contains(definition.Detectors, options.Detector) {
		spec.Detector = options.Detector
	}
	if f.Code = spec; p.Array.Chains(spec.Rx) > chains {
		f.Err = fmt.Errorf("%w: %s needs %d, and the signal has %d", ErrAntennas, spec.Name, spec.Rx, chains)
		return f
	}
	if spec.Hard = p.FEC == Uncoded; p.Array == Switch && spec.Tx == 1 {
		spec.Rx *= p.Antennas
	}
	if p.scheme, err = d.schemes.get(&p.Header, spec); err != nil {
		f.Err = fmt.Errorf("%w: %w", ErrUnsupported, err)
	}
	return f
}

// measure tracks the physical frame whose header has just been read.
func (d *decoder) measure(x [][]complex64, lock sync.Lock) (intact bool) {
	f, unit := &d.frame, lock.Power/Occupancy
	tracking := d.physical.track(x, lock, d.plan.layout.end)
	f.CFO, f.Clock = tracking.CFO, tracking.Clock
	f.Signal, f.Noise = unit*float64(d.physical.signal), unit*float64(d.physical.noise)
	return tracking.Intact
}

// view returns the view of a measured frame that is not a switch's.
func (d *decoder) view() view {
	if d.plan.Array == Subband {
		d.subband.start(d.physical, &d.plan)
		return &d.subband
	}
	d.radios.start(d.physical, &d.plan)
	return &d.radios
}

// decode finishes the frame.
func (d *decoder) decode(v view, options ReceiverOptions) {
	f, s := &d.frame, d.plan.scheme
	if s.decoder == nil {
		s.decoder = s.code.NewDecoder(s.lanes)
	}
	if combiner, precoded := s.decoder.(codes.Combiner); precoded {
		d.findGain(v, combiner, options.BlindGain)
	} else {
		v.channel(&d.known)
	}
	s.decoder.SetChannel(d.known, v.noisePower())
	f.Known = d.known
	d.detect(v)
	f.Received = d.rx
	if f.Sounding {
		v.sounding(&d.paths)
		d.csi.set(d.paths, f)
		f.CSI = &d.csi
	}
	var ok bool
	if f.Payload, ok = d.bits.payload(&d.header, f.Length, f.FEC); !ok {
		f.Err = ErrChecksum
	}
}

func (d *decoder) loadRow(v view, first, row int) {
	slots := d.plan.scheme.shape.Slots
	v.load(&d.rx, first+row*slots, first+(row+1)*slots)
}

// findGain sets d.known for a combiner, from the gain block or from the payload.
func (d *decoder) findGain(v view, combiner codes.Combiner, fromPayload bool) {
	s, l := d.plan.scheme, d.plan.layout
	if s.smoother == nil {
		s.smoother = d.physical.smoother
		if s.lanes < ofdm.Lanes {
			s.smoother = estimation.NewSmoother(ofdm.DataCarriers()[:s.lanes])
		}
	}
	d.known.Resize(s.shape.KnownRows, s.shape.KnownCols, s.lanes)
	blind, ok := combiner.(codes.BlindCombiner)
	if !ok || !fromPayload {
		d.loadRow(v, l.gain, 0)
		combiner.Measure(d.known, d.rx)
		s.smoother.Smooth(d.known)
		return
	}
	clear(d.known.Data)
	for row := range l.rows {
		d.loadRow(v, l.payload, row)
		blind.AddPower(d.known, d.rx, v.noisePower())
	}
	s.smoother.Smooth(d.known) // before the root: the power is smoother, and unbiased
	for i, sum := range d.known.Data {
		d.known.Data[i] = complex(float32(math.Sqrt(float64(max(real(sum), 0))/float64(l.rows))), 0)
	}
}

// detect gives d.bits its ratios, and fills the frame's symbols.
func (d *decoder) detect(v view) {
	s, l := d.plan.scheme, d.plan.layout
	blocks, bits := s.blocks(), s.rowBits()
	perRow := blocks * len(s.shape.Symbols)
	group := 8 >> min(3, mathbits.TrailingZeros(uint(bits))) // rows that make whole bytes
	d.llr, d.symbols = matrix.Grow(d.llr, group*bits), matrix.Grow(d.symbols, l.rows*perRow)
	interleaver := s.interleaver
	if d.bits.start(l.rows * bits); d.plan.FEC == Uncoded {
		interleaver = nil
	}
	var distance float64
	for row := range l.rows {
		d.loadRow(v, l.payload, row)
		x := d.symbols[row*perRow:][:perRow]
		llr := d.llr[:(row%group+1)*bits]
		s.decoder.Decode(llr[len(llr)-bits:], x, d.rx)
		if len(llr) == len(d.llr) || row == l.rows-1 {
			d.bits.take(llr, interleaver)
		}
		for k, mod := range s.shape.Symbols {
			distance += float64(mod.Distance(x[k*blocks:][:blocks]))
		}
	}
	d.frame.Symbols, d.frame.Error = d.symbols, distance/float64(len(d.symbols))
}

func (d *decoder) score(sent []byte) (score Score) {
	f, s := &d.frame, d.plan.scheme
	if f.Payload == nil || len(sent) != f.Length {
		return score
	}
	d.resent.start(&d.header, sent, f.FEC, s)
	blocks, x := s.blocks(), d.symbols
	d.decided = matrix.Grow(d.decided, s.rowBits()+8)
	var points [ofdm.Lanes]complex64
	for row := range d.plan.layout.rows {
		bits := d.resent.planesOf(row)
		score.BitErrors += d.bits.errors(row*len(bits), bits, d.decided)
		for _, mod := range s.shape.Symbols {
			mod.Map(points[:blocks], bits)
			vec.AddScaled(points[:blocks], x, -1)
			score.Error += float64(vec.Energy(points[:blocks]))
			bits, x = bits[mod.Bits()*blocks:], x[blocks:]
		}
	}
	score.Bits, score.Symbols = d.bits.taken, len(d.symbols)
	return score
}
