package vec

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func draw(seed, stream uint64, count int, sigma float32) []complex64 {
	var n Noise
	n.Seed(seed, stream)
	x := slices.Repeat([]complex64{complex(nan, inf)}, count)
	n.Fill(x, sigma)
	return x
}

func TestNoiseIsWhiteCircularAndGaussian(t *testing.T) {
	paths(t, func(t *testing.T) {
		const n, sigma, side = 1 << 19, 3, 32
		x := draw(1, 0, n+16, sigma)
		check := func(name string, want complex128, variance float64, term func(i int) complex128) {
			if got := total(n, term) / n; !(cmplx.Abs(got-want) < 4*math.Sqrt(variance/n)) {
				t.Errorf("%s is %v, want %v", name, got, want)
			}
		}
		z := func(i int) complex128 { return wide(x[i]) / sigma }
		check("mean", 0, 1, z)
		check("pseudo-variance", 0, 2, func(i int) complex128 { return z(i) * z(i) })
		check("power", 1, 1, func(i int) complex128 { return z(i) * cmplx.Conj(z(i)) })
		check("fourth moment", 2, 20, func(i int) complex128 { return number(math.Pow(cmplx.Abs(z(i)), 4)) })
		for lag := 1; lag <= 16; lag++ {
			check("autocorrelation", 0, 1, func(i int) complex128 { return z(i) * cmplx.Conj(z(i+lag)) })
		}
		for _, other := range [][]complex64{draw(1, 1, n, 1), draw(2, 0, n, 1), draw(0, 1, n, 1)} {
			check("correlation with another seed", 0, 1, func(i int) complex128 { return z(i) * cmplx.Conj(wide(other[i])) })
		}

		// Pearson's test on cells of equal probability in the plane.
		var cells [side][side]float64
		cell := func(f float64) int { return int(side * math.Erfc(f) / 2) }
		for i := range n {
			cells[cell(real(z(i)))][cell(imag(z(i)))]++
		}
		const expected = n / (side * side)
		chi2 := real(total(side*side, func(i int) complex128 {
			excess := cells[i/side][i%side] - expected
			return number(excess * excess / expected)
		}))
		if p := (distuv.ChiSquared{K: side*side - 1}).CDF(chi2); p < 0.001 || p > 0.999 {
			t.Errorf("χ² = %v is at quantile %v", chi2, p)
		}
	})
}

// Sampling never reaches the deepest fades or the far tail, so this sets the
// generators to produce them, and holds the result against Box-Muller in float64.
func TestNoiseIsAccurateAtEveryRadius(t *testing.T) {
	paths(t, func(t *testing.T) {
		a := newArena(1)
		for trial := range 20000 {
			k := a.rand.Uint32()>>(trial%33) ^ -uint32(trial&1)
			s := xoshiro{0, a.rand.Uint32(), a.rand.Uint32(), bits.RotateLeft32(k, -7)}
			var n Noise
			var x [1]complex64
			n.setLane(0, s)
			n.Fill(x[:], 1)
			turn := s.next().output()
			angle := math.Pi * (float64(int32(turn<<1))/(1<<32) + float64(turn>>31))
			want := cmplx.Rect(math.Sqrt(-math.Log((float64(k)+0.5)/(1<<32))), angle)
			if !(cmplx.Abs(wide(x[0])/want-1) < 1e-6) {
				t.Fatalf("word %#x gives %v, want %v", k, x[0], want)
			}
		}
	})
}

func TestNoiseContinuesAcrossCalls(t *testing.T) {
	paths(t, func(t *testing.T) {
		var n Noise
		n.Seed(5, 6)
		rest := draw(5, 6, 512, 1)
		for _, size := range []int{8, 0, 16, 3, 24, 201, 32} {
			got := make([]complex64, size)
			if n.Add(got, 1); !slices.Equal(got, rest[:size]) {
				t.Fatalf("a call of length %d left the sequence", size)
			}
			rest = rest[(size+7)&^7:]
		}
	})
}

// The known first outputs of xoshiro128++ from the state 1, 2, 3, 4.
func TestXoshiro(t *testing.T) {
	s := xoshiro{1, 2, 3, 4}
	for _, want := range []uint32{641, 1573767, 3222811527, 3517856514} {
		if got := s.output(); got != want {
			t.Fatalf("got %d, want %d", got, want)
		}
		s = s.next()
	}
}
