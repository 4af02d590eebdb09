package codes

import (
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/stsdr/stsdr/internal/property"
)

func distance(a, b complex64) float64 { return cmplx.Abs(complex128(a - b)) }

func nearest(points []complex64, x complex64) (label int) {
	for i, p := range points {
		if distance(p, x) < distance(points[label], x) {
			label = i
		}
	}
	return label
}

func TestConstellationsAreGrayWithUnitPower(t *testing.T) {
	for _, mod := range Modulations() {
		points := mod.Points()
		power, spacing := 0.0, math.Inf(1)
		for i, p := range points {
			power += math.Pow(distance(p, 0), 2) / float64(len(points))
			if i > 0 {
				spacing = min(spacing, distance(p, points[0]))
			}
		}
		if math.Abs(power-1) > 1e-6 || spacing == 0 {
			t.Errorf("%v: power %g, spacing %g", mod, power, spacing)
		}
		for i := 0; i < len(points); i += 1 + len(points)/200 {
			for k, q := range points {
				if k != i && distance(points[i], q) < 1.01*spacing && bits.OnesCount(uint(i^k)) != 1 {
					t.Fatalf("%v: neighbours %b and %b", mod, i, k)
				}
			}
		}
		if parsed, err := ParseModulation(mod.String()); parsed != mod || err != nil {
			t.Errorf("%v parses as %v, %v", mod, parsed, err)
		}
	}
}

func TestDemapDecidesForTheNearestPoint(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		mod := rapid.SampledFrom(Modulations()).Draw(t, "mod")
		x := complex(rapid.Float32Range(-2, 2).Draw(t, "i"), rapid.Float32Range(-2, 2).Draw(t, "q"))
		llr, label := make([]float32, mod.Bits()), 0
		mod.Demap(llr, []complex64{x}, []float32{1})
		for _, v := range llr {
			label = label<<1 | int(math.Float32bits(v)>>31)
		}
		points := mod.Points()
		best := distance(points[nearest(points, x)], x)
		if got := distance(points[label], x); got > best+1e-5 {
			t.Fatalf("decided for a point %g away; the nearest is %g", got, best)
		}
		if got := math.Sqrt(float64(mod.Distance([]complex64{x}))); math.Abs(got-best) > 1e-5 {
			t.Fatalf("Distance is %g, want %g", got, best)
		}
	})
}

func TestErrorRatesMatchTextbookForms(t *testing.T) {
	q := func(x float64) float64 { return math.Erfc(x/math.Sqrt2) / 2 }
	d := math.Sqrt(30.0 / 5)
	for name, c := range map[string]struct {
		mod    Modulation
		fading Fading
		ber    float64
	}{
		"bpsk":          {BPSK, Steady(4), q(math.Sqrt(8))},
		"qam16":         {QAM16, Steady(30), (3*q(d) + 2*q(3*d) - q(5*d)) / 4},
		"bpsk Rayleigh": {BPSK, Rayleigh(100, 1), (1 - math.Sqrt(100.0/101)) / 2},
	} {
		if ber, _ := c.mod.ErrorRates(c.fading); math.Abs(ber/c.ber-1) > 1e-6 {
			t.Errorf("%s: BER %g, want %g", name, ber, c.ber)
		}
	}
}

func TestErrorRatesMatchCounting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, mod := range Modulations()[:6] {
		const trials = 40000
		points := mod.Points()
		snr := float64(len(points)) / 2
		var wrongBits, wrongSymbols float64
		for range trials {
			sent := random.IntN(len(points))
			noise := complex(random.NormFloat64(), random.NormFloat64()) * complex(math.Sqrt(0.5/snr), 0)
			wrong := bits.OnesCount(uint(sent ^ nearest(points, points[sent]+complex64(noise))))
			wrongBits, wrongSymbols = wrongBits+float64(wrong), wrongSymbols+float64(min(1, wrong))
		}
		ber, ser := mod.ErrorRates(Steady(snr))
		tolerance := 4 / math.Sqrt(wrongSymbols)
		if math.Abs(wrongBits/trials/float64(mod.Bits())/ber-1) > tolerance || math.Abs(wrongSymbols/trials/ser-1) > tolerance {
			t.Errorf("%v: predicted BER %g and SER %g; counted %g bits and %g symbols in %d", mod, ber, ser, wrongBits, wrongSymbols, trials)
		}
	}
}
