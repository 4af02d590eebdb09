package resample

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

func tone(samples int, cycles float64) []complex64 {
	x := make([]complex64, samples)
	for i := range x {
		x[i] = complex64(cmplx.Rect(1, 2*math.Pi*cycles*float64(i)))
	}
	return x
}

// pull reads x through a change, so many samples at a time on both sides.
func pull(t testing.TB, c Change, x []complex64, size int) (y []complex64) {
	s, err := NewSource(&Memory{X: [][]complex64{x}, Limit: size}, c)
	if err != nil {
		t.Fatal(err)
	}
	for buffer := [][]complex64{make([]complex64, size)}; ; {
		count, err := s.Read(buffer)
		if errors.Is(err, io.EOF) {
			return y
		}
		y = append(y, buffer[0][:count]...)
	}
}

var ratios = [][2]float64{{10, 8}, {8, 10}, {20, 8}, {1, 4}, {math.Pi, 1}, {1, math.Sqrt2}, {1, 1.00002}, {MaxRatio, 1}, {1, MaxRatio}, {777.7, 1}}

func TestTonesAgainstTheirClosedForm(t *testing.T) {
	for _, rates := range ratios {
		lower := min(rates[0], rates[1])
		c := Change{InRate: rates[0], OutRate: rates[1], From: 0.04 * rates[0], To: -0.03 * rates[1]}
		for _, f := range []float64{-0.45, -0.2, 0, 0.31, 0.44, 0.45, 0.55, -0.56, 0.6, 1.2} {
			gain := 1.0
			if math.Abs(f) > 0.5 {
				if gain = 0; math.Abs(f)*lower > c.InRate/2 {
					continue
				}
			}
			x := tone(int(300*c.InRate/lower), (c.From+f*lower)/c.InRate)
			y := pull(t, c, x, 4096)
			if want := math.Ceil(float64(len(x)) * c.OutRate / c.InRate); float64(len(y)) != want {
				t.Fatalf("%v: %d samples, want %g", rates, len(y), want)
			}
			var sum float64
			inner := y[len(y)/10 : len(y)*9/10]
			for i, z := range inner {
				want := cmplx.Rect(gain, 2*math.Pi*(c.To+f*lower)/c.OutRate*float64(i+len(y)/10))
				sum += math.Pow(cmplx.Abs(complex128(z)-want), 2)
			}
			if db := 10 * math.Log10(sum/float64(len(inner))); !(db < -60) {
				t.Errorf("%v, tone at %g: the error is %.1f dB", rates, f, db)
			}
		}
	}
}

func TestSizesOfReadsAndWritesDoNotMatter(t *testing.T) {
	for _, rates := range append(ratios[:8:8], [2]float64{1, 1}) {
		c, x := Change{InRate: rates[0], OutRate: rates[1], From: 0.1, To: 0.2}, tone(20011, 0.1/rates[0]+1e-4)
		want := pull(t, c, x, 1<<16)
		for _, size := range []int{1, 7, 1025} {
			pushed := &Memory{X: make([][]complex64, 1)}
			sink, err := NewSink(pushed, c)
			for range 2 {
				for part := range slices.Chunk(x, size) {
					err = errors.Join(err, sink.Write([][]complex64{part}))
				}
				err = errors.Join(err, sink.Flush())
			}
			if err != nil || !slices.Equal(pull(t, c, x, size), want) || !slices.Equal(pushed.X[0], slices.Concat(want, want)) {
				t.Errorf("%v: pieces of %d give another output (%v)", rates, size, err)
			}
		}
	}
}

func TestEdgeCases(t *testing.T) {
	c := Change{InRate: 3, OutRate: 2}
	if y := pull(t, c, nil, 10); len(y) != 0 {
		t.Errorf("nothing becomes %v", y)
	}
	if y := pull(t, c, []complex64{0, complex64(cmplx.NaN()), 0}, 10); !slices.Equal(y, []complex64{0, 0}) {
		t.Errorf("NaN becomes %v", y)
	}
	if x := tone(3000, 0.4871234); !slices.Equal(pull(t, Change{InRate: 5, OutRate: 5}, x, 100), x) {
		t.Error("equal rates change the samples")
	}
	for _, rates := range [][2]float64{{0, 1}, {1, 0}, {-1, -1}, {math.NaN(), 1}, {MaxRatio + 1, 1}, {1, MaxRatio + 1}} {
		if (Change{InRate: rates[0], OutRate: rates[1]}).Check() == nil {
			t.Errorf("%v is accepted", rates)
		}
	}
}

func BenchmarkSource(b *testing.B) {
	x, buffer := tone(1<<20, 0.01), [][]complex64{make([]complex64, 8192)}
	for _, rate := range []float64{10, 20, 12.3456789} {
		b.Run(fmt.Sprint(rate, "to8"), func(b *testing.B) {
			for b.Loop() {
				s, err := NewSource(&Memory{X: [][]complex64{x}}, Change{InRate: rate, OutRate: 8, From: 1})
				for err == nil {
					_, err = s.Read(buffer)
				}
			}
			b.ReportMetric(float64(b.N*len(x))/b.Elapsed().Seconds()/1e6, "Msample/s")
		})
	}
}
