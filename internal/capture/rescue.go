package capture

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/internal/resample"
	"github.com/stsdr/stsdr/internal/units"
)

// heavyClipping is a share of all values.
const heavyClipping = 0.02

// Remember starts to keep the strongest stretch of what is read, for Rescue.
func (c *Capture) Remember() { c.strongest = newStretch(c.Format().Antennas) }

// Forget stops that. Call it at the first good frame.
func (c *Capture) Forget() { c.strongest = nil }

// Rescue looks into a recording that was read without finding a frame. If another
// rate or centre works, and neither a pipe nor the request rules it out, it takes
// that and says so in the notice: rewind and read again. Otherwise the error names
// the likely cause.
func (c *Capture) Rescue() (notice string, err error) {
	c.strongest.sanitize()
	g, found := c.search()
	if found && !g.good { // a header survives much
		if misread := c.Diagnose(); misread != "" {
			return "", noFrames(misread)
		}
	}
	if !found || g.hasImage(c.strongest.x) {
		if antennas := c.searchAntennas(); antennas != 0 {
			// The upper halves of wide numbers pass for an antenna too.
			return "", noFrames(cmp.Or(c.Diagnose(),
				fmt.Sprintf("the number of interleaved antennas is %d, not %d; give --rx %d", antennas, c.Format().Antennas, antennas)))
		}
	}
	if !found {
		return "", noFrames(c.cause())
	}
	what, flags := c.describe(g.tuning)
	if r := c.request; !c.Rewinds() || r.Rate != 0 && g.rate != c.rate || (r.Carrier != 0 || r.Freq != 0 && c.freq != 0) && g.centre != c.centre {
		return "", noFrames(what + "; give " + flags)
	}
	c.tuning = g.tuning
	if c.Passband() && c.Mapping().Check() != nil {
		return "", noFrames(what + ": " + c.Mapping().Check().Error())
	}
	return fmt.Sprintf("%s; decoding it so (%s saves the search)", what, flags), nil
}

// DoubtAntennas prepares for OtherAntennas, if nothing says how many a raw file has.
func (c *Capture) DoubtAntennas() {
	if c.mayInterleave() && c.request.Antennas == 0 {
		c.Remember()
	}
}

// OtherAntennas returns the count of interleaved antennas with which what was read
// holds frames, if it holds none as it is, or else 0.
func (c *Capture) OtherAntennas() int {
	if c.strongest == nil {
		return 0
	}
	c.strongest.sanitize()
	if c.probe(c.strongest.x) != nil {
		return 0
	}
	antennas := c.searchAntennas()
	if antennas == 0 {
		return 0
	}
	if g, found := c.search(); found && !g.hasImage(c.strongest.x) {
		return 0 // one antenna, oversampled
	}
	return antennas
}

// CutRate returns the rate at which our own signal was made, if the request is
// for a rate too low to hold its band, or else 0.
func (c *Capture) CutRate() float64 {
	if made := storedRate(c.Info().Settings); c.request.Rate != 0 && c.request.CaptureRate == 0 && c.rate*maxRatio < made {
		return made
	}
	return 0
}

func noFrames(cause string) error { return errors.New("no frames found: " + cause) }

// describe says how a tuning differs from the present one, and which flags ask for it.
func (c *Capture) describe(t tuning) (what, flags string) {
	var facts, words []string
	hz := units.FormatHz
	flag := func(name string, value float64) {
		words = append(words, fmt.Sprint("--", name, " ", (*units.Hz)(&value)))
	}
	switch {
	case c.RateAssumed() && t.rate != t.captureRate:
		facts = append(facts, fmt.Sprintf("the recording states no rate, and fits a signal of %s captured at %s", hz(t.rate), hz(t.captureRate)))
		flag("capture-rate", t.captureRate)
		flag("rate", t.rate)
	case t.rate != c.rate:
		facts = append(facts, fmt.Sprintf("the signal's rate is %s, not %s", hz(t.rate), hz(c.rate)))
		flag("rate", t.rate)
	}
	switch {
	case t.centre == c.centre && len(facts) > 0:
	case c.Passband():
		facts = append(facts, "the carrier is at "+hz(t.centre))
		flag("passband", t.centre)
	default:
		facts = append(facts, fmt.Sprintf("the signal lies %s from the capture's centre", hz(t.centre)))
		if c.freq == 0 {
			flag("capture-freq", DefaultFreq-t.centre)
			flag("freq", DefaultFreq)
		} else {
			flag("freq", c.freq+t.centre)
		}
	}
	return strings.Join(facts, ", and "), strings.Join(words, " ")
}

// cause names what may keep a stretch from holding a frame at any tuning.
func (c *Capture) cause() string {
	x := c.strongest.x
	constant := !slices.ContainsFunc(x, func(x []complex64) bool {
		return slices.ContainsFunc(x, func(z complex64) bool { return z != x[0] })
	})
	switch flaw := c.Flaw(); {
	case len(x[0]) == 0:
		return "the recording is empty"
	case constant:
		return "the recording is silent"
	case flaw != "":
		return flaw
	}
	return fmt.Sprintf("there is none at a rate of %s, or at the usual ones. "+
		"If the signal has another, give --rate and --capture-rate; else it is too weak, or not there (see stsdr info --plot)", units.FormatHz(c.rate))
}

// Flaw names a likely misreading of the sample type, or heavy clipping in the stretch
// that is remembered, or returns "".
func (c *Capture) Flaw() string {
	// Small values reach the ends of the range if 8 bits are misread, but not if more are.
	misread := c.Diagnose()
	if c.strongest == nil || misread != "" && strings.HasSuffix(c.Info().SampleType, "8") {
		return misread
	}
	if clipped := c.clipping(c.strongest.x); clipped > heavyClipping {
		return fmt.Sprintf("%.0f%% of the values are clipped; record with less gain", 100*clipped)
	}
	return misread
}

// clipping returns the share of values at full scale, if none is beyond it.
func (c *Capture) clipping(x [][]complex64) float64 {
	m := NewMeter(&resample.Memory{X: slices.Clone(x)}, c.Info().SampleType, false)
	_ = m.Drain() // memory cannot fail
	var share float64
	for _, r := range m.Antennas {
		if r.Peak <= 1 {
			share = math.Max(share, float64(r.Clipped)/float64(c.Rails()*int(m.Samples)))
		}
	}
	return share
}

// Rails is the number of values in a sample.
func (c *Capture) Rails() int {
	if c.Info().Real {
		return 1
	}
	return 2
}

// Scan passes the frames that a receiver finds to visit. The end of the stream is no error.
func Scan(rx *baseband.Receiver, visit func(*baseband.Frame)) error {
	for {
		frame, err := rx.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		visit(frame)
	}
}
