package estimation_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/stsdr/stsdr/estimation"
	"github.com/stsdr/stsdr/internal/matrix"
)

func (r model) chains(count int, delay float64) (chains []estimation.Chain) {
	for range count {
		chains = append(chains, estimation.Chain{Gain: math.Pow(10, r.within(2)/20), Phase: r.within(math.Pi), Delay: r.within(delay)})
	}
	return chains
}

func response(c estimation.Chain, k int) complex128 {
	return cmplx.Rect(c.Gain, c.Phase) * delayed(c.Delay, k)
}

// through returns b[n]·a[m]·h[n][m].
func through(h estimation.Batch, b, a []estimation.Chain) (out estimation.Batch) {
	out.Set(h)
	for n := range b {
		for m := range a {
			for lane, k := range carriers {
				out.At(n, m)[lane] *= complex64(response(b[n], k) * response(a[m], k))
			}
		}
	}
	return out
}

// spreadOf is the variance, over its squared mean, of got/want across the chains.
func spreadOf(got, want []estimation.Chain) (spread float64) {
	for _, k := range carriers {
		var mean complex128
		var power float64
		for m := range got {
			ratio := response(got[m], k) / response(want[m], k)
			mean, power = mean+ratio, power+square(ratio)
		}
		spread += (power*float64(len(got))/square(mean) - 1) / float64(len(carriers))
	}
	return spread
}

func TestCalibratorFindsPlantedChains(t *testing.T) {
	r, c := newModel(), estimation.NewCalibrator(carriers)
	for _, antennas := range []int{2, 3, 4, 9, 64} {
		for _, noise := range []float64{0, 0.01} {
			for _, spread := range []float64{flat, indoor, outdoor} {
				want, got := r.chains(antennas, 1), make([]estimation.Chain, antennas)
				up := r.channel(2, antennas, spread, 0)
				down := through(up, r.chains(2, 8), want)
				misfit := c.Fit(got, r.noisy(down, noise), r.noisy(up, noise))
				expected := noise/meanPower(up) + noise/meanPower(down)
				if left := spreadOf(got, want); !(left < 1e-6+noise/10) || !(math.Abs(misfit-expected) < 1e-6+expected/4) {
					t.Errorf("M = %d, spread %g, noise %g: error %.1f dB; misfit %.3g, want %.3g", antennas, spread, noise, decibels(left), misfit, expected)
				}
			}
		}
	}
}

func TestCalibratorReportsAChannelThatMoved(t *testing.T) {
	r := newModel()
	misfit := estimation.NewCalibrator(carriers).Fit(make([]estimation.Chain, 4), r.channel(2, 4, outdoor, 0), r.channel(2, 4, outdoor, 0))
	if !(misfit > 0.5) {
		t.Errorf("two unrelated channels have a misfit of %g", misfit)
	}
}

func TestCalibratorAppliesChains(t *testing.T) {
	r := newModel()
	h, chains := r.channel(2, 3, indoor, 0), r.chains(3, 2)
	want := through(h, []estimation.Chain{{Gain: 1}, {Gain: 1}}, chains)
	estimation.NewCalibrator(carriers).Apply(h, chains)
	if d := distance(h, want); !(d < 1e-9) {
		t.Errorf("error %.1f dB", decibels(d))
	}
}

func TestCalibratorOnZeros(t *testing.T) {
	chains, zeros := make([]estimation.Chain, 2), matrix.NewBatch(2, 2, len(carriers))
	estimation.NewCalibrator(carriers).Fit(chains, zeros, zeros)
	for _, chain := range chains {
		if chain != (estimation.Chain{Gain: 1}) {
			t.Errorf("got %+v, want a plain chain", chain)
		}
	}
}
