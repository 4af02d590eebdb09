package capture

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/stsdr/stsdr/internal/ofdm"
)

const (
	profileBins = int(2 * ofdm.Size / minRatio)

	// Noise exceeds this at one lag in 2¹⁵.
	clearEcho = 4

	// Centres at least this far apart, as a share of the rate, leave no carrier out of the receiver's reach.
	centreStep = 0.07
)

// A profile shows the rate and the centre of an OFDM signal in a capture. The cyclic
// prefix is an echo of a symbol's end, at a lag that neither the channel nor the
// carrier changes.
type profile struct {
	sums   []float64 // of the spectrum in dB, twice round the circle
	echoes []float64 // at each lag, over the median of its neighbours
}

func newProfile(x [][]complex64) profile {
	s := newSpectrum(profileBins)
	for _, x := range x {
		s.add(x, 1)
		for x = x[min(len(x), profileBins/2):]; len(x) > profileBins/2; x = x[min(len(x), profileBins):] {
			s.add(x, 1)
		}
	}
	p := profile{sums: make([]float64, 2*profileBins+1), echoes: make([]float64, profileBins/2+ofdm.Size)}
	db := s.DB()
	if db == nil {
		return p
	}
	for i := range 2 * profileBins {
		p.sums[i+1] = p.sums[i] + db[i%profileBins]
	}
	// The cepstrum suits a wide signal beside stronger ones, and the autocorrelation a
	// narrow one in noise. The ceiling keeps tones out of that.
	ceiling := slices.Sorted(slices.Values(db))[profileBins*997/1000]
	p.addEchoes(s, func(k int) float64 { return db[k] })
	p.addEchoes(s, func(k int) float64 { return math.Exp(min(0, db[k]-ceiling) * math.Ln10 / 10) })
	return p
}

// addEchoes transforms a function of the spectrum's bins, with its plan and buffer.
func (p profile) addEchoes(s *Spectrum, value func(bin int) float64) {
	for k := range s.segment {
		s.segment[k] = complex(value(k), 0)
	}
	magnitudes := make([]float64, len(p.echoes))
	for lag, z := range s.fft.Coefficients(s.segment, s.segment)[:len(magnitudes)] {
		magnitudes[lag] = cmplx.Abs(z)
	}
	const run = ofdm.Size // the noise falls with the lag, so each run has its own median
	for first := 0; first < len(magnitudes); first += run {
		median := slices.Sorted(slices.Values(magnitudes[first:][:run]))[run/2]
		for lag := first; lag < first+run; lag++ {
			p.echoes[lag] = max(p.echoes[lag], magnitudes[lag]/(median+1e-9))
		}
	}
}

// echo says how clearly a tuning's prefix shows.
func (p profile) echo(t tuning) float64 {
	lag := ofdm.Size * t.captureRate / t.rate
	return max(p.echoes[int(lag)], p.echoes[int(math.Ceil(lag))])
}

// centres returns a tuning moved to the strongest bands of its width.
func (p profile) centres(t tuning, count int, positive bool) (best []tuning) {
	const grid = 512
	width := int(2 * halfBand * t.rate / t.captureRate * float64(profileBins))
	strength := func(centre float64) float64 {
		first := (int((centre/t.captureRate+1.5)*float64(profileBins)) - width/2) % profileBins
		return p.sums[first+width] - p.sums[first]
	}
	var centres []float64
	for k := -grid / 2; k < grid/2; k++ {
		if k > 0 || !positive {
			centres = append(centres, float64(k)/grid*t.captureRate)
		}
	}
	slices.SortFunc(centres, func(a, b float64) int { return cmp.Compare(strength(b), strength(a)) })
	for _, t.centre = range centres {
		covers := func(u tuning) bool {
			return math.Abs(math.Remainder(u.centre-t.centre, t.captureRate)) < centreStep*t.rate
		}
		if len(best) < count && !slices.ContainsFunc(best, covers) {
			best = append(best, t)
		}
	}
	return best
}
