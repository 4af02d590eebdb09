package hwtest

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/stat"
)

// A track is the carrier's phase in radians, at places in the listener's stream.
type track struct{ at, phase []float64 }

// carrier follows the carrier through a probe of two harmonics. Twice the first's
// phase less the second's is the carrier's alone, wherever the probe began.
func (s *sighting) carrier() (t track) {
	const block = 1024
	var phase float64
	for from := block; from+2*block <= len(s.tone); from += block {
		first := s.sum(1, from, block)
		phase += math.Remainder(cmplx.Phase(first*first*cmplx.Conj(s.sum(2, from, block)))-phase, 2*math.Pi)
		middle := float64(from) + (block-1)/2.0
		t.at, t.phase = append(t.at, float64(s.start)+middle), append(t.phase, phase+2*math.Pi*s.cfo*middle)
	}
	return t
}

// jump extends two tracks to the middle of the gap between them, where a steady
// drift of frequency cancels, and returns how far apart they are in degrees.
func jump(before, after track) float64 {
	middle := (before.at[len(before.at)-1] + after.at[0]) / 2
	extend := func(t track) float64 {
		offset, slope := stat.LinearRegression(t.at, t.phase, nil, false)
		return offset + slope*middle
	}
	return math.Abs(math.Remainder(extend(after)-extend(before), 2*math.Pi)) * 180 / math.Pi
}

// wander is the jump across a track's middle third, in which nothing restarted.
func (t track) wander() float64 {
	n := len(t.at) / 3
	return jump(track{t.at[:n], t.phase[:n]}, track{t.at[2*n:], t.phase[2*n:]})
}
