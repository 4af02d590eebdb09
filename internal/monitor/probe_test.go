package monitor

import (
	"encoding/json"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/frontend/loopback"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// receive sends a frame through a fading room with next to no noise.
func receive(t testing.TB, spec codes.Spec) Reception {
	t.Helper()
	spec = must(catalog.New(spec)).Spec()
	air := must(loopback.New(loopback.Config{
		A: spec.Tx, B: spec.Rx, Rate: 8e6, Seed: 1, SNR: 70, Level: baseband.Level, Occupancy: baseband.Occupancy,
		Channel: must(loopback.NewChannel("flat")),
	}))
	payload := make([]byte, 3000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(payload)
	if err := errors.Join(baseband.NewTransmitter(air.A()).Send(baseband.Header{Code: spec}, payload, nil), air.A().Flush()); err != nil {
		t.Fatal(err)
	}
	frame := must(baseband.NewReceiver(air.B()).Next())
	return Reception{Frame: frame, Time: air.Now()}
}

func viewOf(r Reception) *frameView {
	var s snapshot
	s.set(r, liveBlocks)
	return s.view(8e6, liveBlocks)
}

func complexes(s series) (points []complex128) {
	for pair := range slices.Chunk(s, 2) {
		points = append(points, complex(pair[0], pair[1]))
	}
	return points
}

func TestPointsLieOnTheIdealOnes(t *testing.T) {
	for _, c := range []struct {
		code, plot string
		rx, ideal  int
	}{
		{"alamouti", "Stream 2", 1, 16},
		{"golden", "Codewords", 2, 256},
		{"r-golden-j", "I rail", 2, 16},
		{"r-golden", "Q rail", 3, 16},
		{"n-stbc", "Phase ring", 1, 16},
		{"n-stbc", "Phase ring", 2, 16},
		{"n-stbc-golden", "Phase ring", 3, 16},
	} {
		plots := viewOf(receive(t, codes.Spec{Name: c.code, Rx: c.rx, Mod: codes.QAM16})).Constellations
		plot := plots[slices.IndexFunc(plots, func(p constellation) bool { return p.Name == c.plot })]
		ideal, hit := complexes(plot.Ideal), map[int]bool{}
		for _, z := range complexes(plot.Points) {
			near := slices.IndexFunc(ideal, func(point complex128) bool { return cmplx.Abs(z-point) < 0.03 })
			if hit[near] = true; near < 0 {
				t.Fatalf("%+v: %v is near no ideal point", c, z)
			}
		}
		if len(ideal) != c.ideal || len(hit) < c.ideal*9/10 {
			t.Errorf("%+v: %d of %d ideal points are hit", c, len(hit), len(ideal))
		}
	}
}

// With the channel taken out, slot 1 has each pair's first codeword on one antenna.
func TestCodewordsAreThoseOnTheAir(t *testing.T) {
	var s snapshot
	s.set(receive(t, codes.Spec{Name: "r-golden", Mod: codes.QAM16}), liveBlocks)
	streams := s.streams(must(catalog.New(s.header.Code)).Shape(), 1)
	for lane := range s.received.Lanes {
		shown, _ := superpose(streams[0][lane], streams[1][lane])
		if sent := math.Sqrt2 * s.zeroForce(lane, 0)[0]; cmplx.Abs(shown-sent) > 1e-3 {
			t.Fatalf("lane %d shows %v, and the samples give %v", lane, shown, sent)
		}
	}
}

func TestSpectrumOfATone(t *testing.T) {
	x := make([]complex64, stretchSamples)
	for i := range x {
		x[i] = complex64(cmplx.Rect(0.1, -2*math.Pi*float64(i)/8))
	}
	spectrum, total := welch(x), 0.0
	for _, level := range spectrum {
		total += math.Pow(10, level/10)
	}
	if peak := slices.Index(spectrum, slices.Max(spectrum)); peak != bins/2-bins/8 || math.Abs(total-0.01) > 2e-4 {
		t.Errorf("the peak is in bin %d, and the power is %g", peak, total)
	}
}

func TestMetersCoverTheRecentFrames(t *testing.T) {
	p, start := NewProbe("test", 1e6, time.Second), time.Now()
	for i, sequence := range []int{7, 8, 10} { // 9 is never detected
		frame := &baseband.Frame{Payload: make([]byte, 125), Symbols: make([]complex64, 100), Signal: 100, Noise: 1, CFO: 0.01}
		frame.Sequence = sequence
		p.Frame(Reception{Frame: frame, Score: baseband.Score{Bits: 1000, BitErrors: 2, Symbols: 100, Error: 10}, Time: time.Duration(i+1) * time.Millisecond})
	}
	if got, want := p.Status(), "SNR 20.0 dB, EVM -10.0 dB, BER 2.0e-03, 3/4 frames ok"; got != want {
		t.Errorf("the status is %q, want %q", got, want)
	}
	r := reader{probe: p, marks: []mark{{at: start}}}
	r.collect(start, false)
	if d := r.direction(); !d.Live || d.Loss != 0.25 || d.Goodput != 1e6 || math.Abs(float64(d.CFO)-1e4) > 1e-6 {
		t.Errorf("%+v", d)
	}
	r.collect(start.Add(2*time.Second), false)
	if d := r.direction(); d.Live || finite(float64(d.SNR)) {
		t.Errorf("after the frames have stopped: %+v", d)
	}
}

func TestProbeNeitherWaitsNorAllocates(t *testing.T) {
	frame, p, samples := receive(t, codes.Spec{Name: "alamouti"}), NewProbe("test", 1e6, time.Second), [][]complex64{make([]complex64, 8192)}
	var taken handover
	feed := func(watched bool) {
		p.collect(&taken, watched)
		p.Samples(samples, 8192)
		p.Frame(frame)
	}
	if feed(false); p.shared.frame.fresh || p.shared.stretch.fresh {
		t.Error("it copies while nobody watches")
	}
	feed(true)
	if count := testing.AllocsPerRun(10, func() { feed(true) }); count > 0 || !taken.frame.fresh || !taken.stretch.fresh {
		t.Errorf("%v allocations; fresh copies: %v, %v", count, taken.frame.fresh, taken.stretch.fresh)
	}
	p.mutex.Lock() // as if the other side had hung
	defer p.mutex.Unlock()
	p.Samples(samples, 8192)
	p.Frame(frame)
}

// BenchmarkUpdate is all the work for one direction of one update.
func BenchmarkUpdate(b *testing.B) {
	frame, samples := receive(b, codes.Spec{Name: "alamouti", Rx: 2, Mod: codes.QAM16}), make([]complex64, 8192)
	r := reader{probe: NewProbe("test", 1e6, time.Second), marks: []mark{{}}}
	for b.Loop() {
		r.probe.Samples([][]complex64{samples, samples}, len(samples))
		r.probe.Frame(frame)
		r.collect(time.Now(), true)
		must(json.Marshal(r.direction()))
	}
}

func TestSeriesInJSON(t *testing.T) {
	var got []float64
	if err := json.Unmarshal(must(json.Marshal(series{0, -0.0004, 0.0506, -1.9996, -200, 3125000})), &got); err != nil {
		t.Fatal(err)
	}
	if want := []float64{0, 0, 0.051, -2, -200, 3125000}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
