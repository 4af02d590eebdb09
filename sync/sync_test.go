package sync

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stsdr/stsdr/internal/ofdm"
)

// A scene is one frame on two antennas, computed as a sum of subcarriers at each
// sampling instant, so that its offsets are exact. One lane is in use, and sends 1.
type scene struct {
	start      float64
	symbols    int
	cfo, clock float64
	noise      float64                              // power per sample; the preamble's is 1
	phase      func(antenna int, t float64) float64 // radians, at a time in symbols
}

const probeLane = 170

var probeCarrier = ofdm.DataCarriers()[probeLane]

// sent returns the waveform at a time in samples.
func (c scene) sent(t float64) (z complex128) {
	carrier := func(k int, since float64) complex128 {
		return cmplx.Rect(1/math.Sqrt(ofdm.Used), 2*math.Pi*float64(k)*since/ofdm.Size)
	}
	known := func(k int) complex128 { return complex128(ofdm.PreambleSpectrum[ofdm.Centre+k]) }
	if t < 0 || t >= float64(ofdm.Preamble+c.symbols*ofdm.Symbol) {
		return 0
	}
	if t < ofdm.Preamble {
		for k := -ofdm.Edge; k <= ofdm.Edge; k++ {
			z += known(k) * carrier(k, t-ofdm.Prefix)
		}
		if t < ofdm.Size {
			return -z
		}
		return z
	}
	symbol := int(t-ofdm.Preamble) / ofdm.Symbol
	since := t - float64(ofdm.Preamble+symbol*ofdm.Symbol+ofdm.Prefix)
	for _, k := range ofdm.ToneCarriers {
		z += known(k) * carrier(k, since)
	}
	return z*complex(float64(ofdm.ToneSign(symbol)), 0) + carrier(probeCarrier, since)
}

func (c scene) samples() [][]complex64 {
	rng, x := rand.New(rand.NewPCG(1, 2)), make([][]complex64, 2)
	for i := range int(c.start) + ofdm.Preamble + c.symbols*ofdm.Symbol + 2*Lookahead {
		t := (float64(i) - c.start) * (1 + c.clock)
		z := c.sent(t)
		for n := range x {
			phase := 2*math.Pi*c.cfo*float64(i) + float64(2*n)
			if c.phase != nil {
				phase += c.phase(n, t/ofdm.Symbol)
			}
			noise := complex(rng.NormFloat64(), rng.NormFloat64()) * complex(math.Sqrt(c.noise/2), 0)
			x[n] = append(x[n], complex64(z*cmplx.Rect(1, phase)+noise+(0.6-0.8i)))
		}
	}
	return x
}

// candidates searches x while it grows by so many samples at a time.
func candidates(x [][]complex64, growth int) (all []Candidate) {
	var f Finder
	for from, end := 0, 0; from+Lookahead <= len(x[0]); {
		end = min(len(x[0]), max(end+growth, from+Lookahead))
		c, found, next := f.Find([][]complex64{x[0][:end], x[1][:end]}, from)
		if from = next; found {
			all = append(all, c)
		}
	}
	return all
}

func lockOn(t *testing.T, d *Demodulator, x [][]complex64) Lock {
	t.Helper()
	for _, c := range candidates(x, len(x[0])) {
		if lock, ok := d.Acquire(x, c); ok {
			return lock
		}
	}
	t.Fatal("no lock")
	return Lock{}
}

func TestFindAndAcquire(t *testing.T) {
	for i, cfo := range []float64{0, 0.5 / ofdm.Size, -0.0123, 0.03, -0.03, 0.07, -0.07} {
		c := scene{start: 7000 + 137.3*float64(i), cfo: cfo, noise: 0.1}
		x := c.samples()
		all := candidates(x, len(x[0]))
		if !slices.Equal(all, candidates(x, 1)) || !slices.Equal(all, candidates(x, 1009)) {
			t.Errorf("offset %g: the candidates depend on how the samples arrive", cfo)
		}
		lock := lockOn(t, new(Demodulator), x)
		if math.Abs(float64(lock.Start)-c.start) > 1 || math.Abs(lock.CFO-cfo) > 3e-5 || math.Abs(lock.Power-1.1) > 0.06 {
			t.Errorf("got %+v, want start %g, offset %g and power 1.1", lock, c.start, cfo)
		}
	}
}

func TestNoiseRaisesFewCandidatesAndNoLock(t *testing.T) {
	x := scene{start: 400_000, noise: 1}.samples()
	x[0], x[1] = x[0][:400_000], x[1][:400_000]
	all := candidates(x, len(x[0]))
	if len(all) > 8 { // e⁻⁹ of the positions makes 1.5
		t.Errorf("noise raises %d candidates", len(all))
	}
	var d Demodulator
	for start := Margin; start < 390_000; start += 1000 {
		if lock, ok := d.Acquire(x, Candidate{Start: start}); ok {
			t.Errorf("locked on to noise: %+v", lock)
		}
	}
}

func TestTrackingHoldsEachAntennasPhase(t *testing.T) {
	for name, c := range map[string]scene{
		"short":         {symbols: 7, cfo: 0.01, clock: 20e-6},
		"fast clock":    {symbols: 520, cfo: -0.03, clock: 50e-6},
		"slow clock":    {symbols: 260, cfo: 0.03, clock: -150e-6},
		"common wander": {symbols: 130, phase: func(_ int, t float64) float64 { return 0.3 * math.Sin(t/5) }},
		"own drift":     {symbols: 130, cfo: 0.02, phase: func(n int, t float64) float64 { return float64(n) * t / 130 }},
		"own wander":    {symbols: 260, phase: func(n int, t float64) float64 { return float64(n) * 0.4 * math.Sin(t/30) }},
	} {
		c.start, c.noise = 500.4, 1e-4
		x := c.samples()
		var d Demodulator
		d.Load(x, lockOn(t, &d, x), c.symbols)
		got := d.Track(x)
		if c.phase == nil && c.symbols > 100 && (math.Abs(got.CFO-c.cfo) > 1e-8 || math.Abs(got.Clock-c.clock) > 0.05e-6) {
			t.Errorf("%s: got %+v, want offset %g and clock %g", name, got, c.cfo, c.clock)
		}
		for n := range x {
			var lanes [ofdm.Lanes]complex64
			var sum complex128
			for symbol := range c.symbols {
				d.Symbol(lanes[:], n, symbol)
				sum += cmplx.Rect(1/float64(c.symbols), angle(lanes[probeLane]))
			}
			if rms := math.Sqrt(-2 * math.Log(cmplx.Abs(sum))); !(rms < 0.02) {
				t.Errorf("%s: antenna %d is left with %.3f radians RMS", name, n, rms)
			}
		}
	}
}
