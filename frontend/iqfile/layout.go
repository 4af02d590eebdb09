package iqfile

import (
	"cmp"
	"fmt"
	"io"

	"github.com/stsdr/stsdr/frontend/iqfile/internal/sample"
)

// Sizes chosen so that a system call's bytes stay in the second-level cache,
// and interleaved samples in the first.
const (
	bufferBytes    = 64 << 10
	scratchSamples = 2048
)

// A layout says what the bytes of one file of samples mean.
type layout struct {
	samples    sample.Type
	channels   int
	rate, freq float64
	wav        bool // the options ask for WAV, whatever the name
}

// step is the number of bytes that hold one sample of every channel.
func (l layout) step() int { return l.samples.Size() * l.channels }

// A dataset is an open file of samples, with what is known of it.
type dataset struct {
	layout
	info Info

	name   string // for messages
	source io.Reader
	size   int64 // of source; −1 for a pipe

	gaps     []gap
	trailing int64  // bytes after the samples
	sha512   []byte // of all of source
	cut      bool   // the header promises more than there is
	raw      bool   // only the name or the options vouch for the sample type

	// For Annotate.
	path       string // of a raw or WAV file
	header     int64  // bytes of path that precede source
	meta       string // path of the SigMF metadata
	metaSum    string // its SHA-512
	collection string // path of the collection that names meta
}

// A gap is a run of other bytes that comes after so many bytes of samples.
type gap struct{ after, size int64 }

// tune takes a rate and a frequency where there are none yet.
func (d *dataset) tune(rate, freq float64, from Origin) {
	if d.rate == 0 && rate != 0 {
		d.info.RateFrom = from
	}
	if d.freq == 0 && freq != 0 {
		d.info.FreqFrom = from
	}
	d.rate, d.freq = cmp.Or(d.rate, rate), cmp.Or(d.freq, freq)
}

func (d *dataset) warnf(format string, args ...any) {
	d.info.Warnings = append(d.info.Warnings, d.name+": "+fmt.Sprintf(format, args...))
}
