// Package baseband is the air format: a streaming Transmitter and Receiver that
// carry frames of bytes over OFDM, with a space-time code on each subcarrier.
// docs/air-format.md specifies it.
package baseband

import (
	"fmt"
	"sort"

	"github.com/stsdr/stsdr/baseband/internal/fec"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/internal/ofdm"
)

// Lengths in OFDM symbols.
const (
	headerSymbols  = 4
	usualSymbols   = 128 // of payload
	payloadSymbols = 512 // at most
)

// What a simulator needs to know in order to set an SNR.
const (
	Level     = ofdm.Level     // mean |x|² that each antenna sends
	Occupancy = ofdm.Occupancy // share of the sample rate that the signal fills
)

// Subcarriers returns the frequency of each lane of a channel estimate, in
// cycles per sample from the carrier.
func Subcarriers() []float64 {
	var frequencies []float64
	for _, k := range ofdm.DataCarriers() {
		frequencies = append(frequencies, float64(k)/ofdm.Size)
	}
	return frequencies
}

// FrameLengths returns the payload, in bytes, of a frame of the usual duration
// (128 OFDM symbols of payload) and of the longest.
func FrameLengths(code codes.Code, rate FEC) (usual, longest int) {
	shape := code.Shape()
	capacity := func(symbols int) int {
		bits := symbols / shape.Slots * rowBits(shape)
		return sort.Search(MaxLength, func(length int) bool { return rate.codedBits(length+1) > bits })
	}
	return capacity(usualSymbols), capacity(payloadSymbols)
}

// A row is one block on every lane.
func rowBlocks(s codes.Shape) int { return ofdm.Lanes / s.Span }
func rowBits(s codes.Shape) int   { return rowBlocks(s) * s.Bits }

// A scheme is a code made ready for the lanes of the waveform.
type scheme struct {
	code        codes.Code
	spec        codes.Spec
	shape       codes.Shape
	interleaver fec.Interleaver
	encoder     codes.Encoder // these two are made on first use
	decoder     codes.Decoder
}

// schemes keeps those in use, so that a frame allocates nothing.
type schemes map[codes.Spec]*scheme

func (cache *schemes) get(spec codes.Spec) (*scheme, error) {
	if s := (*cache)[spec]; s != nil {
		return s, nil
	}
	code, err := catalog.New(spec)
	if err != nil {
		return nil, err
	}
	if *cache == nil || len(*cache) >= 16 {
		*cache = schemes{}
	}
	shape := code.Shape()
	s := &scheme{code: code, spec: code.Spec(), shape: shape, interleaver: fec.NewInterleaver(shape.Bits, rowBlocks(shape))}
	(*cache)[spec] = s
	return s, nil
}

// A layout says at which symbol, counted from the header's first, each part of a
// frame starts. A part that is absent is empty.
type layout struct {
	sounding int // pilots from each antenna, if the code's own are not those
	pilots   int // from each antenna of the code, or matched to each receive antenna
	gain     int // a known block through a precoder
	payload  int
	end      int
	rows     int
}

func newLayout(h *Header, s *scheme) (layout, error) {
	l := layout{sounding: headerSymbols, pilots: headerSymbols}
	precoded := s.shape.CSI.Precoded()
	if h.Sounding && (precoded || s.spec.Tx != h.Antennas) {
		l.pilots += pilotSymbols(h.Antennas)
	}
	if precoded {
		l.gain = l.pilots + pilotSymbols(s.spec.Rx)
		l.payload = l.gain + s.shape.Slots
	} else {
		l.gain = l.pilots + pilotSymbols(s.spec.Tx)
		l.payload = l.gain
	}
	l.rows = (h.FEC.codedBits(h.Length) + rowBits(s.shape) - 1) / rowBits(s.shape)
	l.end = l.payload + l.rows*s.shape.Slots
	if l.end-l.payload > payloadSymbols || h.Length > MaxLength {
		_, longest := FrameLengths(s.code, h.FEC)
		return l, fmt.Errorf("a frame of %v with FEC %v holds at most %d bytes, not %d", s.spec, h.FEC, longest, h.Length)
	}
	return l, nil
}

func samplesUpTo(symbol int) int { return ofdm.Preamble + symbol*ofdm.Symbol }
