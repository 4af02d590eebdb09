package capture

import (
	"cmp"
	"math"
	"slices"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/internal/resample"
)

// usualRates are those of stsdr, HackRF, RTL-SDR, Airspy, LimeSDR, USRP and sound cards.
var usualRates = []float64{
	8e6, 10e6, 20e6, 2e6, 4e6, 16e6, 12e6, 12.5e6, 6e6, 5e6, 1e6, 15e6, 9e6, 14e6, 18e6, 2.4e6, 2.048e6, 2.5e6, 3e6, 3.2e6,
	1.024e6, 15.36e6, 30.72e6, 25e6, 32e6, 40e6, 500e3, 250e3, 200e3, 100e3, 96e3, 48e3, 44.1e3, 24e3, 16e3, 12e3, 8e3,
}

const (
	minRatio = 1.0 / 32
	maxRatio = 0.5 / halfBand // of the signal's rate to the capture's

	// Rates that the cyclic prefix points to are tried at many centres. The others
	// share a budget of samples, which is all that noise costs.
	maxRates     = 3
	maxCentres   = 12
	blindCentres = 2
	blindSamples = 2 * stretchSamples
	minCost      = 1 << 15 // of one try

	// The receiver works at its best within this share of its rate from the carrier.
	nearEnough = 0.03

	minImage = 1e-3 // power of an image that no filter has left
)

// A find is a tuning with which the stretch holds a frame.
type find struct {
	tuning
	good  bool // its payload is sound too
	level float64
}

func (c *Capture) search() (find, bool) {
	x := c.strongest.burst()
	for _, t := range c.guesses(x) {
		if frame := t.probe(x); frame != nil {
			offset := frame.CFO * t.rate
			if frame.Mirrored {
				offset = -offset
			}
			t.centre = c.snap(t.centre+offset, t)
			return find{t, frame.Err == nil, frame.Level}, true
		}
	}
	return find{}, false
}

// guesses returns the tunings to try, the likeliest first.
func (c *Capture) guesses(x [][]complex64) (all []tuning) {
	p, rates := newProfile(x), c.otherRates()
	slices.SortStableFunc(rates, func(a, b tuning) int { return cmp.Compare(p.echo(b), p.echo(a)) })
	var blind []tuning
	usual := tuning{c.captureRate, cmp.Or(storedRate(c.Info().Settings), DefaultRate), c.centre}
	if offset := DefaultFreq - c.freq; math.Abs(offset) < c.captureRate/2 && !c.Passband() {
		usual.centre = offset
	}
	if usual != c.tuning && usual.plausible() {
		blind = append(blind, usual)
	}
	tries := blindSamples / max(minCost, len(x)*len(x[0]))
	for i, t := range rates {
		if i < maxRates && p.echo(t) > clearEcho {
			all = append(all, p.centres(t, maxCentres, c.Passband())...)
		} else if len(blind) < tries {
			blind = append(blind, p.centres(t, blindCentres, c.Passband())...)
		}
	}
	return append(all, blind[:min(len(blind), tries)]...)
}

// hasImage reports whether the frame is also a rate further up. Interleaved antennas
// look like one that is sampled too fast, but for that.
func (f find) hasImage(x [][]complex64) bool {
	f.centre += f.rate
	frame := f.probe(x)
	return f.captureRate >= 2*f.rate && frame != nil && frame.Level > minImage*f.level
}

func (t tuning) plausible() bool {
	return t.rate/t.captureRate >= minRatio && t.rate/t.captureRate <= maxRatio
}

// otherRates returns a tuning for each likely ratio of the two rates.
func (c *Capture) otherRates() (all []tuning) {
	add := func(captureRate, rate float64) {
		t := tuning{captureRate: captureRate, rate: rate}
		if t.plausible() && !slices.ContainsFunc(all, func(u tuning) bool { return u.rate*t.captureRate == t.rate*u.captureRate }) {
			all = append(all, t)
		}
	}
	add(c.captureRate, c.rate)
	add(c.captureRate, storedRate(c.Info().Settings))
	if c.RateAssumed() {
		for _, rate := range usualRates {
			add(rate, c.rate)
		}
	}
	for _, rate := range usualRates {
		add(c.captureRate, rate)
	}
	return all
}

// snap returns a carrier that is known for a measured one, if any is near. The
// receiver then reports the true offset.
func (c *Capture) snap(centre float64, t tuning) float64 {
	known := []float64{c.centre}
	if !c.Passband() {
		centre = math.Remainder(centre, t.captureRate)
		known = append(known, DefaultFreq-c.freq, 0, c.freq-DefaultFreq)
	}
	for _, k := range known {
		if math.Abs(k-centre) < nearEnough*t.rate {
			return k
		}
	}
	unit := math.Pow10(int(math.Log10(t.rate)) - 3)
	return unit * math.Round(centre/unit)
}

// probe returns the first frame in x, or nil.
func (t tuning) probe(x [][]complex64) *baseband.Frame {
	source, err := resample.NewSource(&resample.Memory{X: slices.Clone(x)}, t.change())
	if err != nil {
		return nil
	}
	frame, _ := baseband.NewReceiver(source).Next() // memory can only end
	return frame
}

// mayInterleave reports whether the recording leaves its count of antennas open.
func (c *Capture) mayInterleave() bool {
	return c.Info().Container == "raw" && len(c.request.Paths) == 1
}

// searchAntennas returns a count of interleaved antennas with which the stretch
// holds a frame, or 0.
func (c *Capture) searchAntennas() int {
	if !c.mayInterleave() {
		return 0
	}
	for _, antennas := range []int{1, 2, 3, 4, 6, 8} {
		if antennas == len(c.strongest.x) {
			continue
		}
		if c.probe(c.strongest.regroup(antennas)) != nil {
			return antennas
		}
	}
	return 0
}
