package sweep

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
)

var alamouti = codes.Spec{Name: "alamouti", Mod: codes.QAM16}

func mustRun(t testing.TB, points ...Point) []Result {
	t.Helper()
	results, err := Run(t.Context(), points, nil)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func mustSimulate(t testing.TB, spec codes.Spec) *simulator {
	t.Helper()
	code, err := Point{Code: spec, Trial: Trial{MaxBits: 1}}.build()
	if err != nil {
		t.Fatal(err)
	}
	return newSimulator(code)
}

func TestResultsDependOnThePointAlone(t *testing.T) {
	var points []Point
	for _, d := range catalog.All() {
		for _, snr := range []float64{5, 12} {
			points = append(points, Point{codes.Spec{Name: d.Name}, snr, Trial{CSIMSE: 0.01, MinErrors: 300, MaxBits: 60_001}})
		}
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := mustRun(t, points...)
	runtime.GOMAXPROCS(7)
	for i, p := range slices.Backward(points) {
		if got := mustRun(t, p)[0]; got != want[i] || !got.Done() {
			t.Errorf("alone on 7 cores: %+v\nwith others on 1: %+v", got, want[i])
		}
	}
	if points[0].Seed++; mustRun(t, points[0])[0].Counts == want[0].Counts {
		t.Error("another seed gave the same counts")
	}
}

func TestStoppingRules(t *testing.T) {
	r := mustRun(t, Point{alamouti, 0, Trial{MaxBits: 20_001}}, Point{alamouti, 20, Trial{MinErrors: 2000, MaxBits: 1e9}})
	if r[0].Bits != 20_008 || r[0].Symbols != 5002 {
		t.Errorf("20001 bits of 8-bit blocks: %+v", r[0].Counts)
	}
	shorter := mustRun(t, Point{alamouti, 20, Trial{MaxBits: r[1].Bits - 8*chunkBlocks}})[0]
	if r[1].Wrong < 2000 || shorter.Wrong >= 2000 {
		t.Errorf("stopped at %d errors, with %d a chunk earlier", r[1].Wrong, shorter.Wrong)
	}
}

func TestWatchStopsTheRun(t *testing.T) {
	enough := errors.New("enough")
	_, err := Run(t.Context(), []Point{{alamouti, 0, Trial{MaxBits: maxCount}}}, func([]Result) error { return enough })
	if !errors.Is(err, enough) {
		t.Errorf("got %v", err)
	}
}

func TestCountsAreThoseOfPlainLoops(t *testing.T) {
	for _, d := range catalog.All() {
		s := mustSimulate(t, codes.Spec{Name: d.Name, Mod: codes.QAM16})
		blocks := 1 + rand.New(rand.NewPCG(uint64(s.shape.Bits), 1)).IntN(s.blocks)
		got, want := s.chunk(t.Context(), Point{SNR: 3}, 1, 0, blocks), Counts{}
		for block := range blocks {
			wrong := func(from, to int) (count int) {
				for plane := from; plane < to; plane++ {
					at := plane*s.blocks + block
					count += int(byte(math.Float32bits(s.llr[at])>>31) ^ s.bits[at])
				}
				return count
			}
			want.Add(s.shape.Bits, wrong(0, s.shape.Bits))
			for k := range s.shape.Symbols {
				want.Symbols++
				want.SymbolErrors += int64(min(1, wrong(4*k, 4*k+4)))
			}
		}
		if got.Metrics = 0; got != want {
			t.Errorf("%s: %+v, want %+v", d.Name, got, want)
		}
	}
}

// With CSI error, BPSK on one path has a closed form.
func TestCSIErrorAtTheReceiver(t *testing.T) {
	const mse, noise = 0.2, 0.1
	r := mustRun(t, Point{codes.Spec{Name: "siso"}, 10, Trial{CSIMSE: mse, MaxBits: 1e6}})[0]
	if want := (1 - 1/math.Sqrt((1+mse)*(1+noise))) / 2; math.Abs(r.BER()/want-1) > 0.015 {
		t.Errorf("BER %g, want %g", r.BER(), want)
	}
	if p := r.Predict(); p.Kind != codes.NoPrediction {
		t.Errorf("theory for perfect CSI was given: %+v", p)
	}
}

// So has BPSK on two paths, whichever end has the CSI. At this MSE a blind
// combiner's gain is often negative, and then it must decide wrongly.
func TestCSIErrorAtEitherEnd(t *testing.T) {
	const mse, noise = 1.0, 0.1
	for _, c := range []struct {
		spec    codes.Spec
		streams float64 // that share the power
	}{
		{codes.Spec{Name: "mrc", Rx: 2}, 1}, {codes.Spec{Name: "mrt", Tx: 2}, 1},
		{codes.Spec{Name: "alamouti", Rx: 1}, 2}, {codes.Spec{Name: "stlc", Tx: 1}, 2},
	} {
		c.spec.Mod = codes.BPSK
		mu := 1 / math.Sqrt(1+c.streams*(mse+(1+mse)*noise))
		want := (1 - mu) * (1 - mu) * (2 + mu) / 4
		if got := mustRun(t, Point{c.spec, 10, Trial{CSIMSE: mse, MaxBits: 1e6}})[0].BER(); math.Abs(got/want-1) > 0.015 {
			t.Errorf("%s: BER %g, want %g", c.spec.Name, got, want)
		}
	}
}

func TestIntervalsCoverTheory(t *testing.T) {
	points := make([]Point, 1000)
	for _, trial := range []Trial{{MinErrors: 300, MaxBits: 1e6}, {MaxBits: 1000}} {
		for i := range points {
			trial.Seed = uint64(i)
			points[i] = Point{codes.Spec{Name: "alamouti", Mod: codes.QAM256}, 30, trial}
		}
		exact, covered := points[0].Predict().BER, 0
		for _, r := range mustRun(t, points...) {
			if low, high := r.Interval(); low <= exact && exact <= high {
				covered++
			}
		}
		if t.Logf("%+v: %d of 1000", trial, covered); covered < 930 {
			t.Errorf("%+v: only %d of 1000 intervals hold the exact rate", trial, covered)
		}
	}
}

func TestChunksAllocateNothing(t *testing.T) {
	s := mustSimulate(t, alamouti)
	if n := testing.AllocsPerRun(3, func() { s.chunk(context.Background(), Point{SNR: 10}, 1, 0, chunkBlocks) }); n > 0 {
		t.Errorf("%g allocations", n)
	}
}

// Run it with -cpu 1 for the speed of one core.
func BenchmarkAlamouti16QAM(b *testing.B) {
	const bits = 1e7
	for b.Loop() {
		mustRun(b, Point{alamouti, 15, Trial{MaxBits: bits}})
	}
	b.ReportMetric(bits*float64(b.N)/b.Elapsed().Seconds()/1e6, "Mbit/s")
}
