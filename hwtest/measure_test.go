package hwtest

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/stsdr/stsdr/frontend/hackrf"
)

// sight returns tones that began at a time between samples, as heard through a
// gain that may change, at an SNR of 25 dB. The receiver has the carrier 80 Hz wrong.
func sight(harmonics int, began float64, gain func(i int) complex128) *sighting {
	const cfo = 0.0123
	rng := rand.New(rand.NewPCG(1, uint64(began)))
	s := &sighting{start: int(began) + 3, tone: make([]complex64, 16*slotLen), cfo: cfo + 1e-5}
	for i := range s.tone {
		at, x := float64(s.start+i), 0.04*complex(rng.NormFloat64(), rng.NormFloat64())
		for k := 1; k <= harmonics; k++ {
			x += gain(i) * cmplx.Rect(1, 2*math.Pi*(cfo*at+float64(k)*toneFreq*(at-began)))
		}
		s.tone[i] = complex64(x)
	}
	return s
}

func TestPhaseJump(t *testing.T) {
	before := sight(2, 1000.3, func(int) complex128 { return 1 }).carrier()
	for _, degrees := range []float64{0, 35, 180} {
		after := sight(2, 400_000.9, func(int) complex128 { return cmplx.Rect(1, degrees*math.Pi/180) }).carrier()
		if got := jump(before, after); math.Abs(got-degrees) > 1 || after.wander() > 1 {
			t.Errorf("a jump of %g° measures %.1f°, with a wander of %.1f°", degrees, got, after.wander())
		}
	}
}

func TestEdgeOffset(t *testing.T) {
	measure := func(late int, other complex128) (float64, error) {
		s := sight(1, 0, func(i int) complex128 { return []complex128{1, other}[(i+2*slotLen-late)/slotLen%2] })
		s.cfo += 5e-4 // as from a frame that an edge has cut
		return s.edgeOffset(0, slotLen)
	}
	for _, late := range []int{-200, -32, 0, 70} {
		if got, err := measure(late, 0.5i); err != nil || math.Abs(got-float64(late)) > 2 {
			t.Errorf("edges %d samples late measure %.1f, %v", late, got, err)
		}
	}
	if got, err := measure(400, 0.5i); err == nil && math.Abs(got) <= switchGuard {
		t.Errorf("edges 400 samples late pass as %.1f", got)
	}
	if _, err := measure(0, 1); !errors.Is(err, errNoEdge) {
		t.Errorf("a switch that does nothing gives %v", err)
	}
}

func TestSuggestedGainsAreValid(t *testing.T) {
	for _, c := range []hackrf.Config{{}, {LNA: 16, VGA: 20, TXGain: 10}, {LNA: 40, VGA: 62, TXGain: 47}} {
		for noise := 1e-8; noise < 2; noise *= 1.7 {
			for _, heard := range [][]float64{nil, {noise}, {1e-3}, {1e-4, 2}} {
				s := suggestGains(c, []*unit{{noise: noise, heard: heard}})
				if err := (hackrf.Config{LNA: s.LNA, VGA: s.VGA, TXGain: s.TXGain}).Check(); err != nil {
					t.Fatalf("from %+v, noise %g and signals %g: %v", c, noise, heard, err)
				}
			}
		}
	}
}
