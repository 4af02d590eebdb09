package baseband

import (
	"errors"

	"github.com/stsdr/stsdr/codes"
)

// Why a frame's payload is not to be trusted. See also ErrUnsupported.
var (
	ErrChecksum  = errors.New("the payload's checksum is wrong")
	ErrTruncated = errors.New("the stream ends inside the frame")
	ErrAntennas  = errors.New("too few receive antennas")
)

// A Frame is what the receiver makes of one header and what follows it. It and
// its slices are valid until the receiver's next call.
type Frame struct {
	Header
	Payload []byte // the best guess if Err is ErrChecksum; nil on other errors
	Err     error

	Start   int64   // the stream's index of its first sample
	Samples int     // its length
	CFO     float64 // carrier offset, cycles per sample
	Level   float64 // mean |x|² of the preamble

	// Mirrored says that the source's spectrum is mirrored, as when I and Q are
	// swapped. All else here is then of the conjugate samples.
	Mirrored bool

	// The rest is set if Payload is.

	Clock float64 // how much faster the transmitter's sample clock runs: 1e-6 is 1 ppm

	// Signal and Noise are mean powers on a data subcarrier of one antenna, with
	// the signal that of the preamble, before any beamforming gain. They are scaled
	// to add up to about Level/Occupancy. The radios' distortion counts as noise.
	Signal, Noise float64

	// Symbols are the estimates before any decision, in planes, row after row.
	Symbols []complex64

	// Error is their mean squared distance from the nearest points: EVM squared,
	// except that it flatters a frame with many symbol errors. See Receiver.Score.
	Error float64

	// CSI is the channel of every path, if the frame sounds them; otherwise nil.
	CSI *CSI

	// Known is what the detector was told of each subcarrier: the channel, or
	// only the effective gain if the code is precoded.
	Known codes.Batch

	// Received is the payload's last row of blocks as the detector got it, antennas
	// × slots. It and Known are in units whose square is Level/Occupancy.
	Received codes.Batch
}

// A Score compares a received frame with the one that was sent, before FEC.
type Score struct {
	Bits, BitErrors int
	Symbols         int
	Error           float64 // sum of the symbols' squared errors
}

// Add adds another frame's score.
func (s *Score) Add(other Score) {
	s.Bits, s.BitErrors = s.Bits+other.Bits, s.BitErrors+other.BitErrors
	s.Symbols, s.Error = s.Symbols+other.Symbols, s.Error+other.Error
}
