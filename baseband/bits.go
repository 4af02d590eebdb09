package baseband

import (
	"bytes"
	"crypto/subtle"
	"encoding/binary"
	"hash/crc32"

	"github.com/stsdr/stsdr/baseband/internal/fec"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/matrix"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/vec"
)

// scramble xors data with the sequence, from a place that the header chooses.
func scramble(data []byte, header *packedHeader) {
	from := ofdm.Sequence[header.checksum()%ofdm.SequenceBytes:]
	for len(data) > 0 {
		data, from = data[subtle.XORBytes(data, data, from):], ofdm.Sequence[:]
	}
}

// payloadChecksum goes on from the header's, and so ties the payload to it.
func payloadChecksum(header *packedHeader, payload []byte) uint32 {
	return crc32.Update(header.checksum(), crc32.IEEETable, payload)
}

// A bitWriter turns a payload into the bit planes of its rows.
type bitWriter struct {
	data, coded, row []byte
	planes           fec.Row[byte]
	rate             FEC
	interleaver      fec.Interleaver
}

func (w *bitWriter) start(header *packedHeader, payload []byte, rate FEC, s *scheme) {
	w.rate, w.interleaver = rate, s.interleaver
	w.data = binary.LittleEndian.AppendUint32(append(w.data[:0], payload...), payloadChecksum(header, payload))
	scramble(w.data, header)
	if rate != Uncoded {
		w.coded = patterns[rate].Encode(w.coded, w.data)
	}
	w.row = matrix.Grow(w.row, len(w.interleaver)+8)
}

// planesOf returns the bits of one row. The start of the sequence fills the last.
func (w *bitWriter) planesOf(row int) []byte {
	size := len(w.interleaver)
	first := row * size
	if w.rate == Uncoded {
		skip := first % 8
		used := min(size, 8*len(w.data)-first)
		vec.UnpackBits(w.row[:skip+used], w.data[first/8:])
		vec.UnpackBits(w.row[skip+used:skip+size], ofdm.Sequence[:])
		return w.row[skip : skip+size]
	}
	coded := w.coded[first:]
	if len(coded) < size {
		vec.UnpackBits(w.row[copy(w.row, coded):size], ofdm.Sequence[:])
		coded = w.row
	}
	w.interleaver.Interleave(&w.planes, coded)
	return w.planes[:size]
}

// A bitReader turns the ratios of a frame's rows back into its payload. It takes a
// few rows at a time, while they are in the cache.
type bitReader struct {
	hard    []byte // the decisions on all bits, in the order of the air
	taken   int    // bits so far
	scale   float32
	data    []byte
	soft    []int8
	planes  fec.Row[int8]
	viterbi fec.Decoder
}

func (r *bitReader) start(bits int) {
	r.hard, r.soft, r.taken = matrix.Grow(r.hard, (bits+7)/8), matrix.Grow(r.soft, bits), 0
}

// take needs whole bytes, but for the last time. interleaver is nil without FEC.
func (r *bitReader) take(llr []float32, interleaver fec.Interleaver) {
	vec.PackSigns(r.hard[r.taken/8:], llr)
	if size := len(interleaver); size > 0 {
		if r.taken == 0 {
			r.scale = fec.Scale(llr[:size]) // every row meets the same channel
		}
		for first := 0; first < len(llr); first += size {
			vec.Soften(r.planes[:size], llr[first:], r.scale)
			interleaver.Deinterleave(r.soft[r.taken+first:], &r.planes)
		}
	}
	r.taken += len(llr)
}

func (r *bitReader) payload(header *packedHeader, length int, rate FEC) (payload []byte, ok bool) {
	r.data = matrix.Grow(r.data, length+checksumBytes)
	if rate == Uncoded {
		copy(r.data, r.hard)
	} else {
		r.viterbi.Decode(r.data, r.soft, patterns[rate])
	}
	scramble(r.data, header)
	return r.data[:length], binary.LittleEndian.Uint32(r.data[length:]) == payloadChecksum(header, r.data[:length])
}

// errors counts the decisions from a place on that differ from bits, and spoils scratch.
func (r *bitReader) errors(first int, bits, scratch []byte) int {
	skip := first % 8
	vec.UnpackBits(scratch[:skip+len(bits)], r.hard[first/8:])
	decided := scratch[skip:][:len(bits)]
	subtle.XORBytes(decided, decided, bits)
	return bytes.Count(decided, []byte{1})
}

// The header is one symbol of QPSK at rate 1/2, sent headerSymbols times under
// different signs.
var (
	headerInterleaver = fec.NewInterleaver(codes.QPSK.Bits(), ofdm.Lanes)
	headerSigns       = func() (signs [headerSymbols][ofdm.Lanes]float32) {
		for symbol := range signs {
			for lane := range ofdm.Lanes {
				signs[symbol][lane] = ofdm.Sign(ofdm.HeaderAt + symbol*ofdm.Lanes + lane)
			}
		}
		return signs
	}()
)

// headerSymbol sets dst to the header's QPSK, before the signs.
func (w *bitWriter) headerSymbol(dst []complex64, header *packedHeader) {
	var row [2 * ofdm.Lanes]byte
	clear(row[len(fec.Half.Encode(row[:], header[:])):])
	headerInterleaver.Interleave(&w.planes, row[:])
	codes.QPSK.Map(dst, w.planes[:])
}

// headerTurns are phases to try: 0 and ±30°. Near the limit of sensitivity, the
// preamble leaves enough carrier offset to turn the header that far.
var headerTurns = [...]complex64{1, 0.866 + 0.5i, 0.866 - 0.5i}

// header decodes the sum of the header's copies after maximum-ratio combining.
func (r *bitReader) header(header *packedHeader, combined []complex64) bool {
	var llr [2 * ofdm.Lanes]float32
	for _, turn := range headerTurns {
		for lane, z := range combined[:ofdm.Lanes] {
			llr[lane], llr[ofdm.Lanes+lane] = real(z*turn), imag(z*turn)
		}
		r.start(len(llr))
		r.take(llr[:], headerInterleaver)
		if r.viterbi.Decode(header[:], r.soft, fec.Half); header.sound() {
			return true
		}
	}
	return false
}
