package loopback

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

var coherent = must(NewRadio("coherent"))

// fills checks that values stay within limits, and come near both.
func fills(t *testing.T, what string, values []float64, low, high float64) {
	t.Helper()
	margin := (high - low) / 8
	near(t, "the least "+what, slices.Min(values), low+margin, 1.01*margin)
	near(t, "the greatest "+what, slices.Max(values), high-margin, 1.01*margin)
}

// offsets measures the carrier offset in Hz and the clock offset in ppm, from how
// far two tones move.
func offsets(c Config) (cfo, sco float64) {
	moved := func(f float64) float64 {
		y, shift := hear(c, f, 8192), 0.0
		for _, span := range []int{4, 64, 4096} {
			shift += cmplx.Phase(amplitude(y[span:2*span], f+shift)/amplitude(y[:span], f+shift)*turn(-(f+shift)*float64(span))) / (2 * math.Pi * float64(span))
		}
		return shift
	}
	low, high := moved(-0.25), moved(0.25)
	return (low + high) / 2 * c.Rate, (high - low) / 0.5 * 1e6
}

func TestOneCrystalDrivesCarrierAndClock(t *testing.T) {
	c := quiet(1, 1, "awgn")
	c.Radio.Crystal = coherent.Crystal
	var all []float64
	for c.Seed = range 100 {
		cfo, sco := offsets(c)
		near(t, "the carrier offset in ppm", cfo/c.Freq*1e6, sco, 0.2)
		all = append(all, sco)
	}
	fills(t, "difference of two crystals", all, -40, 40)
}

func TestGivenOffsets(t *testing.T) {
	c, wantCFO, wantSCO := quiet(1, 1, "awgn"), -240e3, 50.0
	c.Radio = Radio{Crystal: 20, CFO: &wantCFO, SCO: &wantSCO}
	cfo, sco := offsets(c)
	near(t, "the carrier offset", cfo, wantCFO, 10)
	near(t, "the clock offset", sco, wantSCO, 0.2)
}

func TestChainResponses(t *testing.T) {
	c := quiet(1, 64, "awgn")
	c.Radio = Radio{ChainGain: coherent.ChainGain, ChainPhase: coherent.ChainPhase, ChainDelay: coherent.ChainDelay}
	air := must(New(c))
	down, up := sound(air.A(), air.B()), part(sound(air.B(), air.A()), 64, 1, true)
	for _, h := range [][]complex64{down.Data, up.Data} { // B's receivers, then its transmitters
		var gains, phases, delays []float64
		for path := range slices.Chunk(h, len(probes)) {
			gains = append(gains, decibels(meanPower(path)))
			phases = append(phases, cmplx.Phase(complex128(path[len(probes)/2])))
			delays = append(delays, -cmplx.Phase(step(path, h))*64/(2*math.Pi))
		}
		near(t, "the range of gains", slices.Max(gains)-slices.Min(gains), 1.9, 0.11)
		near(t, "the range of delays", slices.Max(delays)-slices.Min(delays), 0.47, 0.032)
		fills(t, "phase", phases, -math.Pi, math.Pi)
	}
}

// Each end adds the flaw. A carrier offset keeps the two apart.
func TestImageAndDC(t *testing.T) {
	const f, shift = 1.0 / 8, 1.0 / 64
	c, cfo := quiet(1, 1, "awgn"), shift*8e6
	c.Radio = Radio{CFO: &cfo, IQGain: coherent.IQGain, IQPhase: coherent.IQPhase, DC: coherent.DC}
	y := hear(c, f, 4096)
	dBc := func(at float64) float64 { return decibels(square(amplitude(y, at) / amplitude(y, f+shift))) }
	g, cos := math.Pow(10, 0.2/20), math.Cos(math.Pi/180)
	image := decibels((1 - 2*g*cos + g*g) / (1 + 2*g*cos + g*g))
	near(t, "the transmitter's image", dBc(-f+shift), image, 0.05)
	near(t, "the receiver's image", dBc(-f-shift), image, 0.05)
	near(t, "the transmitter's leak", dBc(shift), -15, 0.05)
	near(t, "the receiver's DC", dBc(0), -15, 0.05)
}

func TestPhaseNoise(t *testing.T) {
	c := quiet(1, 1, "awgn")
	c.Radio.PhaseNoise = coherent.PhaseNoise
	var degrees []float64
	for _, z := range hear(c, 0, 200_000) {
		degrees = append(degrees, cmplx.Phase(complex128(z))*180/math.Pi)
	}
	near(t, "the RMS of two nodes", stat.StdDev(degrees, nil), math.Sqrt2, 0.04)
	const lag = 13
	near(t, "the correlation", stat.Correlation(degrees[lag:], degrees[:len(degrees)-lag], nil), math.Exp(-2*math.Pi*100e3*lag/c.Rate), 0.03)
}

func TestConvertersRoundAndClip(t *testing.T) {
	c := quiet(1, 1, "awgn")
	c.Radio.EightBit, c.RxLevel = coherent.EightBit, 6
	var steps []float64
	for _, z := range hear(c, 0.0123, 2000) {
		steps = append(steps, 128*float64(real(z)), 128*float64(imag(z)))
	}
	if slices.ContainsFunc(steps, func(x float64) bool { return x != math.Round(x) }) {
		t.Error("the receiver's samples are not whole steps")
	}
	near(t, "the highest step", slices.Max(steps), 127, 0)
	near(t, "the lowest step", slices.Min(steps), -127.5, 0.5)

	c.RxLevel = -20
	air := must(New(c))
	y := send(air.A(), air.B(), slices.Repeat([]complex64{3}, 2000))
	near(t, "what leaves of a 3", float64(real(y[0][settled]))*math.Sqrt(level/fromDB(-20)), 1, 0.03)
}

func TestPhasesAtEachStart(t *testing.T) {
	for name, want := range map[string][3]bool{"ideal": {}, "coherent": {true}, "hackrf": {true, true, true}} {
		c, r := quiet(2, 2, "awgn"), must(NewRadio(name))
		c.Radio = Radio{NodePhase: r.NodePhase, ChainRestart: r.ChainRestart, ChainPhase: r.ChainPhase}
		air := must(New(c))
		const bursts = 50
		var means [3]complex128
		for range bursts {
			h := sound(air.A(), air.B())
			at := func(n, m int) complex128 { return complex128(h.At(n, m)[len(probes)/2]) }
			for i, z := range []complex128{at(0, 0), at(1, 0) / at(0, 0), at(0, 1) / at(0, 0)} {
				means[i] += cmplx.Rect(1.0/bursts, cmplx.Phase(z))
			}
		}
		for i, what := range []string{"the common phase", "the phase between receivers", "the phase between transmitters"} {
			if steadiness := cmplx.Abs(means[i]); want[i] && steadiness > 0.4 || !want[i] && steadiness < 0.9999 {
				t.Errorf("%s: the mean phasor of %s has length %.4f", name, what, steadiness)
			}
		}
	}
}

func TestTurnaroundsAndJunk(t *testing.T) {
	c, r := quiet(1, 1, "awgn"), must(NewRadio("hackrf"))
	c.Radio = Radio{MinTurnaround: r.MinTurnaround, MaxTurnaround: r.MaxTurnaround, Junk: r.Junk}
	air := must(New(c))
	from, to := air.A(), air.B()
	var turnarounds, junk []float64
	for range 60 {
		before := air.Now()
		must(0, from.Write([][]complex64{nil}))
		turnarounds = append(turnarounds, (from.Now()-before).Seconds()*1e3)
		y := send(from, to, []complex64{0})[0]
		junk = append(junk, float64(slices.IndexFunc(y, func(z complex64) bool { return square(complex128(z)) < 1e-15 }))/8e3)
		from, to = to, from
	}
	fills(t, "turnaround in ms", turnarounds, 5, 50)
	fills(t, "junk in ms", junk, 0.5, 2)
}
