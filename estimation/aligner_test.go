package estimation_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/stsdr/stsdr/estimation"
	"github.com/stsdr/stsdr/internal/matrix"
)

// responses gives each antenna any phase, a gain within ±2 dB, a delay within
// ±5 samples, and a bend in both gain and phase.
func (r model) responses(antennas int) estimation.Batch {
	e := matrix.NewBatch(antennas, 1, len(carriers))
	for n := range antennas {
		gain, delay := cmplx.Rect(math.Pow(10, r.within(2)/20), r.within(math.Pi)), r.within(5)
		second, third := complex(r.within(0.05), r.within(0.1)), complex(r.within(0.05), r.within(0.1))
		for lane, k := range carriers {
			x := complex(float64(k)/100, 0)
			e.At(n, 0)[lane] = complex64(gain * delayed(delay, k) * cmplx.Exp(x*x*(second+x*third)))
		}
	}
	return e
}

// matchedPilots returns E·H·Hᴴ/‖H‖.
func matchedPilots(e, h estimation.Batch) estimation.Batch {
	gram := matrix.NewBatch(h.Rows, h.Rows, h.Lanes)
	for lane := range h.Lanes {
		var gamma float64
		for i := lane; i < len(h.Data); i += h.Lanes {
			gamma += square(complex128(h.Data[i]))
		}
		for n := range h.Rows {
			for i := range h.Rows {
				for m := range h.Cols {
					sent := cmplx.Conj(complex128(h.At(i, m)[lane])) / complex(math.Sqrt(gamma), 0)
					gram.At(n, i)[lane] += e.At(n, 0)[lane] * h.At(n, m)[lane] * complex64(sent)
				}
			}
		}
	}
	return gram
}

func align(gram estimation.Batch, noise float64) estimation.Batch {
	weights := matrix.NewBatch(gram.Rows, 1, gram.Lanes)
	estimation.NewAligner(carriers).Fit(weights, gram, float32(noise))
	return weights
}

// crossTalk sends x1 = 1, x2 = 0 by the line code, and returns the power of all
// but a real gain at the combiner's outputs, relative to that gain's.
func crossTalk(weights, e, h estimation.Batch) float64 {
	g := matchedPilots(e, h)
	var wanted, unwanted float64
	for lane := range h.Lanes {
		r := func(n, slot int) complex128 { return complex128(weights.At(n, 0)[lane] * g.At(n, slot)[lane]) }
		x1, x2 := r(0, 0)+cmplx.Conj(r(1, 1)), cmplx.Conj(r(1, 0))-r(0, 1)
		wanted += real(x1) * math.Abs(real(x1))
		unwanted += imag(x1)*imag(x1) + square(x2)
	}
	return unwanted / max(wanted, 0)
}

func TestAlignerUndoesEachAntennasResponse(t *testing.T) {
	r := newModel()
	for antennas := 1; antennas <= 4; antennas++ {
		for _, noise := range []float64{0, 0.01} {
			const rooms = 30
			var mean float64
			for range rooms {
				e, h := r.responses(antennas), r.channel(antennas, 2, outdoor, 0)
				weights := align(r.noisy(matchedPilots(e, h), noise), noise)
				for lane := range e.Lanes {
					common := 1.0 // a real gain on all antennas does no harm, and cannot be seen
					for n := range antennas {
						common *= math.Pow(square(complex128(e.At(n, 0)[lane])), 0.5/float64(antennas))
					}
					for n := range antennas {
						left := complex128(weights.At(n, 0)[lane] * e.At(n, 0)[lane])
						mean += square(left/complex(common, 0)-1) / float64(rooms*len(e.Data))
					}
				}
			}
			t.Logf("%d antennas, noise %g: error %.1f dB", antennas, noise, decibels(mean))
			if limit := 1e-6 + noise/10; !(mean < limit) {
				t.Errorf("want less than %.1f dB", decibels(limit))
			}
		}
	}
}

func TestAlignedCombinerHasLittleCrossTalk(t *testing.T) {
	r := newModel()
	for _, second := range []complex64{1, 0.1, 0.01, 0} { // the second antenna's fade
		for _, noise := range []float64{1e-4, 1e-2, 1e-1} {
			const rooms = 60
			var mean, worst float64
			for range rooms {
				e, h := r.responses(2), r.channel(2, 1, indoor, 0)
				for lane := range h.Lanes {
					h.At(1, 0)[lane] *= second
				}
				gram := matchedPilots(e, h)
				level := noise * meanPower(h) // the combiner adds two antennas' noise, and its signal power is 2·meanPower
				share := crossTalk(align(r.noisy(gram, level), level), e, h) / noise
				mean, worst = mean+share/rooms, max(worst, share)
			}
			t.Logf("fade %g, noise %g: cross-talk over noise %.1f dB, at worst %.1f dB", real(second), noise, decibels(mean), decibels(worst))
			if !(mean < 0.1 && worst < 0.5) {
				t.Error("want less than −10 dB, and −3 dB at worst")
			}
		}
	}
}

func TestAlignerOnZeros(t *testing.T) {
	for _, noise := range []float64{0, 1} {
		if power := meanPower(align(matrix.NewBatch(2, 2, len(carriers)), noise)); !(math.Abs(power-1) < 1e-3) {
			t.Errorf("noise %g: the weights have power %g, want 1", noise, power)
		}
	}
}
