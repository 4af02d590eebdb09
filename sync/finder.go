// Package sync finds frames in a stream of samples, and turns them into
// subcarriers that are free of DC and of carrier and sample-clock offsets.
//
// Samples are one slice per antenna. The antennas share a clock and a carrier
// frequency, but not a phase.
package sync

import (
	"math/cmplx"

	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/vec"
)

const (
	block  = vec.MomentBlock
	period = ofdm.Size / block // blocks in a period of the preamble

	// A peak must stand for this many blocks: the metric's sidelobes reach two
	// periods ahead of it.
	standFor = 2*period + 1

	chunk = 256 // positions tested at once

	// Noise exceeds this with a probability of e⁻⁹ at any one position.
	threshold = 9
)

// Step is the spacing of the positions that a Finder tests, and Lookahead the
// fewest samples with which it is sure to make progress.
const (
	Step      = block
	Lookahead = (3*period + standFor) * block
)

// A Finder looks for the preamble's periods −P, P, P. The correlation of
// neighbouring periods changes its sign there, whereas that of DC, a tone or
// any other periodic signal cancels. The zero value is ready to use.
type Finder struct {
	moments [chunk + 3*period]vec.Moments
	lagged  [chunk + 3*period]complex64
	energy  [chunk + 3*period]float32
	metric  [chunk]float32
	reach   int // positions that the last call could test
}

// A Candidate is where a preamble may start, to within a Step or two.
type Candidate struct {
	Start int
	turn  float64 // carrier phase over one period, radians
}

// Mirror returns the candidate that the conjugate samples give.
func (c Candidate) Mirror() Candidate { return Candidate{c.Start, -c.turn} }

// Find tests the positions from, from+Step, … for a preamble, and says where to
// go on. It may stop early without a candidate. The candidates depend on the
// samples alone, not on how many of them each call sees.
func (f *Finder) Find(x [][]complex64, from int) (c Candidate, found bool, next int) {
	// The next frame often follows at once, so each search starts with a short look.
	f.reach = min(chunk, max(2*standFor+period, 2*f.reach))
	positions := min(f.reach, (len(x[0])-from)/block-3*period+1)
	if positions <= 0 {
		return c, false, from
	}
	f.measure(x, from, positions)
	best, peak := -1, threshold/float32(2*ofdm.Size*len(x))
	for i, m := range f.metric[:positions] {
		if m > peak {
			best, peak = i, m
		} else if best >= 0 && i-best == standFor {
			f.reach = 0
			return Candidate{from + best*block, angle(f.correlation(best))}, true, from + i*block
		}
	}
	if best < 0 {
		best = positions
	}
	return c, false, from + best*block
}

// measure fills metric with the squared correlation coefficient, 0 to 1.
func (f *Finder) measure(x [][]complex64, from, positions int) {
	blocks := positions + 3*period - 1
	moments, lagged, energy := f.moments[:blocks], f.lagged[:blocks], f.energy[:blocks]
	clear(lagged)
	clear(energy)
	for _, samples := range x {
		samples = samples[from:]
		vec.Correlate(moments[:period], samples, samples)
		vec.Correlate(moments[period:], samples[ofdm.Size:], samples)
		for b := range moments {
			// Taking out each block's mean removes DC. The small excess of energy
			// covers the rounding error that a strong DC leaves.
			m := &moments[b]
			energy[b] += 1.0001*m.Energy - power(m.Sum)/block
			if b >= period {
				lagged[b] += covariance(m, &moments[b-period])
			}
		}
	}
	for width := 1; width < period; width *= 2 { // each block takes the sum over a period
		for b := range blocks - width {
			lagged[b] += lagged[b+width]
			energy[b] += energy[b+width]
		}
	}
	for i := range positions {
		scale := 2 / (energy[i] + 2*energy[i+period] + energy[i+2*period] + 1e-30)
		c := f.correlation(i)
		f.metric[i] = power(complex(real(c)*scale, imag(c)*scale))
	}
}

func (f *Finder) correlation(position int) complex64 {
	return f.lagged[position+2*period] - f.lagged[position+period]
}

func covariance(m, earlier *vec.Moments) complex64 {
	a, b := m.Sum, earlier.Sum
	return m.Lagged - complex((real(a)*real(b)+imag(a)*imag(b))/block, (imag(a)*real(b)-real(a)*imag(b))/block)
}

func power(z complex64) float32 { return real(z)*real(z) + imag(z)*imag(z) }

func angle(z complex64) float64 { return cmplx.Phase(complex128(z)) }
