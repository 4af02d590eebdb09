package rgc

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"pgregory.net/rapid"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/flattest"
	"github.com/stsdr/stsdr/internal/property"
)

// codewords is (2), from the definitions of α and θ.
func codewords(x1, x2 complex64) [2]complex128 {
	beta1 := complex(cmplx.Abs(complex(1, 1-math.Phi))/math.Sqrt(5), 0)
	a, b := complex128(x1), complex128(x2)
	return [2]complex128{beta1 * (a + math.Phi*b), beta1 * (math.Phi*a - b)}
}

func gain(h codes.Batch, half, lane int) float64 {
	delta := 0.0
	for m := range h.Cols {
		delta += math.Pow(cmplx.Abs(complex128(h.At(2*half, m)[lane])), 2) + math.Pow(cmplx.Abs(complex128(h.At(2*half+1, m)[lane])), 2)
	}
	return math.Sqrt(delta)
}

func TestEncoderFollowsThePaper(t *testing.T) {
	l, points := flattest.New(t, STLC, codes.Spec{Tx: 3, Mod: codes.QAM16}, 11, 1), codes.QAM16.Points()
	l.Run(0)
	for lane := range l.Blocks {
		sent := l.Sent(lane)
		first, second := codewords(points[sent>>12], points[sent>>8&15]), codewords(points[sent>>4&15], points[sent&15])
		for half := range 2 {
			for m := range 3 {
				h1, h2 := cmplx.Conj(complex128(l.H.At(2*half, m)[lane])), cmplx.Conj(complex128(l.H.At(2*half+1, m)[lane]))
				a, b := first[half], second[half]
				for slot, want := range [2]complex128{h1*a + h2*cmplx.Conj(b), h2*cmplx.Conj(a) - h1*b} { // (14)
					want /= complex(gain(l.H, half, lane), 0)
					if got := l.Tx.At(m, 2*half+slot)[lane]; cmplx.Abs(complex128(got)-want) > 1e-5 {
						t.Fatalf("antenna %d sends %v in slot %d, want %v", m, got, 2*half+slot, want)
					}
				}
			}
		}
	}
}

// allMetrics returns A of (34) for every value of a pair of symbols.
func allMetrics(l *flattest.Link, lane, pair int) (metrics []float64) {
	var r, gains [2]complex128
	for half := range r {
		z := func(slot, antenna int) complex128 { return complex128(l.Rx.At(2*half+antenna, 2*half+slot)[lane]) }
		r[half] = [2]complex128{z(0, 0) + cmplx.Conj(z(1, 1)), cmplx.Conj(z(0, 1)) - z(1, 0)}[pair] // (17)
		gains[half] = complex(gain(l.H, half, lane), 0)
	}
	points := l.Code.Spec().Mod.Points()
	for _, x1 := range points {
		for _, x2 := range points {
			g := codewords(x1, x2)
			a, b := r[0]-gains[0]*g[0], r[1]-gains[1]*g[1]
			metrics = append(metrics, real(a*cmplx.Conj(a)+b*cmplx.Conj(b)))
		}
	}
	return metrics
}

func TestMLAndItsRatiosMatchBruteForce(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		spec := codes.Spec{
			Tx: rapid.IntRange(1, 3).Draw(t, "tx"), Mod: rapid.SampledFrom(STLC.Mods[:3]).Draw(t, "mod"),
			Detector: rapid.SampledFrom([]string{"ml", "iqml"}).Draw(t, "detector"), Hard: rapid.Bool().Draw(t, "hard"),
		}
		l := flattest.New(t, STLC, spec, 9, rapid.Uint64().Draw(t, "seed"))
		weak, fade := rapid.IntRange(0, 1).Draw(t, "weak"), rapid.SampledFrom([]complex64{1, 0.2, 1e-2, 0}).Draw(t, "fade")
		for at := range l.H.Data {
			if at/l.Blocks%4/2 == weak {
				l.H.Data[at] *= fade
			}
		}
		noise := rapid.SampledFrom([]float64{1, 0.1, 0.01, 0.001}).Draw(t, "noise")
		l.Run(float32(noise))
		bits := 2 * spec.Mod.Bits()
		for at := range 2 * l.Blocks {
			lane, pair := at/2, at%2
			metrics, decided := allMetrics(l, lane, pair), l.Decided(lane)>>(bits*(1-pair))&(1<<bits-1)
			for bit := range bits {
				rival := math.Inf(1)
				for label, metric := range metrics {
					if (label^decided)>>(bits-1-bit)&1 == 1 {
						rival = min(rival, metric)
					}
				}
				want, got := (rival-metrics[decided])/(2*noise), math.Abs(float64(l.LLR[(pair*bits+bit)*l.Blocks+lane]))
				if want < -1e-3 || !spec.Hard && math.Abs(got-want) > 1e-2+1e-3*want {
					t.Fatalf("lane %d, pair %d, bit %d: ratio %g, brute force %g", lane, pair, bit, got, want)
				}
			}
		}
	})
}

func TestDetectorsTradeErrorsForMetrics(t *testing.T) {
	ser, metrics := map[string]float64{}, map[string]float64{}
	for _, name := range STLC.Detectors {
		l := flattest.New(t, STLC, codes.Spec{Mod: codes.QAM16, Detector: name, Hard: true}, 40000, 2)
		l.Run(0.01)
		ser[name], metrics[name] = l.SER(), float64(l.Decoder.(codes.Counter).Metrics())/float64(len(l.Symbols))
		if bound := l.Code.Predict(100); bound.Kind == codes.UpperBound && !(ser[name] < bound.SER && bound.SER < 2*ser[name]) {
			t.Errorf("%s: SER %g, union bound %g", name, ser[name], bound.SER)
		}
		l.DecodeJunk()
	}
	if !(math.Abs(ser["rc-iqml"]/ser["ml"]-1) < 0.05 && ser["rc-iqml"] < ser["tsd"] && ser["ml"] < ser["lcd"]) {
		t.Errorf("symbol error rates %v", ser)
	}
	if metrics["iqml"] != 16 || metrics["rc-iqml"] <= 0 || metrics["rc-iqml"] >= metrics["iqml"] || metrics["ml"] > 2 || metrics["tsd"]+metrics["lcd"] != 0 {
		t.Errorf("metrics per symbol %v", metrics)
	}
}

func TestBlindPowerFindsBothGains(t *testing.T) {
	const noise = 0.5
	l := flattest.New(t, STLC, codes.Spec{Mod: codes.QAM16}, 20000, 3)
	for at := range l.H.Data {
		l.H.Data[at] = [4]complex64{1, 1i, 0.5, -0.5}[at/l.Blocks]
	}
	l.Run(noise)
	power := codes.NewBatch(2, 1, l.Blocks)
	l.Decoder.(codes.BlindCombiner).AddPower(power, l.Rx, noise)
	for half, want := range []float64{2, 0.5} {
		mean := 0.0
		for _, p := range power.At(half, 0) {
			mean += float64(real(p)) / float64(l.Blocks)
		}
		if math.Abs(mean-want) > 0.04 {
			t.Errorf("half %d: squared gain %g, want %g", half, mean, want)
		}
	}
}

func BenchmarkDecode(b *testing.B) {
	for _, name := range STLC.Detectors {
		for _, hard := range []bool{true, false} {
			b.Run(fmt.Sprintf("%s/hard=%v", name, hard), func(b *testing.B) {
				flattest.New(b, STLC, codes.Spec{Mod: codes.QAM16, Detector: name, Hard: hard}, 176, 1).Benchmark(b, 0.00316)
			})
		}
	}
}
