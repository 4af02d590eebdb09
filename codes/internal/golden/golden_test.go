package golden

import (
	"math"
	"slices"
	"testing"

	"github.com/stsdr/stsdr/codes"
)

func TestEncoderSendsThePapersMatrix(t *testing.T) {
	for _, d := range family {
		for _, fast := range []bool{false, true} {
			r := newTrial(d, codes.Spec{Mod: codes.QAM64, FastFading: fast}, 19, 1)
			r.send(0)
			for block := range r.blocks {
				for slot, column := range codeword(d.Name, r.symbols(r.sent(block))) {
					lane, at := r.place(block, slot)
					for antenna, want := range column {
						if got := complex128(r.tx.At(antenna, at)[lane]) * math.Sqrt2; power(got-want) > 1e-12 {
							t.Fatalf("%s, slot %d, antenna %d: %v, want %v", d.Name, slot, antenna, got, want)
						}
					}
				}
			}
		}
	}
}

// difference numbers the 3⁸ differences of two QPSK blocks, in steps of 1. The first is zero.
func difference(code int) (x [4]complex128) {
	steps := [3]float64{0, 1, -1}
	for s := range x {
		x[s], code = complex(steps[code%3], steps[code/3%3]), code/9
	}
	return x
}

func TestDeterminants(t *testing.T) {
	for name, wantSingular := range map[string]int{"golden": 0, "r-golden": 544, "r-golden-j": 0} {
		singular, least := 0, math.Inf(1)
		for code := 1; code < 6561; code++ {
			w := codeword(name, difference(code))
			det := power(w[0][0]*w[1][1] - w[0][1]*w[1][0])
			if least = min(least, det); det < 1e-12 {
				singular++
			}
		}
		if singular != wantSingular || singular == 0 && math.Abs(least-0.2) > 1e-12 {
			t.Errorf("%s: %d singular, least |det|² %g", name, singular, least)
		}
	}
}

func TestTable1(t *testing.T) {
	values := [2][16]float64{
		{-4.129, -2.428, -0.727, 0.975, -3.078, -1.376, 0.325, 2.026, -2.026, -0.325, 1.376, 3.078, -0.975, 0.727, 2.428, 4.129},
		{-0.975, -2.026, -3.078, -4.129, 0.727, -0.325, -1.376, -2.428, 2.428, 1.376, 0.325, -0.727, 4.129, 3.078, 2.026, 0.975},
	}
	for k := range 16 {
		first, second := superpose(float32(k/4*2-3), float32(k%4*2-3))
		for slot, got := range []float32{first, second} {
			if got *= math.Sqrt2; math.Abs(float64(got)-values[slot][k]) > 6e-4 {
				t.Errorf("slot %d, entry %d: %g, want %g", slot+1, k+1, got, values[slot][k])
			}
		}
	}
	for slot, want := range [2][]int{
		{1, 5, 2, 9, 6, 13, 3, 10, 7, 14, 4, 11, 8, 15, 12, 16},
		{4, 3, 8, 2, 7, 1, 12, 6, 11, 5, 16, 10, 15, 9, 14, 13},
	} {
		var got []int
		for _, l := range newThresholds(newGrid(codes.QAM16)).levels[slot] {
			got = append(got, int(2*(l[0]+3)+(l[1]+3)/2)+1)
		}
		if !slices.Equal(got, want) {
			t.Errorf("slot %d is sorted %v, want %v", slot+1, got, want)
		}
	}
}

func TestPredictIsEquation14(t *testing.T) {
	const m, antennas, snr, c = 16, 3, 100.0, 200
	a, b := 1-1/math.Sqrt(m), 3.0/(m-1)
	product := func(s float64) float64 {
		return math.Pow(s/(s+beta1*beta1*b*snr/2)*s/(s+beta2*beta2*b*snr/2), antennas)
	}
	sum := product(2)/2 - a/2*product(1)
	for i := 1; i < 2*c; i++ {
		term := product(2 * square(math.Sin(float64(i)*math.Pi/(4*c))))
		if i < c {
			term *= 1 - a
		}
		sum += term
	}
	want := a / (c * math.Log2(m)) * sum
	got := code{spec: codes.Spec{Rx: antennas, Mod: codes.QAM16}}.Predict(snr)
	if got.Kind != codes.LowerBound || math.Abs(got.BER/want-1) > 1e-4 {
		t.Errorf("%+v, want a BER of %g", got, want)
	}
}
