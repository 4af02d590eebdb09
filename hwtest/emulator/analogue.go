package emulator

import (
	"math"
	"math/cmplx"

	"github.com/stsdr/stsdr/internal/airmodel"
)

// At these gains, in dB, a signal at the reference level arrives at that level.
const (
	referenceLevel = -14 // dBFS
	referenceTXVGA = 10
	referenceLNA   = 16
	referenceVGA   = 20
	referenceBand  = 6e6 // Hz, in which the SNR holds

	ampGain        = 11        // dB
	converterNoise = 0.3 / 128 // RMS, whatever the gains
)

func amplitude(db float64) float64 { return math.Pow(10, db/20) }

func (s *Settings) ampDB() float64 {
	if s.Amp {
		return ampGain
	}
	return 0
}

// txGain and rxGain are amplitudes, against the reference gains.
func (s *Settings) txGain() float64 { return amplitude(float64(s.TXVGA-referenceTXVGA) + s.ampDB()) }

func (s *Settings) rxGain() float64 {
	return amplitude(float64(s.LNA-referenceLNA+s.VGA-referenceVGA) + s.ampDB())
}

// noiseFactor is the noise at the antenna against that at the reference gains, where
// half comes from the LNA and half from the stages after it (Friis).
func (s *Settings) noiseFactor() float64 {
	factor := 0.5 + 0.5*airmodel.FromDB(float64(referenceLNA-s.LNA))
	if s.Amp {
		return 0.25 + factor/airmodel.FromDB(ampGain)
	}
	return factor
}

// A lowPass is a baseband filter, named by its two-sided bandwidth in Hz. It has the
// magnitude of a fifth-order Butterworth filter, and linear phase.
type lowPass float64

var filterBandwidths = []float64{1.75e6, 2.5e6, 3.5e6, 5e6, 5.5e6, 6e6, 7e6, 8e6, 9e6, 10e6, 12e6, 14e6, 15e6, 20e6, 24e6, 28e6}

func (l lowPass) corner() float64 { return 0.54 * float64(l) }

func (l lowPass) gain(hz float64) float64 { return 1 / math.Sqrt(1+math.Pow(hz/l.corner(), 10)) }

// reach is the number of taps that the filter needs on either side.
func (l lowPass) reach(rate float64) int { return max(8, int(3*rate/l.corner())+1) }

// design returns the 2·reach+1 taps, in vec's order, that have a given gain at each
// frequency within ±rate/2.
func design(reach int, rate float64, gain func(hz float64) float64) []complex64 {
	taps, points := make([]complex64, 2*reach+1), 8*reach
	for i := range points {
		f := (float64(i)+0.5)/float64(points) - 0.5
		term, step := cmplx.Rect(gain(f*rate)/float64(points), 2*math.Pi*f*float64(reach)), cmplx.Rect(1, -2*math.Pi*f)
		for k := range taps {
			taps[k] += complex64(term)
			term *= step
		}
	}
	for k := range taps { // taper the outer half, so that the stop band stays down
		if outer := 2*math.Abs(float64(k-reach))/float64(reach+1) - 1; outer > 0 {
			taps[k] *= complex(float32(1+math.Cos(math.Pi*outer))/2, 0)
		}
	}
	return taps
}
