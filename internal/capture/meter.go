package capture

import (
	"math"
	"strings"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/vec"
)

const (
	bins = 1024

	// A spectrum takes in every segment up to so many, and then ever fewer.
	denseSegments = 4096
)

// A Meter is a source that measures what passes through it. NaN counts as 0.
type Meter struct {
	frontend.Source
	Samples  int64
	Invalid  int64 // values that were NaN or absurdly large
	Antennas []Reading

	fullScale float32
}

// A Reading is what a Meter has of one antenna.
type Reading struct {
	Spectrum *Spectrum // nil unless asked for
	Energy   float64
	Sum      complex128
	Peak     float32 // of |I| and |Q|
	Clipped  int64   // I and Q values at or beyond full scale

	pending        []complex64
	segments, skip int64
}

// NewMeter measures a source that passes on samples of the given SigMF type.
func NewMeter(source frontend.Source, sampleType string, spectra bool) *Meter {
	m := &Meter{Source: source, Antennas: make([]Reading, source.Format().Antennas), fullScale: 32767.0 / 32768}
	if strings.HasSuffix(sampleType, "8") {
		m.fullScale = vec.FullScale
	}
	if strings.HasSuffix(sampleType, "u8") {
		m.fullScale = 0.996 // between the two outermost values
	}
	for n := range m.Antennas {
		if spectra {
			m.Antennas[n].Spectrum = newSpectrum(bins)
		}
	}
	return m
}

// Read implements frontend.Source.
func (m *Meter) Read(dst [][]complex64) (int, error) {
	count, err := m.Source.Read(dst)
	for n, x := range dst {
		m.Invalid += int64(vec.Sanitize(x[:count]))
		m.Antennas[n].add(x[:count], m.fullScale)
	}
	m.Samples += int64(count)
	return count, err
}

// Drain measures the rest of the source.
func (m *Meter) Drain() error { return each(m, func([][]complex64) error { return nil }) }

func (r *Reading) add(x []complex64, fullScale float32) {
	r.Energy, r.Sum = r.Energy+float64(vec.Energy(x)), r.Sum+complex128(vec.Sum(x))

	// The magnitudes of floats are in the order of their bits.
	const magnitude = 1<<31 - 1
	peak, below, clipped := math.Float32bits(r.Peak), math.Float32bits(fullScale)-1, uint32(0)
	for _, z := range x {
		i, q := math.Float32bits(real(z))&magnitude, math.Float32bits(imag(z))&magnitude
		peak, clipped = max(peak, max(i, q)), clipped+(below-i)>>31+(below-q)>>31
	}
	r.Peak, r.Clipped = math.Float32frombits(peak), r.Clipped+int64(clipped)
	if r.Spectrum != nil {
		r.addSegments(x)
	}
}

// addSegments cuts the stream into segments that overlap by half.
func (r *Reading) addSegments(x []complex64) {
	r.pending = append(r.pending, x...)
	rest := r.pending
	for ; len(rest) >= bins; rest = rest[bins/2:] {
		if r.skip--; r.skip <= 0 {
			r.skip = 1 + r.segments/denseSegments
			r.Spectrum.add(rest, float64(r.skip))
		}
		r.segments++
	}
	r.pending = r.pending[:copy(r.pending, rest)]
}
