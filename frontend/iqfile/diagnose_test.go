package iqfile_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stsdr/stsdr/frontend/iqfile"
)

// signal is Gaussian noise with the given deviation on each rail.
func signal(n int, sigma float64) []complex64 {
	random, x := rand.New(rand.NewPCG(1, 2)), make([]complex64, n)
	for i := range x {
		x[i] = complex64(complex(sigma*random.NormFloat64(), sigma*random.NormFloat64()))
	}
	return x
}

func TestDiagnose(t *testing.T) {
	inFolder(t, nil)
	for _, c := range []struct{ is, as, want string }{
		{"ci8", "cu8", "like signed samples read as unsigned"},
		{"cu8", "ci8", "unsigned samples read as signed"},
		{"ci16_le", "ci8", "16 bits read as 8"},
		{"ci16_le", "cu8", "16 bits read as 8"},
		{"ci8", "ci16_le", "8 bits read as 16"},
		{"ci8", "cf32_le", "integers read as floats"},
		{"cu8", "cf32_le", "integers read as floats"},
		{"ci16_le", "cf32_le", "integers read as floats"},
		{"cf32_le", "ci8", "floats read as integers"},
		{"cf32_le", "ci16_le", "floats read as integers"},
		{"cf64_le", "cf32_le", "64 bits read as 32"},
		{"ci16_be", "ci16_le", "byte order"},
		{"cf32_be", "cf32_le", "byte order"},
	} {
		for _, sigma := range []float64{0.02, 0.1} {
			write(t, iqfile.Options{Format: c.is}, "a", [][]complex64{signal(8000, sigma)})
			got := open(t, iqfile.Options{Format: c.as}, "a").Diagnose()
			if !strings.Contains(got, c.want) || !strings.HasSuffix(got, c.is) {
				t.Errorf("%s as %s at %g: got %q", c.is, c.as, sigma, got)
			}
		}
	}
}

func TestDiagnoseAfterSilence(t *testing.T) {
	inFolder(t, nil)
	write(t, iqfile.Options{}, "a.cf32", [][]complex64{append(make([]complex64, 20001), signal(8000, 0.1)...)})
	r := open(t, iqfile.Options{Format: "cs16"}, "a.cf32")
	_, err := readAll(r)
	must(t, err)
	must(t, r.Close())
	wantEqual(t, strings.HasSuffix(r.Diagnose(), "cf32_le"), true)
}

func TestNoFalseAlarm(t *testing.T) {
	inFolder(t, nil)
	tone, railOnly := make([]complex64, 8000), signal(8000, 0.1)
	for i := range tone {
		tone[i] = complex64(cmplx.Rect(0.99, 0.0123*math.Pi*float64(i)))
		railOnly[i] = complex(real(railOnly[i]), 0)
	}
	for _, format := range []string{"cs8", "cu8", "cs16", "ci16_be", "cu16", "cs32", "cf32", "cf64"} {
		for i, x := range [][]complex64{signal(8000, 0), signal(8000, 1e-4), signal(8000, 0.005), signal(8000, 0.1), signal(8000, 0.5), tone, railOnly} {
			write(t, iqfile.Options{Format: format}, "a", [][]complex64{x})
			if got := open(t, iqfile.Options{Format: format}, "a").Diagnose(); got != "" {
				t.Errorf("signal %d: %s", i, got)
			}
		}
	}
}
