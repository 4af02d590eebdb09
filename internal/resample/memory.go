package resample

import (
	"io"

	"github.com/stsdr/stsdr/frontend"
)

// Memory is a stream in memory: Write appends to X, and Read takes from its start.
type Memory struct {
	X     [][]complex64
	Rate  float64
	Limit int // if set, the most samples that a Read gives
}

// Format implements frontend.Source and frontend.Sink.
func (m *Memory) Format() frontend.Format { return frontend.Format{Antennas: len(m.X), Rate: m.Rate} }

// Read implements frontend.Source.
func (m *Memory) Read(dst [][]complex64) (int, error) {
	if len(m.X[0]) == 0 {
		return 0, io.EOF
	}
	count := min(len(dst[0]), len(m.X[0]))
	if m.Limit > 0 {
		count = min(count, m.Limit)
	}
	for n, x := range m.X {
		m.X[n] = x[copy(dst[n], x[:count]):]
	}
	return count, nil
}

// Write implements frontend.Sink.
func (m *Memory) Write(src [][]complex64) error {
	for n := range m.X {
		m.X[n] = append(m.X[n], src[n]...)
	}
	return nil
}

// Flush implements frontend.Sink.
func (m *Memory) Flush() error { return nil }
