package ofdm

import "math"

// SequenceBytes is the period of Sequence.
const SequenceBytes = 1<<15 - 1

// Sequence is the source of all known symbols and of the scrambler: the bits
// q[i] = q[i−14] xor q[i−15], lowest bit of each byte first.
var Sequence = func() (bytes [SequenceBytes]byte) {
	register := uint16(0x4A80) // bit j is q[−1−j]
	for i := range 8 * SequenceBytes {
		bit := (register>>13 ^ register>>14) & 1
		register = register<<1 | bit
		bytes[i/8] |= byte(bit) << (i % 8)
	}
	return bytes
}()

// Where each use starts in Sequence, in bits.
const (
	preambleAt = 1024
	tonesAt    = 2048
	HeaderAt   = 4096
	SlicesAt   = 6144
	PilotsAt   = 8192
)

// Sign is +1 where bit i of Sequence is 0, and −1 where it is 1.
func Sign(i int) float32 { return 1 - 2*float32(Sequence[i/8%SequenceBytes]>>(i%8)&1) }

// Known is the QPSK symbol made of bits i and i+1 of Sequence.
func Known(i int) complex64 { return complex(Sign(i)*math.Sqrt2/2, Sign(i+1)*math.Sqrt2/2) }

// PreambleSpectrum is one period of the preamble.
var PreambleSpectrum = func() (s Spectrum) {
	for k := -Edge; k <= Edge; k++ {
		if k <= -Inner || k >= Inner {
			s[Centre+k] = Known(preambleAt + 2*(k+Edge))
		}
	}
	return s
}()

// ToneSign multiplies the preamble's values to give the tones of a symbol.
// Symbols count from the first of the header.
func ToneSign(symbol int) float32 { return Sign(tonesAt + symbol) }
