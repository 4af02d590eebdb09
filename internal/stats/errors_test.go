package stats

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestSingleBitsGiveThePoissonInterval(t *testing.T) {
	// Garwood's limits.
	for count, want := range map[int64][2]float64{0: {0, 3.689}, 1: {0.0253, 5.572}, 10: {4.795, 18.39}, 100: {81.36, 121.63}, 10_000: {9805, 10198}} {
		const n = 1e9
		low, high := Errors{n, n, count, count, count, min(count, 1)}.Interval()
		if math.Abs(low*n-want[0]) > 0.002*want[0] || math.Abs(high*n-want[1]) > 0.002*want[1] {
			t.Errorf("%d errors: %g to %g, want %v", count, low*n, high*n, want)
		}
	}
}

func TestDegenerateCountsHoldTheirRate(t *testing.T) {
	for _, blocks := range [][]int{{0}, {3}, {0, 0}, {8, 8}, {4, 4, 4}, {0, 8}} {
		var e Errors
		for _, wrong := range blocks {
			e.Add(8, wrong)
		}
		if low, high := e.Interval(); !(0 <= low && low <= e.Rate() && e.Rate() <= high && high <= 1 && high > 0) {
			t.Errorf("%v: %g to %g", blocks, low, high)
		}
	}
}

func TestCoverage(t *testing.T) {
	const trials = 1000
	random := rand.New(rand.NewPCG(1, 2))
	rayleigh := func(snr float64) (func() float64, float64) {
		return func() float64 { return math.Erfc(math.Sqrt(snr*random.ExpFloat64())) / 2 }, (1 - math.Sqrt(snr/(1+snr))) / 2
	}
	faded, fadedRate := rayleigh(30)
	lost := func() float64 { return float64(random.IntN(50)/49) / 2 }
	for _, c := range []struct {
		name  string
		bits  int
		draw  func() float64 // a block's own error rate
		rate  float64
		tight bool // with many blocks, the interval must not be too wide either
	}{
		{"independent bits", 1000, func() float64 { return 0.002 }, 0.002, true},
		{"short fading blocks", 8, faded, fadedRate, true},
		{"long fading frames", 4000, faded, fadedRate, false},
		{"lost frames", 1000, lost, 0.01, false},
	} {
		for _, blocks := range []int{5, 30, 200, 2000} {
			covered := 0
			for range trials {
				var e Errors
				for range blocks {
					wrong := 0.0
					if p := c.draw(); p > 1e-9 {
						wrong = distuv.Binomial{N: float64(c.bits), P: p, Src: random}.Rand()
					}
					e.Add(c.bits, int(wrong))
				}
				if low, high := e.Interval(); low <= c.rate && c.rate <= high {
					covered++
				}
			}
			t.Logf("%s, %d blocks: %d of %d", c.name, blocks, covered, trials)
			if covered < 930 || c.tight && blocks == 2000 && covered > 980 {
				t.Errorf("%s, %d blocks: %d of %d intervals hold the rate", c.name, blocks, covered, trials)
			}
		}
	}
}
