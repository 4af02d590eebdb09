package baseband

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/vec"
)

// ErrNoCSI is the error of a precoded frame that is sent without CSI.
var ErrNoCSI = errors.New("this code needs CSI at the transmitter")

// A Transmitter writes frames to a sink. Once it has sent a frame of some code
// and size, others like it allocate nothing.
type Transmitter struct {
	// Offset is how far the other node's carrier lies above this one's, in cycles
	// per sample. Frames move by the nearest whole number of subcarriers, so that
	// they meet the channel where CSI was measured.
	Offset float64

	out     *modulator
	schemes schemes
	header  packedHeader
	bits    bitWriter

	x, streams, matched codes.Batch
	terms               []vec.Term
	scale               [ofdm.Lanes]float32
}

// NewTransmitter returns a transmitter that uses all of the sink's antennas.
func NewTransmitter(sink frontend.Sink) *Transmitter {
	return &Transmitter{out: newModulator(sink)}
}

// Clipped returns how many I and Q values have saturated so far.
func (t *Transmitter) Clipped() int64 { return t.out.clipped }

// Pause writes silence.
func (t *Transmitter) Pause(samples int) error {
	t.out.silence(samples)
	return t.out.finish()
}

// Send writes one frame, and sets the header's Length and Antennas itself. csi is
// the channel that the frame will meet, and is used only by precoded codes.
func (t *Transmitter) Send(h Header, payload []byte, csi *CSI) error {
	h.Length, h.Antennas = len(payload), len(t.out.piece)
	s, l, err := t.plan(&h, csi)
	if err != nil {
		return err
	}
	t.header.pack(&h)
	const reach = ofdm.Inner - 1 // the carrier's leak must stay in the gap
	t.out.preamble(max(-reach, min(reach, int(math.Round(t.Offset*ofdm.Size)))))
	t.sendHeader()
	if l.pilots > l.sounding {
		t.sendPilots(h.Antennas)
	}
	if s.encoder == nil {
		s.encoder = s.code.NewEncoder(ofdm.Lanes)
	}
	if precoder, ok := s.encoder.(codes.Precoder); ok {
		t.sendMatchedPilots(csi.H)
		precoder.SetChannel(csi.H, csi.Noise)
		t.x.Resize(s.spec.Tx, s.shape.Slots, ofdm.Lanes)
		precoder.Pilot(t.x)
		t.out.send(t.x)
	} else {
		t.sendPilots(s.spec.Tx)
	}
	t.bits.start(&t.header, payload, h.FEC, s)
	t.x.Resize(s.spec.Tx, s.shape.Slots, ofdm.Lanes)
	for row := range l.rows {
		s.encoder.Encode(t.x, t.bits.planesOf(row))
		t.out.send(t.x)
	}
	return t.out.finish()
}

// plan checks a frame, and completes its code.
func (t *Transmitter) plan(h *Header, csi *CSI) (s *scheme, l layout, err error) {
	if h.FEC > Rate3of4 || h.Sequence < 0 || h.Sequence > MaxSequence {
		return nil, l, fmt.Errorf("a header cannot hold FEC %v with sequence number %d", h.FEC, h.Sequence)
	}
	if h.Code.FastFading {
		return nil, l, errors.New("the air format has no fast fading")
	}
	d := definitions[max(0, definitionIndex(h.Code.Name))]
	h.Code.Tx = cmp.Or(h.Code.Tx, min(h.Antennas, d.Tx.Max))
	if s, err = t.schemes.get(h.Code); err != nil {
		return nil, l, err
	}
	h.Code = s.spec
	if s.spec.Tx != h.Antennas && d.Tx.Max != 1 {
		return nil, l, fmt.Errorf("%v needs %d transmit antennas, and there are %d", s.spec, s.spec.Tx, h.Antennas)
	}
	if s.shape.CSI.Precoded() {
		if csi == nil {
			return nil, l, fmt.Errorf("%s: %w", s.spec.Name, ErrNoCSI)
		}
		if csi.H.Rows != s.spec.Rx || csi.H.Cols != s.spec.Tx || csi.H.Lanes != ofdm.Lanes {
			return nil, l, fmt.Errorf("the CSI is for %d transmit and %d receive antennas, but the code is %v", csi.H.Cols, csi.H.Rows, s.spec)
		}
	}
	l, err = newLayout(h, s)
	return s, l, err
}

func (t *Transmitter) sendHeader() {
	t.x.Resize(1, headerSymbols, ofdm.Lanes)
	t.bits.headerSymbol(t.x.At(0, 0), &t.header)
	for symbol := headerSymbols - 1; symbol >= 0; symbol-- {
		vec.MulReal(t.x.At(0, symbol), t.x.At(0, 0), headerSigns[symbol][:])
	}
	t.out.send(t.x)
}

func (t *Transmitter) sendPilots(streams int) {
	t.streams.Resize(streams, 1, ofdm.Lanes)
	for symbol := range pilotSymbols(streams) {
		writePilots(t.streams, symbol)
		t.out.send(t.streams)
	}
}

// sendMatchedPilots sends a stream to each receive antenna through √N·Hᴴ/‖H‖,
// from which the receiver aligns its antennas.
func (t *Transmitter) sendMatchedPilots(h codes.Batch) {
	scale := t.scale[:]
	clear(scale)
	for start := 0; start < len(h.Data); start += h.Lanes {
		vec.AddPower(scale, h.Data[start:])
	}
	vec.Reciprocal(scale, scale, float32(h.Rows))
	for i, square := range scale {
		scale[i] = float32(math.Sqrt(float64(square)))
	}
	t.streams.Resize(h.Rows, 1, ofdm.Lanes)
	t.matched.Resize(h.Cols, 1, ofdm.Lanes)
	for symbol := range pilotSymbols(h.Rows) {
		writePilots(t.streams, symbol)
		for m := range h.Cols {
			t.terms = t.terms[:0]
			for n := range h.Rows {
				t.terms = append(t.terms, vec.Term{W: t.streams.Offset(n, 0), X: h.Offset(n, m), Conj: true})
			}
			out := t.matched.At(m, 0)
			vec.Combine(out, t.streams.Data, h.Data, t.terms)
			vec.MulReal(out, out, scale)
		}
		t.out.send(t.matched)
	}
}
