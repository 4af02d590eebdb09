// Package frontend says where samples come from and go. Its subpackages are
// the simulated air (loopback), recordings (iqfile) and radios (hackrf).
//
// Samples are one []complex64 per antenna, all of one length. Full scale is 1
// on each of I and Q, and 0 dBFS is a mean |x|² of 1.
package frontend

import (
	"errors"
	"time"
)

// MaxAntennas is the most antennas that a stream may have.
const MaxAntennas = 64

// Format describes a stream of samples.
type Format struct {
	Antennas int
	Rate     float64 // samples per second on each antenna; 0 if unknown
	Freq     float64 // carrier, Hz; 0 if unknown
}

// ErrOverrun is a Read's report that samples were lost. Reading may go on, but what
// follows is a new stream.
var ErrOverrun = errors.New("samples were lost in an overrun")

// A Switch is the plan of an antenna switch in front of one radio. Each stream
// starts on port 0, and moves on to the next port after so many samples, round and
// round. With fewer than two ports, nothing switches.
type Switch struct {
	Ports            int
	TxDwell, RxDwell int
}

// A Source delivers samples.
type Source interface {
	Format() Format

	// Read fills the start of each antenna's slice and returns how many
	// samples each got. Unless the slices are empty it returns either n > 0 or
	// an error, never both; io.EOF ends the stream.
	Read(dst [][]complex64) (n int, err error)
}

// A Sink takes samples.
type Sink interface {
	Format() Format

	// Write takes all of src. It neither changes nor keeps the slices.
	Write(src [][]complex64) error

	// Flush ends a burst, and returns once all of it has left.
	Flush() error
}

// A Radio is half duplex: the first Write or Read after the other turns it
// round, and starts a stream that is unrelated in time and phase to the last.
type Radio interface {
	Source
	Sink

	// Now is the time since the radio was opened, on the clock that paces its
	// samples. It includes the turnarounds.
	Now() time.Duration
}
