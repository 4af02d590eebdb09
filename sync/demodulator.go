package sync

import (
	"math"

	"github.com/stsdr/stsdr/internal/matrix"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/vec"
)

// The transform's window starts this far into the prefix, counted back from its
// end, which leaves room for early paths, late paths and clock drift.
const backoff = 14

// A frame that drifts by more samples than this is transformed again, with
// windows that follow it.
const tolerableDrift = 3

// A Demodulator holds the spectra of one frame. Its subcarriers are scaled to a
// mean power of about 1 in the preamble. The zero value is ready to use.
type Demodulator struct {
	lock              Lock
	antennas, symbols int
	dc                []complex64
	spectra           []ofdm.Spectrum // by symbol, then antenna
	follow            float64         // the clock offset that the windows follow
	tracker           tracker

	// Allocated by themselves, which aligns them to cache lines.
	work, scratch *ofdm.Spectrum
	straight      *ofdm.Padded
}

// IntactSymbols is the end of a frame for which Tracking.Intact does not answer.
const IntactSymbols = 8

// Tracking is what the tones of a whole frame show.
type Tracking struct {
	CFO   float64 // cycles per sample
	Clock float64 // how much faster the transmitter's sample clock is: 1e-6 is 1 ppm
	Noise float32 // power on one subcarrier of one antenna, distortion included

	// Intact says that the tones are still in step in the last IntactSymbols, so that
	// no samples went missing before those.
	Intact bool
}

// Load transforms the first symbols after the preamble, without tracking.
func (d *Demodulator) Load(x [][]complex64, lock Lock, symbols int) {
	d.lock, d.follow = lock, 0
	d.resize(len(x), symbols)
	d.removeDC(x, lock.Start+ofdm.Prefix, ofdm.Preamble+symbols*ofdm.Symbol-2*ofdm.Prefix)
	d.transformAll(x)
	d.tracker.reset(d.antennas, symbols)
}

// Track follows carrier and sample clock through the loaded symbols, of which
// there must be several. x is what Load was given.
func (d *Demodulator) Track(x [][]complex64) Tracking {
	t := &d.tracker
	d.collectTones()
	t.fitLine()
	if drift := math.Abs(t.clock()) * ofdm.Symbol * float64(d.symbols); drift > tolerableDrift {
		d.follow = t.clock() * min(1, ofdm.Prefix/drift)
		d.transformAll(x)
		d.collectTones()
		t.fitLine()
	}
	t.fitWander()
	return Tracking{CFO: d.lock.CFO + t.turn/(2*math.Pi*ofdm.Symbol), Clock: t.clock(), Noise: t.noise, Intact: t.intact}
}

// Symbol writes the data subcarriers of one loaded symbol to dst.
func (d *Demodulator) Symbol(dst []complex64, antenna, symbol int) {
	phase, slope := d.tracker.at(antenna, symbol)
	d.straighten(dst, d.spectrum(antenna, symbol), phase, slope+delaySlope(d.slip(symbol)-backoff))
}

// Channel writes the channel that the preamble shows on the data subcarriers,
// unsmoothed. x is what Load was given.
func (d *Demodulator) Channel(dst []complex64, x [][]complex64, antenna int) {
	var s ofdm.Spectrum
	d.transformPreamble(&s, antenna, x[antenna], d.lock.Start+ofdm.Symbol-backoff)
	vec.MulConj(s[:], s[:], ofdm.PreambleSpectrum[:])
	d.straighten(dst, &s, 0, delaySlope(-backoff))
}

// straighten takes phase + slope·k off subcarrier k, and gathers the lanes.
func (d *Demodulator) straighten(dst []complex64, s *ofdm.Spectrum, phase, slope float64) {
	const first, end = ofdm.Centre - ofdm.Edge, ofdm.Centre + ofdm.Edge + 8
	vec.Rotate(d.straight[first:end], s[first:], 0, vec.Phasor(slope*ofdm.Edge-phase), vec.Phasor(-slope))
	ofdm.Gather(dst, d.straight)
}

// delaySlope is the phase per subcarrier of a window that is late by so many samples.
func delaySlope(samples int) float64 { return 2 * math.Pi * float64(samples) / ofdm.Size }

func (d *Demodulator) resize(antennas, symbols int) {
	d.antennas, d.symbols = antennas, symbols
	d.spectra = matrix.Grow(d.spectra, antennas*symbols)
}

func (d *Demodulator) spectrum(antenna, symbol int) *ofdm.Spectrum {
	return &d.spectra[symbol*d.antennas+antenna]
}

// removeDC sets the DC that the transforms subtract: the mean over a stretch.
func (d *Demodulator) removeDC(x [][]complex64, from, count int) {
	const piece = 2048 // short enough for a single-precision sum
	if d.work == nil {
		d.work, d.scratch, d.straight = new(ofdm.Spectrum), new(ofdm.Spectrum), new(ofdm.Padded)
	}
	d.dc = matrix.Grow(d.dc, len(x))
	for n, samples := range x {
		var sum complex128
		for at := from; at < from+count; at += piece {
			sum += complex128(vec.Sum(samples[at:min(at+piece, from+count)]))
		}
		d.dc[n] = complex64(sum / complex(float64(count), 0))
	}
}

// slip is how much later than nominal a symbol's window lies.
func (d *Demodulator) slip(symbol int) int {
	if d.follow == 0 {
		return 0
	}
	return -int(math.Round(d.follow * ofdm.Symbol * float64(symbol)))
}

// mixer returns the phasor that takes the carrier off sample at, scaled, and
// its step, which also moves subcarrier 0 to the centre of the spectrum.
func (d *Demodulator) mixer(at int) (start, step complex128) {
	scale := math.Sqrt(ofdm.Used/d.lock.Power) / ofdm.Size
	turn := -2 * math.Pi * d.lock.CFO
	return complex(scale, 0) * vec.Phasor(turn*float64(at-d.lock.Start)), -vec.Phasor(turn)
}

func (d *Demodulator) transformAll(x [][]complex64) {
	for symbol := range d.symbols {
		at := d.lock.Start + ofdm.Preamble + symbol*ofdm.Symbol + ofdm.Prefix - backoff + d.slip(symbol)
		start, step := d.mixer(at)
		for n, samples := range x {
			s := d.spectrum(n, symbol)
			vec.Rotate(s[:], samples[at:], d.dc[n], start, step)
			vec.FFT(s, d.scratch)
		}
	}
}

// transformPreamble transforms the mean of two periods.
func (d *Demodulator) transformPreamble(s *ofdm.Spectrum, antenna int, samples []complex64, at int) {
	clear(s[:])
	for _, at := range [2]int{at, at + ofdm.Size} {
		start, step := d.mixer(at)
		vec.Rotate(d.work[:], samples[at:], d.dc[antenna], start, step)
		vec.AddScaled(s[:], d.work[:], 0.5)
	}
	vec.FFT(s, d.scratch)
}

// collectTones gives the tracker each tone as windows without slip would see it.
func (d *Demodulator) collectTones() {
	tones := d.tracker.tones
	for symbol := range d.symbols {
		sign, slip := ofdm.ToneSign(symbol), d.slip(symbol)
		for n := range d.antennas {
			s := d.spectrum(n, symbol)
			for j, k := range ofdm.ToneCarriers {
				z := s[ofdm.Centre+k]
				if slip != 0 {
					z *= complex64(vec.Phasor(-delaySlope(slip * k)))
				}
				tones.Data[tones.Offset(j, n)+symbol] = complex(sign*real(z), sign*imag(z))
			}
		}
	}
}
