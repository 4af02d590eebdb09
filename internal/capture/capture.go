// Package capture finds the signal in a recording, whatever its rate and centre, in
// IQ or real passband, and says what is wrong where it finds none. Its messages
// name the command line's flags.
package capture

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/stsdr/stsdr/baseband/passband"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/resample"
	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/units"
)

// The signal's rate and carrier, where nothing says otherwise.
const (
	DefaultRate = 8e6
	DefaultFreq = 2.45e9
)

// A Kind says what a command makes of real samples.
type Kind int

// The kinds.
const (
	Either   Kind = iota // real where the file says so, or may be so and there is a carrier
	IQ                   // never real
	KeepReal             // real, and not taken off any carrier
)

// A Request is what the user says of a recording. Zero means not given.
type Request struct {
	Paths    []string
	Format   string
	Antennas int
	Kind     Kind

	Rate, Freq               float64 // the signal's
	CaptureRate, CaptureFreq float64 // in place of what the recording says

	Carrier    float64 // of real passband
	Convention string  // Paper or Radio
}

// A tuning places the signal in a capture. All is in Hz.
type tuning struct {
	captureRate, rate float64
	centre            float64 // from the capture's; in real passband, the carrier
}

// A Capture is a source of a recording's own samples; see Signal.
type Capture struct {
	*iqfile.Reader
	request Request
	options iqfile.Options
	tuning
	freq      float64 // at the capture's centre; 0 if unknown
	radio     bool    // the passband convention
	strongest *stretch
	resampler interface{ Invalid() int64 }
}

// ErrRequest marks a request that does not fit the recording.
var ErrRequest = errors.New("wrong usage")

// usageError is ErrRequest with words of its own.
type usageError struct{ error }

func (usageError) Is(target error) bool { return target == ErrRequest }

// Open opens a recording, taking it as it is wherever the request is silent.
func Open(r Request) (*Capture, error) {
	c := &Capture{request: r, options: iqfile.Options{
		Format: r.Format, Antennas: r.Antennas, Rate: r.CaptureRate, Freq: r.CaptureFreq, Override: true,
		Real: r.Kind == KeepReal || r.Kind == Either && r.Carrier != 0,
	}}
	var err error
	c.Reader, err = iqfile.Open(r.Paths, c.options)
	headerGone := slices.Contains(r.Paths, safefile.Stdio) && strings.HasPrefix(r.Format, "wav")
	if r.Kind == Either && !headerGone && (errors.Is(err, iqfile.ErrReal) || c.options.Real && errors.Is(err, iqfile.ErrUsage)) {
		c.options.Real = !c.options.Real
		c.Reader, err = iqfile.Open(r.Paths, c.options)
	}
	if err != nil {
		return nil, err
	}
	if err := c.tune(); err != nil {
		return nil, errors.Join(usageError{err}, c.Close())
	}
	return c, nil
}

func (c *Capture) tune() error {
	r, stated := c.request, c.Reader.Format()
	if r.Antennas != 0 && stated.Antennas != r.Antennas {
		return fmt.Errorf("%s has %d antennas, not %d", r.Paths[0], stated.Antennas, r.Antennas)
	}
	c.captureRate, c.freq = cmp.Or(stated.Rate, r.Rate, DefaultRate), stated.Freq
	c.rate = cmp.Or(r.Rate, c.captureRate)
	if c.Info().Real {
		return c.tunePassband()
	}
	if r.Freq != 0 && c.freq != 0 {
		c.centre = r.Freq - c.freq
	}
	if math.Abs(c.centre) > c.captureRate/2 {
		return fmt.Errorf("--freq %s is outside %s, which covers %s to %s; if that is wrong, give --capture-freq", units.FormatHz(r.Freq),
			r.Paths[0], units.FormatHz(c.freq-c.captureRate/2), units.FormatHz(c.freq+c.captureRate/2))
	}
	return c.change().Check()
}

func (c *Capture) tunePassband() error {
	r, stored := c.request, storedPassband(c.Info().Settings)
	if c.centre = cmp.Or(r.Carrier, stored.Carrier); !c.Passband() {
		c.centre = 0
		return c.change().Check()
	}
	if c.RateAssumed() {
		return fmt.Errorf("%s does not state its rate; give --capture-rate", r.Paths[0])
	}
	widest := min(2*c.centre, c.captureRate-2*c.centre)
	if widest <= 0 {
		return fmt.Errorf("at the rate of %s, the carrier must be between 0 and %s, not %s", r.Paths[0], units.FormatHz(c.captureRate/2), units.FormatHz(c.centre))
	}
	c.rate, c.radio = cmp.Or(r.Rate, stored.SignalRate, min(DefaultRate, widest)), cmp.Or(r.Convention, stored.Convention) == Radio
	return c.Mapping().Check()
}

// Passband reports whether the samples are real, and Signal takes them off a carrier.
func (c *Capture) Passband() bool {
	return c.Info().Real && c.centre != 0 && c.request.Kind != KeepReal
}

// CarrierUnused reports whether a carrier was given for a recording that is IQ.
func (c *Capture) CarrierUnused() bool { return c.request.Carrier != 0 && !c.Info().Real }

// Mapping is that of a capture in Passband.
func (c *Capture) Mapping() passband.Mapping {
	return passband.Mapping{Carrier: c.centre, SignalRate: c.rate, RealRate: c.captureRate, Radio: c.radio}
}

// RateAssumed reports whether neither the recording nor the request gives the capture's rate.
func (c *Capture) RateAssumed() bool { return c.Reader.Format().Rate == 0 }

// Format has the rate that is assumed if the recording states none.
func (c *Capture) Format() frontend.Format {
	return frontend.Format{Antennas: c.Reader.Format().Antennas, Rate: c.captureRate, Freq: c.freq}
}

// SignalFormat is the format of Signal. Its carrier is 0 if unknown.
func (c *Capture) SignalFormat() frontend.Format {
	f := frontend.Format{Antennas: c.Format().Antennas, Rate: c.rate, Freq: c.request.Freq}
	if c.Passband() {
		f.Freq = cmp.Or(f.Freq, storedPassband(c.Info().Settings).Freq)
	} else if c.freq != 0 {
		f.Freq = c.freq + c.centre
	}
	return f
}

func (t tuning) change() resample.Change {
	return resample.Change{InRate: t.captureRate, OutRate: t.rate, From: t.centre}
}

// Signal returns the signal in samples, which is c or a source that passes c on.
func (c *Capture) Signal(samples frontend.Source) (signal frontend.Source, err error) {
	switch signal = samples; {
	case c.Passband():
		signal, err = c.Mapping().Demodulate(samples)
	case c.rate != c.captureRate || c.centre != 0:
		signal, err = resample.NewSource(samples, c.change())
	}
	if err != nil {
		return nil, err
	}
	c.resampler, _ = signal.(interface{ Invalid() int64 })
	return labelled{signal, c.SignalFormat()}, nil
}

// Invalid returns how many values Signal has taken as 0 before resampling them.
func (c *Capture) Invalid() int64 {
	if c.resampler == nil {
		return 0
	}
	return c.resampler.Invalid()
}

type labelled struct {
	frontend.Source
	format frontend.Format
}

func (l labelled) Format() frontend.Format { return l.format }

// Read implements frontend.Source.
func (c *Capture) Read(dst [][]complex64) (int, error) {
	count, err := c.Reader.Read(dst)
	if c.strongest != nil && count > 0 {
		c.strongest.add(dst, count)
	}
	return count, err
}

// Rewinds reports whether the recording can be read again: a pipe cannot.
func (c *Capture) Rewinds() bool {
	return c.Len() >= 0 && !slices.Contains(c.request.Paths, safefile.Stdio)
}

// Rewind goes back to the start. Signal must then be called again.
func (c *Capture) Rewind() error {
	reader, err := iqfile.Open(c.request.Paths, c.options)
	if err != nil {
		return err
	}
	err = c.Close()
	c.Reader = reader
	return err
}
