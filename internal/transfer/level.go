package transfer

import (
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/vec"
)

// A LevelMeter is a source that measures what passes through it, leaving out
// stretches of exact zeros.
type LevelMeter struct {
	frontend.Source
	energy  float64
	samples int64
}

// Read implements frontend.Source.
func (m *LevelMeter) Read(dst [][]complex64) (int, error) {
	const stretch = 256
	count, err := m.Source.Read(dst)
	for first := 0; first < count; first += stretch {
		end := min(count, first+stretch)
		var energy float32
		for _, x := range dst {
			energy += vec.Energy(x[first:end])
		}
		if energy > 0 {
			m.energy, m.samples = m.energy+float64(energy), m.samples+int64((end-first)*len(dst))
		}
	}
	return count, err
}

// Level is the mean |x|² of an antenna, or NaN if all was silent.
func (m *LevelMeter) Level() float64 { return m.energy / float64(m.samples) }
