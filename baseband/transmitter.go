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
	bits    bitWriter

	header, copyHeader packedHeader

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

// Flush ends a burst. A switch's plan starts again with the next.
func (t *Transmitter) Flush() error {
	t.out.written = 0
	return t.out.sink.Flush()
}

// Send writes one frame, and sets the header's Length itself. Antennas defaults to
// the sink's with Radios, and else to the code's. csi is the channel that the frame
// will meet, and is used only by precoded codes.
func (t *Transmitter) Send(h Header, payload []byte, csi *CSI) error {
	h.Length = len(payload)
	s, l, err := t.plan(&h)
	if err != nil {
		return err
	}
	if s.encoder == nil {
		s.encoder = s.code.NewEncoder(s.lanes)
	}
	if precoder, ok := s.encoder.(codes.Precoder); ok {
		if csi == nil {
			return fmt.Errorf("%s: %w", s.spec.Name, ErrNoCSI)
		}
		paths := csi.Paths(s.spec, h.Array)
		if paths.Data == nil {
			return fmt.Errorf("the CSI is for %d transmit and %d receive antennas, but the code is %v on %v", csi.H.Cols, csi.H.Rows, s.spec, h.Array)
		}
		precoder.SetChannel(paths, csi.Noise)
	}
	t.header.pack(&h)
	t.bits.start(&t.header, payload, h.FEC, s)
	if h.Array == Switch {
		t.sendCopies(&h, s, l, csi)
	} else {
		t.sendPhysical(&h, &t.header, s, l, csi, 0)
	}
	return t.out.finish()
}

// Samples returns how long a frame is on the air. The header needs its Length.
func (t *Transmitter) Samples(h Header) (int, error) {
	_, l, err := t.plan(&h)
	return l.samples, err
}

// plan checks a frame, and completes its header.
func (t *Transmitter) plan(h *Header) (s *scheme, l layout, err error) {
	if h.FEC > Rate3of4 || h.Sequence < 0 || h.Sequence > MaxSequence {
		return nil, l, fmt.Errorf("a header cannot hold FEC %v with sequence number %d", h.FEC, h.Sequence)
	}
	if h.Code.FastFading {
		return nil, l, errors.New("the air format has no fast fading")
	}
	d, chains := &definitions[max(0, definitionIndex(h.Code.Name))], len(t.out.piece)
	if h.Array == Radios {
		h.Antennas = chains
	} else if h.Antennas = cmp.Or(h.Antennas, h.Code.Tx, d.Tx.Min); chains != 1 {
		return nil, l, fmt.Errorf("%v uses one radio chain, and there are %d", h.Array, chains)
	}
	h.Code.Tx = cmp.Or(h.Code.Tx, min(h.Antennas, d.Tx.Max))
	if s, err = t.schemes.get(h, h.Code); err != nil {
		return nil, l, err
	}
	h.Code = s.spec
	l, err = newLayout(h, s)
	return s, l, err
}

// sendCopies fills one round of the switch's ports, from the next change of port on.
func (t *Transmitter) sendCopies(h *Header, s *scheme, l layout, csi *CSI) {
	dwell := int64(SwitchPlan(h.Antennas, s.spec.Rx).TxDwell)
	if h.Antennas > 1 {
		t.out.silence(int((dwell - t.out.written%dwell) % dwell))
	}
	for slot := range l.samples / slotSamples {
		port := int(t.out.written / dwell % int64(h.Antennas))
		t.copyHeader.stamp(&t.header, port, slot)
		t.out.silence(slotMargin)
		t.sendPhysical(h, &t.copyHeader, s, l, csi, port)
		t.out.silence(slotSamples - slotMargin - samplesUpTo(l.end))
	}
}

// sendPhysical sends a frame as the radio chains carry it. port is a switch's.
func (t *Transmitter) sendPhysical(h *Header, header *packedHeader, s *scheme, l layout, csi *CSI, port int) {
	const reach = ofdm.Inner - 1 // the carrier's leak must stay in the gap
	t.out.preamble(max(-reach, min(reach, int(math.Round(t.Offset*ofdm.Size)))))
	t.sendHeader(header)
	if l.pilots > l.sounding {
		t.sendPilots(h.Array.Chains(h.Antennas))
	}
	if precoder, ok := s.encoder.(codes.Precoder); ok {
		t.sendMatchedPilots(csi.H.Columns(port, h.Array.Chains(csi.H.Cols)))
		t.x.Resize(s.spec.Tx, s.shape.Slots, s.lanes)
		precoder.Pilot(t.x)
		t.sendBlocks(h, port)
	} else {
		t.sendPilots(h.Array.Chains(s.spec.Tx))
	}
	t.x.Resize(s.spec.Tx, s.shape.Slots, s.lanes)
	for row := range l.rows {
		s.encoder.Encode(t.x, t.bits.planesOf(row))
		t.sendBlocks(h, port)
	}
}

// sendBlocks puts t.x on the array. In a slice, an antenna has all of the power.
func (t *Transmitter) sendBlocks(h *Header, port int) {
	x, boost := t.x, amplitude(float64(t.x.Rows))
	if h.Array == Radios {
		t.out.send(x)
		return
	}
	t.streams.Resize(1, 1, ofdm.Lanes)
	band := t.streams.Data
	for slot := range x.Cols {
		if h.Array == Switch {
			vec.Affine(band, x.At(port%x.Rows, slot), boost, 0, 0)
		} else {
			clear(band)
			for slice := range x.Rows * h.Code.Rx {
				vec.AddScaled(band[slice*x.Lanes:][:x.Lanes], x.At(slice/h.Code.Rx, slot), boost)
			}
			vec.Mul(band, band, sliceSigns[:])
		}
		t.out.send(t.streams)
	}
}

func (t *Transmitter) sendHeader(header *packedHeader) {
	t.x.Resize(1, headerSymbols, ofdm.Lanes)
	t.bits.headerSymbol(t.x.At(0, 0), header)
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
