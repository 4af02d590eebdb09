package capture

import (
	"cmp"
	"math"
	"slices"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/internal/resample"
	"github.com/stsdr/stsdr/internal/vec"
)

// usualRates are those of stsdr, HackRF, RTL-SDR, Airspy, LimeSDR, USRP and sound cards.
var usualRates = []float64{
	8e6, 10e6, 20e6, 2e6, 4e6, 16e6, 12e6, 12.5e6, 6e6, 5e6, 1e6, 15e6, 9e6, 14e6, 18e6, 2.4e6, 2.048e6, 2.5e6, 3e6, 3.2e6,
	1.024e6, 15.36e6, 30.72e6, 25e6, 32e6, 40e6, 500e3, 250e3, 200e3, 100e3, 96e3, 48e3, 44.1e3, 24e3, 16e3, 12e3, 8e3,
}

const (
	maxGuesses  = 6   // tunings that are tried because the spectrum suggests them
	maxSegments = 128 // in that spectrum
	minEdge     = 1.0 // dB by which a band must stand out to be tried
	minRatio    = 1.0 / 32
	maxRatio    = 0.5 / halfBand // of the signal's rate to the capture's

	// The receiver works at its best within this share of its rate from the carrier.
	nearEnough = 0.03
)

// A guess is a tuning, and by how many dB its band's edges show in the spectrum.
type guess struct {
	tuning
	edge float64
}

// search returns a tuning with which the stretch holds a frame.
func (c *Capture) search() (found guess, ok bool) {
	spectrum := c.strongest.spectrum()
	var guesses []guess
	for _, t := range c.otherRates() {
		guesses = append(guesses, t.centred(spectrum, c.Passband()))
	}
	slices.SortStableFunc(guesses, func(a, b guess) int { return cmp.Compare(b.edge, a.edge) })
	guesses = slices.DeleteFunc(guesses[:min(len(guesses), maxGuesses)], func(g guess) bool { return g.edge < minEdge })

	// The likeliest of all is tried even if noise or another signal hides its edges.
	likeliest := tuning{c.captureRate, cmp.Or(storedRate(c.Info().Settings), DefaultRate), c.centre}
	if offset := DefaultFreq - c.freq; math.Abs(offset) < c.captureRate/2 && !c.Passband() {
		likeliest.centre = offset
	}
	if likeliest != c.tuning && likeliest.plausible() {
		guesses = append(guesses, guess{tuning: likeliest})
	}
	for _, g := range guesses {
		if offset, ok := g.probe(c.strongest.x); ok {
			g.centre = c.snap(g.centre+offset, g.tuning)
			return g, true
		}
	}
	return found, false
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

// centred moves a tuning to where the spectrum falls most at both edges of its band.
func (t tuning) centred(spectrum []float64, positive bool) guess {
	ratio := t.rate / t.captureRate
	half, strip := int(math.Round(halfBand*ratio*bins)), max(2, int(0.04*ratio*bins))
	var sums [3*bins + 1]float64 // over three turns of the circle
	for i := 0; i < 3*bins && spectrum != nil; i++ {
		sums[i+1] = sums[i] + spectrum[i%bins]
	}
	mean := func(from int) float64 { return (sums[bins+from+strip] - sums[bins+from]) / float64(strip) }
	best := guess{tuning: t}
	for k := range bins {
		edge := min(mean(k-half)-mean(k-half-strip), mean(k+half+1-strip)-mean(k+half+1))
		if edge > best.edge && (k > bins/2 || !positive) {
			best.edge, best.centre = edge, float64(k-bins/2)/bins*t.captureRate
		}
	}
	return best
}

// spectrum is that of the stretch's strongest segments, in dB.
func (s *stretch) spectrum() []float64 {
	type segment struct {
		x      []complex64
		energy float32
	}
	var segments []segment
	for _, x := range s.x {
		for ; len(x) >= bins; x = x[bins:] {
			segments = append(segments, segment{x, vec.Energy(x[:bins])})
		}
	}
	slices.SortFunc(segments, func(a, b segment) int { return cmp.Compare(b.energy, a.energy) })
	var spectrum Spectrum
	for _, segment := range segments[:min(len(segments), maxSegments)] {
		spectrum.add(segment.x, 1)
	}
	return spectrum.DB()
}

// probe looks for a frame in x, and returns how far above the centre its carrier is.
func (t tuning) probe(x [][]complex64) (offset float64, ok bool) {
	source, err := resample.NewSource(&resample.Memory{X: slices.Clone(x)}, t.change())
	if err != nil {
		return 0, false
	}
	frame, err := baseband.NewReceiver(source).Next()
	if err != nil {
		return 0, false
	}
	if frame.Mirrored {
		return -frame.CFO * t.rate, true
	}
	return frame.CFO * t.rate, true
}

// searchAntennas returns a count of interleaved antennas with which the stretch
// holds a frame, or 0.
func (c *Capture) searchAntennas() int {
	if c.Info().Container != "raw" || len(c.request.Paths) > 1 {
		return 0
	}
	for _, antennas := range []int{1, 2, 3, 4, 6, 8} {
		if antennas == len(c.strongest.x) {
			continue
		}
		if _, ok := c.probe(c.strongest.regroup(antennas)); ok {
			return antennas
		}
	}
	return 0
}
