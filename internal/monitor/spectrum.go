package monitor

import (
	"math"

	"github.com/mjibson/go-dsp/window"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/vec"
)

const (
	bins           = vec.FFTSize
	stretchSamples = 2048
	shownAntennas  = 4
	fullScale      = 127.0 / 128 // of an 8-bit converter
)

// A stretch is the strongest run of samples since the last update, to within 3 dB.
// One taken at a fixed time would often fall between the bursts.
type stretch struct {
	fresh   bool
	energy  float32
	samples codes.Batch // antennas × 1, a lane for each sample
}

// Samples takes note of a read that gave each antenna count samples.
func (p *Probe) Samples(x [][]complex64, count int) {
	if count < bins || !p.watched.Load() || !p.mutex.TryLock() {
		return
	}
	defer p.mutex.Unlock()
	p.shared.health = p.Health
	s, first := &p.shared.stretch, max(0, count-stretchSamples)
	energy := min(vec.Energy(x[0][first:first+bins]), vec.Energy(x[0][count-bins:count]))
	if s.fresh && !(energy > 2*s.energy) {
		return
	}
	s.fresh, s.energy = true, energy
	s.samples.Resize(min(len(x), shownAntennas), 1, count-first)
	for n := range s.samples.Rows {
		copy(s.samples.At(n, 0), x[n][first:count])
	}
}

// Tap returns a source that shows the probe what is read from it.
func (p *Probe) Tap(source frontend.Source) frontend.Source { return tap{source, p} }

type tap struct {
	frontend.Source
	probe *Probe
}

func (t tap) Read(dst [][]complex64) (int, error) {
	count, err := t.Source.Read(dst)
	t.probe.Samples(dst, count)
	return count, err
}

// A TappedRadio shows what it receives to its probe, if it has one.
type TappedRadio struct {
	frontend.Radio
	Probe *Probe
}

// Read implements frontend.Source.
func (r *TappedRadio) Read(dst [][]complex64) (int, error) {
	if r.Probe == nil {
		return r.Radio.Read(dst)
	}
	return tap{r.Radio, r.Probe}.Read(dst)
}

func (s *stretch) view() *samplesView {
	if !s.fresh {
		return nil
	}
	vec.Sanitize(s.samples.Data)
	v, clipped := &samplesView{}, 0
	for n := range s.samples.Rows {
		v.Spectra = append(v.Spectra, welch(s.samples.At(n, 0)))
	}
	for _, z := range s.samples.Data {
		if max(math.Abs(float64(real(z))), math.Abs(float64(imag(z)))) >= fullScale {
			clipped++
		}
	}
	v.FullScale = number(float64(clipped) / float64(len(s.samples.Data)))
	return v
}

var hann = window.Hann(bins)

// welch returns dBFS in each bin, from minus half the sample rate upwards. The bins'
// powers add up to the mean |x|². go-dsp's own Pwelch takes real signals only.
func welch(x []complex64) series {
	var segment, scratch [bins]complex64
	spectrum, weight := make(series, bins), 0.0
	for ; len(x) >= bins; x = x[bins/2:] {
		for i, w := range hann {
			segment[i] = x[i] * complex(float32(w), 0)
			weight += bins * w * w
		}
		vec.FFT(&segment, &scratch)
		for k, z := range &segment {
			spectrum[(k+bins/2)%bins] += power(complex128(z))
		}
	}
	for k := range spectrum {
		spectrum[k] = decibels(spectrum[k] / weight)
	}
	return spectrum
}
