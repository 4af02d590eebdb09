package sync

import (
	"math"
	"slices"

	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/vec"
)

// Margin is how many samples a Demodulator may read before a candidate's start
// or after a frame's end.
const Margin = 4 * block

const (
	// The carrier may be off by this many subcarriers: 7.8% of the sample rate.
	maxShift = 20

	// Noise gives a match of about 1, and a preamble up to 180.
	minMatch = 10

	// The coarse start is at most this far off.
	maxSlip = Margin - block
)

// A Lock places a frame in time and frequency.
type Lock struct {
	Start int     // where the preamble arrives over the channel's mean delay
	CFO   float64 // carrier offset, cycles per sample
	Power float64 // mean |x|² of the preamble with its noise, without DC

	// Mirrored is set by an Acquire that fails because the preamble is there as its
	// mirror image. The conjugate samples may then be tried, with Candidate.Mirror.
	Mirrored bool
}

// neighbours is the product of each preamble subcarrier and the conjugate of
// the one below. Neither delay nor a short channel changes that pattern.
var neighbours = func() (d [2 * ofdm.Edge]complex64) {
	vec.MulConj(d[:], ofdm.PreambleSpectrum[ofdm.Centre-ofdm.Edge+1:], ofdm.PreambleSpectrum[ofdm.Centre-ofdm.Edge:])
	return d
}()

// mirroredNeighbours is that pattern in the conjugate of the preamble.
var mirroredNeighbours = func() [2 * ofdm.Edge]complex64 {
	d := neighbours
	slices.Reverse(d[:])
	return d
}()

// Acquire checks a candidate against the known preamble and locks on to it.
func (d *Demodulator) Acquire(x [][]complex64, c Candidate) (Lock, bool) {
	lock := Lock{CFO: c.turn / (2 * math.Pi * ofdm.Size)}
	const window = ofdm.Size + ofdm.Prefix/2 // halfway into the slack of P, P
	d.removeDC(x, c.Start+window, 2*ofdm.Size)
	for n, samples := range x {
		lock.Power += d.variance(n, samples[c.Start+window:][:2*ofdm.Size]) / float64(len(x))
	}
	if lock.Power == 0 {
		return lock, false
	}
	d.lock = lock
	d.resize(len(x), 1)
	for n, samples := range x {
		d.transformPreamble(d.spectrum(n, 0), n, samples, c.Start+window)
	}
	products := d.neighbourProducts()
	shift, ok := findShift(neighbours[:], products)
	if !ok {
		_, lock.Mirrored = findShift(mirroredNeighbours[:], products)
		return lock, false
	}
	slip := d.findDelay(shift) - ofdm.Prefix/2
	if slip < -maxSlip || slip > maxSlip {
		return lock, false
	}
	lock.Start = c.Start + slip
	lock.CFO += float64(shift) / ofdm.Size
	lock.CFO += d.residualTurn(x, lock) / (2 * math.Pi * ofdm.Size)
	return lock, true
}

func (d *Demodulator) variance(antenna int, samples []complex64) float64 {
	var sum float64
	for ; len(samples) > 0; samples = samples[ofdm.Size:] {
		vec.Affine(d.work[:], samples, 1, 0, -d.dc[antenna])
		sum += float64(vec.Energy(d.work[:]))
	}
	return sum / (2 * ofdm.Size)
}

// neighbourProducts returns what the received preamble has for neighbours, in d.work.
func (d *Demodulator) neighbourProducts() []complex64 {
	products, one := d.work[:ofdm.Size-1], d.scratch[:ofdm.Size-1]
	clear(products)
	for n := range d.antennas {
		s := d.spectrum(n, 0)
		vec.MulConj(one, s[1:], s[:])
		vec.AddScaled(products, one, 1)
	}
	return products
}

// findShift returns the whole subcarriers of the carrier offset.
func findShift(pattern, products []complex64) (shift int, ok bool) {
	var best float32
	for try := -maxShift; try <= maxShift; try++ {
		if match := power(vec.Dot(pattern, products[ofdm.Centre-ofdm.Edge+try:])); match > best {
			best, shift = match, try
		}
	}
	return shift, best > minMatch*vec.Energy(products)
}

// findDelay returns the centre of the power-delay profile, in samples from the
// start of the window.
func (d *Demodulator) findDelay(shift int) int {
	var profile [ofdm.Size]float32
	const first, count = ofdm.Centre - ofdm.Edge, 2*ofdm.Edge + 1
	for n := range d.antennas {
		clear(d.work[:])
		vec.MulConj(d.work[:count], d.spectrum(n, 0)[first+shift:], ofdm.PreambleSpectrum[first:])
		vec.IFFT(d.work, d.scratch)
		vec.AddPower(profile[:], d.work[:])
	}
	peak := 0
	for i, p := range profile {
		if p > profile[peak] {
			peak = i
		}
	}
	floor := 2 * vec.SumAbs(profile[:]) / ofdm.Size
	var mass, moment float32
	for offset := -ofdm.Prefix / 2; offset <= ofdm.Prefix/2; offset++ {
		p := max(0, profile[uint8(peak+offset)]-floor)
		mass, moment = mass+p, moment+p*float32(offset)
	}
	return int(int8(peak)) + int(math.Round(float64(moment/(mass+vec.Tiny))))
}

// residualTurn measures what lock.CFO leaves of the carrier's turn over a
// period, keeping clear of the preamble's edges.
func (d *Demodulator) residualTurn(x [][]complex64, lock Lock) float64 {
	const edge = ofdm.Prefix / 2
	var sum complex64
	for n, samples := range x {
		lagged := func(from, count int) complex64 {
			vec.Affine(d.work[:count], samples[lock.Start+from:], 1, 0, -d.dc[n])
			vec.Affine(d.scratch[:count], samples[lock.Start+from+ofdm.Size:], 1, 0, -d.dc[n])
			return vec.Dot(d.scratch[:count], d.work[:])
		}
		sum += lagged(ofdm.Size+edge, ofdm.Size) - lagged(edge, ofdm.Size-2*edge)
	}
	return angle(sum * complex64(vec.Phasor(-2*math.Pi*ofdm.Size*lock.CFO)))
}
