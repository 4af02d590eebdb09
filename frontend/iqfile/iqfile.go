// Package iqfile streams recordings of IQ samples, in constant memory.
//
// A recording's form comes from its name, in any letter case:
//
//	NAME.sigmf-meta, NAME.sigmf-data   SigMF; on reading, NAME will do
//	NAME.sigmf-collection              SigMF, a recording for each antenna
//	NAME.sigmf                         a SigMF archive; .gz, .xz and .zip are read too
//	NAME.wav                           WAV or RF64
//	NAME.cs8, .cu8, .cs16, .cf32       raw samples
//	NAME.C8, NAME.C16                  raw samples with a PortaPack's NAME.TXT
//	-                                  raw samples or WAV on standard input or output
//
// One path holds all antennas. Several paths hold one antenna each. Scaling,
// further extensions and the limits are in docs/formats.md.
package iqfile

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/iqfile/internal/sample"
)

// Options say what a recording's name and metadata do not. Zero means not given.
type Options struct {
	// Format is the sample type, in its raw or its SigMF spelling. It overrides
	// a raw file's extension, and must agree with metadata that is read. SigMF
	// is written as cf32_le by default, and WAV as ci16_le. "wav" or "wav:TYPE"
	// asks for WAV where no name does, as in a pipe.
	Format string

	// Create writes these to the metadata. Open takes the metadata's values
	// where there are any; SigMF that states no channel count has one channel.
	Antennas int     // by default, one for each path
	Rate     float64 // samples per second on each antenna
	Freq     float64 // carrier, Hz

	// Override makes Open prefer Rate and Freq, where given, to the metadata.
	Override bool

	// Real stands for real samples, one channel per antenna, in the real part
	// of each complex64. Open returns ErrReal for a real recording without it,
	// and ErrUsage for a complex one with it.
	Real bool

	// SkipChecksum makes Open ignore SigMF's SHA-512, and Create leave it out.
	SkipChecksum bool

	// Create writes these to SigMF metadata.
	Description string
	Hardware    string         // core:hw
	Time        time.Time      // of the first sample
	Settings    map[string]any // stsdr:settings: what it takes to repeat the experiment
}

// Errors that callers can tell apart with errors.Is.
var (
	// ErrUsage marks a fault in the paths or the Options, not in a file.
	ErrUsage = errors.New("wrong usage")

	// ErrUnsupported marks a file that may be sound, but is in a form that this
	// package does not read.
	ErrUnsupported = errors.New("not supported")

	// ErrReal marks a recording of real samples, which needs Options.Real.
	ErrReal = errors.New("the samples are real, not IQ")

	// ErrChecksum takes the place of io.EOF if the data does not match its SHA-512.
	ErrChecksum = errors.New("bad checksum")

	// ErrTruncated follows the last whole sample of a recording that is cut short.
	ErrTruncated = errors.New("truncated recording")
)

// usageError is ErrUsage with words of its own.
type usageError string

func (e usageError) Error() string { return string(e) }
func (usageError) Unwrap() error   { return ErrUsage }

// realError is ErrReal, and ErrUnsupported for callers that take only IQ.
type realError string

func (e realError) Error() string { return string(e) }
func (realError) Unwrap() []error { return []error{ErrReal, ErrUnsupported} }

func usagef(format string, args ...any) error { return usageError(fmt.Sprintf(format, args...)) }

// maxHz is SigMF's bound on rates and frequencies.
const maxHz = 1e12

func validRate(rate float64) bool { return rate == 0 || rate >= 1 && rate <= maxHz }
func validFreq(freq float64) bool { return math.Abs(freq) <= maxHz }

// perFile checks the options and returns what they say of each file. The
// sample type is unknown if they name none.
func (o Options) perFile(paths []string) (layout, error) {
	l := layout{channels: 1, rate: o.Rate, freq: o.Freq}
	format := o.Format
	if container, rest, _ := strings.Cut(format, ":"); strings.EqualFold(container, "wav") {
		l.wav, format = true, rest
	}
	if l.samples = sample.Named(format); l.samples.Known() && o.Real {
		l.samples.Real = true
	}
	switch {
	case len(paths) == 0:
		return l, usagef("no recording is named")
	case format != "" && !l.samples.Known():
		return l, usagef("unknown sample format %q; choose from %s", o.Format, sample.Names)
	case l.samples.Real && !o.Real:
		return l, realError(fmt.Sprintf("the samples are real (%s), not IQ; a passband recording needs its carrier frequency", l.samples))
	case o.Antennas < 0 || o.Antennas > frontend.MaxAntennas:
		return l, usagef("a recording has 1 to %d antennas, not %d", frontend.MaxAntennas, o.Antennas)
	case len(paths) > frontend.MaxAntennas:
		return l, usagef("a recording has at most %d files, not %d", frontend.MaxAntennas, len(paths))
	case len(paths) > 1 && o.Antennas != 0 && o.Antennas != len(paths):
		return l, usagef("%d files do not match an antenna count of %d; give one file for all antennas, or one for each",
			len(paths), o.Antennas)
	case !validRate(o.Rate):
		return l, usagef("the sample rate %g is not between 1 and %g", o.Rate, maxHz)
	case !validFreq(o.Freq):
		return l, usagef("the frequency %g is not within ±%g Hz", o.Freq, maxHz)
	}
	if len(paths) == 1 {
		l.channels = max(1, o.Antennas)
	}
	return l, nil
}

// checkShape returns the common length of the antennas' slices.
func checkShape(x [][]complex64, antennas int) (int, error) {
	if len(x) != antennas {
		return 0, fmt.Errorf("iqfile: %d slices for %d antennas", len(x), antennas)
	}
	for _, other := range x[1:] {
		if len(other) != len(x[0]) {
			return 0, fmt.Errorf("iqfile: slices of unequal lengths %d and %d", len(x[0]), len(other))
		}
	}
	return len(x[0]), nil
}
