// Package baseband is the air format: a streaming Transmitter and Receiver that
// carry frames of bytes over OFDM, with a space-time code on each subcarrier.
// docs/air-format.md specifies it.
package baseband

import (
	"fmt"
	"sort"

	"github.com/stsdr/stsdr/codes"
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
// (128 OFDM symbols of payload, or a switch's whole slot) and of the longest. The
// array must be able to carry the code.
func FrameLengths(code codes.Code, rate FEC, array Array) (usual, longest int) {
	spec, shape := code.Spec(), code.Shape()
	rowBits := array.lanes(spec.Tx, spec.Rx, shape.Span) / shape.Span * shape.Bits
	capacity := func(symbols int) int {
		bits := symbols / shape.Slots * rowBits
		return sort.Search(MaxLength, func(length int) bool { return rate.codedBits(length+1) > bits })
	}
	if array == Switch {
		longest = capacity(slotSymbols - preface(&Header{Array: Switch}, spec, shape).payload)
		return longest, longest
	}
	return capacity(usualSymbols), capacity(payloadSymbols)
}

// A layout says at which symbol, counted from the header's first, each part of a
// frame starts. A part that is absent is empty.
type layout struct {
	sounding int // pilots from each chain, if the code's own are not those
	pilots   int // from each chain of the code, or matched to each receive antenna
	gain     int // a known block through a precoder
	payload  int
	end      int

	rows    int // a row is one block on every lane
	samples int // on the air, with all of a switch's slots
}

// preface lays out what comes before the payload.
func preface(h *Header, spec codes.Spec, shape codes.Shape) layout {
	l := layout{sounding: headerSymbols, pilots: headerSymbols}
	precoded, chains := shape.CSI.Precoded(), h.Array.Chains(h.Antennas)
	if h.Sounding && (precoded || h.Array.Chains(spec.Tx) != chains) {
		l.pilots += pilotSymbols(chains)
	}
	switch {
	case !precoded:
		l.gain = l.pilots + pilotSymbols(h.Array.Chains(spec.Tx))
	case h.Array == Subband:
		l.gain = l.pilots + pilotSymbols(1)
	default:
		l.gain = l.pilots + pilotSymbols(spec.Rx)
	}
	if l.payload = l.gain; precoded {
		l.payload += shape.Slots
	}
	return l
}

func newLayout(h *Header, s *scheme) (layout, error) {
	l := preface(h, s.spec, s.shape)
	l.rows = (h.FEC.codedBits(h.Length) + s.rowBits() - 1) / s.rowBits()
	l.end = l.payload + l.rows*s.shape.Slots
	if l.samples = samplesUpTo(l.end); h.Array == Switch {
		l.samples = h.Antennas * copies(s.spec.Rx) * slotSamples
	}
	if l.end-l.payload > payloadSymbols || h.Length > MaxLength || h.Array == Switch && l.end > slotSymbols {
		_, longest := FrameLengths(s.code, h.FEC, h.Array)
		return l, fmt.Errorf("a frame of %v with FEC %v holds at most %d bytes, not %d", s.spec, h.FEC, longest, h.Length)
	}
	return l, nil
}

func samplesUpTo(symbol int) int { return ofdm.Preamble + symbol*ofdm.Symbol }
