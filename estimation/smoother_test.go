package estimation_test

import (
	"math"
	"testing"

	"github.com/stsdr/stsdr/estimation"
	"github.com/stsdr/stsdr/internal/matrix"
)

func TestSmootherMeasuresAndRemovesNoise(t *testing.T) {
	r, s := newModel(), estimation.NewSmoother(carriers)
	// A fit of d terms keeps d/176 of the noise. Each bound allows the terms that
	// the delays span, and a few more.
	for _, c := range []struct{ spread, terms float64 }{{flat, 4}, {indoor, 10}, {outdoor, 35}} {
		for _, noise := range []float64{1, 0.1, 0.001} {
			const rooms = 40
			var measured, left float64
			for range rooms {
				h := r.channel(2, 2, c.spread, r.within(12))
				got := r.noisy(h, noise)
				measured += float64(s.Smooth(got)) / noise / rooms
				left += distance(got, h) / noise / rooms
			}
			t.Logf("spread %g, noise %g: estimate × %.3f, error %.1f dB", c.spread, noise, measured, decibels(left))
			if !(math.Abs(measured-1) < 0.03 && left < c.terms/176) {
				t.Errorf("want the noise within 3%% and the error below %.1f dB", decibels(c.terms/176))
			}
		}
	}
}

func TestSmootherKeepsACleanChannel(t *testing.T) {
	r, s := newModel(), estimation.NewSmoother(carriers)
	for _, spread := range []float64{flat, indoor, outdoor} {
		for range 30 {
			h := r.channel(1, 2, spread, r.within(12))
			got := r.noisy(h, 0)
			noise := float64(s.Smooth(got)) / meanPower(h)
			if bias := distance(got, h) / meanPower(h); !(bias < 1e-6 && noise < 1e-5) {
				t.Errorf("spread %g: bias %.1f dB, noise %.1f dB", spread, decibels(bias), decibels(noise))
			}
		}
	}
}

func TestSmootherKeepsALateEcho(t *testing.T) {
	s := estimation.NewSmoother(carriers)
	for late := 1.0; late <= 24; late++ {
		for _, echo := range []complex128{0.1, 0.5, 1} {
			h := matrix.NewBatch(1, 1, len(carriers))
			for lane, k := range carriers {
				h.Data[lane] = complex64(delayed(-4, k) + echo*delayed(late-4, k))
			}
			got := newModel().noisy(h, 0)
			s.Smooth(got)
			if bias := distance(got, h); !(bias < 1e-4) {
				t.Errorf("echo of %g after %g samples: bias %.1f dB", real(echo), late, decibels(bias))
			}
		}
	}
}

func TestSmootherOnZeros(t *testing.T) {
	h := matrix.NewBatch(2, 2, len(carriers))
	if noise := estimation.NewSmoother(carriers).Smooth(h); noise != 0 || meanPower(h) != 0 {
		t.Errorf("noise %g, power %g", noise, meanPower(h))
	}
}
