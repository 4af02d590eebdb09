package nstbc

import (
	"fmt"
	"math"
	"math/cmplx"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/flattest"
	"github.com/stsdr/stsdr/internal/property"
)

func TestMappersAreTables1And2(t *testing.T) {
	for _, table := range [][2][]int{
		{{0, 1, 3, 2, 7, 6, 4, 5, 15, 14, 12, 13, 8, 9, 11, 10}, {0, 9, 11, 2, 15, 6, 4, 13, 7, 14, 12, 5, 8, 1, 3, 10}},
		{{0, 1, 3, 2, 7, 6, 4, 5}, {0, 5, 7, 2, 3, 6, 4, 1}},
	} {
		order := len(table[0])
		for label, phasors := range newPhases(order) {
			for k, got := range phasors {
				if cmplx.Abs(got-cmplx.Rect(1, 2*math.Pi*float64(table[k][label])/float64(order))) > 1e-12 {
					t.Errorf("order %d: mapper %d gives %v for %d", order, k+1, got, label)
				}
			}
		}
	}
}

func TestMultiplierOf32HasTheLargestProductDistance(t *testing.T) {
	distance := func(k int) float64 {
		least := math.Inf(1)
		for step := 1; step < 32; step++ {
			least = min(least, math.Abs(4*math.Sin(math.Pi*float64(step)/32)*math.Sin(math.Pi*float64(step*k)/32)))
		}
		return least
	}
	best := distance(multipliers[32])
	if math.Abs(best-0.249) > 5e-4 {
		t.Errorf("product distance %g", best)
	}
	for k := range 32 {
		if distance(k) > best+1e-12 {
			t.Errorf("multiplier %d reaches %g", k, distance(k))
		}
	}
}

// A model is the paper's transmitter.
type model struct {
	code
	points []complex64
}

func modelOf(l *flattest.Link) model { return model{l.Code.(code), l.Code.Spec().Mod.Points()} }

// codeword is (3), or (7) and (8), indexed by half, slot and antenna.
func (m model) codeword(message int) (tx [2][2][2]complex128) {
	p, rest := m.phases[message%len(m.phases)], message/len(m.phases)
	var x [4]complex128
	for k := 3; k >= 0; k-- {
		x[k], rest = complex128(m.points[rest%len(m.points)]), rest/len(m.points)
	}
	if m.golden {
		const theta, thetaBar = math.Phi, 1 - math.Phi
		a, aBar := (1+1i*thetaBar)/complex(math.Sqrt(5), 0), (1+1i*theta)/complex(math.Sqrt(5), 0)
		x = [4]complex128{
			a * (x[0] + p[0]*x[1]*theta), a * (x[2] + p[1]*x[3]*theta),
			aBar * (x[0] + p[0]*x[1]*thetaBar), aBar * (x[2] + p[1]*x[3]*thetaBar),
		}
	}
	for k := range tx {
		a, b := x[2*k]*(1/math.Sqrt2), x[2*k+1]*(1/math.Sqrt2)
		tx[k] = [2][2]complex128{{a, p[k] * b}, {-cmplx.Conj(b), p[k] * cmplx.Conj(a)}}
	}
	return tx
}

// metric is (13).
func (m model) metric(l *flattest.Link, block, message int) (sum float64) {
	for half, slots := range m.codeword(message) {
		lane := half*l.Blocks + block
		for slot, tx := range slots {
			for n := range l.Rx.Rows {
				sum += power(complex128(l.Rx.At(n, slot)[lane]) - tx[0]*complex128(l.H.At(n, 0)[lane]) - tx[1]*complex128(l.H.At(n, 1)[lane]))
			}
		}
	}
	return sum
}

func drawLink(t *rapid.T, mods []codes.Modulation, maxBits int) *flattest.Link {
	d := rapid.SampledFrom([]codes.Definition{Plain, Golden}).Draw(t, "code")
	spec := codes.Spec{Rx: rapid.IntRange(1, 3).Draw(t, "rx"), Mod: rapid.SampledFrom(mods).Draw(t, "mod"), Hard: rapid.Bool().Draw(t, "hard")}
	spec.Variant = strconv.Itoa(1 << rapid.IntRange(0, min(5, maxBits-4*spec.Mod.Bits())).Draw(t, "phase bits"))
	return flattest.New(t, d, spec, 2, rapid.Uint64().Draw(t, "seed"))
}

func TestEncoderFollowsThePaper(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		l := drawLink(t, Plain.Mods, 53)
		l.Run(0)
		for block := range l.Blocks {
			if miss := modelOf(l).metric(l, block, l.Sent(block)); miss > 1e-10 {
				t.Fatalf("the samples miss the model's by %g", miss)
			}
		}
	})
}

func TestMLMatchesBruteForce(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		l := drawLink(t, Plain.Mods[:4], 17)
		// Fade the second half, or the second transmit antenna.
		fade, byAntenna := rapid.SampledFrom([]complex64{1, 0.2, 1e-3, 0}).Draw(t, "fade"), rapid.Bool().Draw(t, "by antenna")
		for at := range l.H.Data {
			if byAntenna && at >= len(l.H.Data)/2 || !byAntenna && at%l.H.Lanes >= l.Blocks {
				l.H.Data[at] *= fade
			}
		}
		noise := rapid.SampledFrom([]float64{1, 0.1, 0.01}).Draw(t, "noise")
		l.Run(float32(noise))
		m, block := modelOf(l), rapid.IntRange(0, 1).Draw(t, "block")
		decided := m.metric(l, block, l.Decided(block))
		for message := range 1 << l.Code.Shape().Bits {
			if metric := m.metric(l, block, message); metric < decided-1e-5 {
				t.Fatalf("%v: message %d has the metric %g, the decision %g", l.Code.Spec(), message, metric, decided)
			}
		}
	})
}

func TestMessagesHaveDistinctCodewords(t *testing.T) {
	for _, d := range []codes.Definition{Plain, Golden} {
		for _, order := range d.Variants {
			l := flattest.New(t, d, codes.Spec{Mod: codes.QPSK, Variant: order}, 1, 1)
			m, seen := modelOf(l), map[[8]complex128]int{}
			for message := range 1 << l.Code.Shape().Bits {
				var key [8]complex128
				tx := m.codeword(message)
				for i := range key {
					z := 1e3 * tx[i/4][i/2%2][i%2]
					key[i] = complex(math.Round(real(z)), math.Round(imag(z)))
				}
				if other, found := seen[key]; found {
					t.Fatalf("%s of order %s: messages %d and %d", d.Name, order, other, message)
				}
				seen[key] = message
			}
		}
	}
}

func TestSubsetIsDefinition1(t *testing.T) {
	g := newTestGrid(codes.QAM64)
	for _, p := range newPhases(16) {
		want := map[pair]int{}
		for n := range 15 * 15 * 15 * 15 {
			step := func(place int) float64 { return float64(2 * (n/place%15 - 7)) }
			a, b := complex(step(1), step(15)), complex(step(225), step(3375))
			if g1, g2 := rotate(a, p[0]*b); power(g1)*power(g2) < 16.000001 {
				want[pair{a, b}] = 1
			}
		}
		for _, step := range g.subset(p[0]) {
			want[step]--
		}
		for step, missing := range want {
			if missing != 0 {
				t.Fatalf("phasor %v: step %v is missing %d times", p[0], step, missing)
			}
		}
	}
}

func newTestGrid(mod codes.Modulation) grid {
	c := code{spec: codes.Spec{Rx: 1, Mod: mod}, phases: newPhases(1)}
	return c.NewDecoder(2).(*decoder).grid
}

func TestDetectorsStayAboveTheBound(t *testing.T) {
	const snr = 25
	for _, d := range []codes.Definition{Plain, Golden} {
		last := 0.0
		for _, name := range d.Detectors {
			l := flattest.New(t, d, codes.Spec{Rx: 2, Mod: codes.QAM16, Variant: "8", Detector: name, Hard: true}, 8000, 2)
			l.Run(1.0 / snr)
			ser, bound := l.SER(), l.Code.Predict(snr).SER
			if ser < bound || name == "ml" && ser > 2*bound || ser < 0.98*last {
				t.Errorf("%s %s: SER %g, bound %g, the better detector's %g", d.Name, name, ser, bound, last)
			}
			last = ser
			l.DecodeJunk()
		}
	}
}

func BenchmarkDecode(b *testing.B) {
	for _, d := range []codes.Definition{Plain, Golden} {
		for _, name := range d.Detectors {
			for _, hard := range []bool{true, false} {
				b.Run(fmt.Sprintf("%s/%s/hard=%v", d.Name, name, hard), func(b *testing.B) {
					spec := codes.Spec{Rx: 2, Mod: codes.QAM16, Variant: "8", Detector: name, Hard: hard}
					flattest.New(b, d, spec, 88, 1).Benchmark(b, 0.00316)
				})
			}
		}
	}
}
