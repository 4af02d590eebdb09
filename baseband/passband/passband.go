// Package passband puts IQ samples on a carrier, as real samples, and takes them
// off again:
//
//	y(t) = xI(t)·cos(2π·fc·t) + xQ(t)·sin(2π·fc·t)
//
// t is 0 at sample 0 of both streams, and neither direction has a delay. A real
// sample is the real part of a complex64. The signal must lie within ±0.45 of its
// own rate; the errors are then at least 60 dB below it.
package passband

import (
	"fmt"
	"math"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/resample"
	"github.com/stsdr/stsdr/internal/units"
	"github.com/stsdr/stsdr/internal/vec"
)

// A Mapping ties a stream of IQ samples to a real one. Its numbers are in Hz.
type Mapping struct {
	Carrier    float64 // fc
	SignalRate float64 // of the IQ samples
	RealRate   float64

	// Radio takes −sin for +sin, as a radio's mixer does. The spectra of the two
	// conventions are each other's mirror images about the carrier.
	Radio bool
}

// DefaultRate returns a real rate for a carrier: the lowest multiple of the signal's
// rate that leaves half of that rate free above the signal.
func DefaultRate(carrier, signalRate float64) float64 {
	return signalRate * math.Ceil(2*carrier/signalRate+2)
}

// Check refuses a mapping whose signal does not fit between 0 and half the real rate.
func (m Mapping) Check() error {
	hz, lowest, highest := units.FormatHz, m.SignalRate/2, (m.RealRate-m.SignalRate)/2
	switch limit := resample.MaxRatio * m.SignalRate; {
	case !(m.SignalRate > 0):
		return fmt.Errorf("the signal's rate is %s; it must be above 0", hz(m.SignalRate))
	case !(m.Carrier >= lowest && 2*m.Carrier+m.SignalRate <= limit):
		return fmt.Errorf("a signal at a rate of %s needs a carrier from %s to %s, not %s",
			hz(m.SignalRate), hz(lowest), hz((limit-m.SignalRate)/2), hz(m.Carrier))
	case !(m.Carrier <= highest && m.RealRate <= limit):
		return fmt.Errorf("a signal at a rate of %s on a carrier of %s needs a real rate from %s to %s, not %s",
			hz(m.SignalRate), hz(m.Carrier), hz(2*m.Carrier+m.SignalRate), hz(limit), hz(m.RealRate))
	}
	return nil
}

// place is the frequency f for which y = Re(x·exp(2πj·f·t)).
func (m Mapping) place() float64 {
	if m.Radio {
		return m.Carrier
	}
	return -m.Carrier
}

// Modulate returns a sink for IQ samples that writes real ones to dst. Its Flush
// writes the last of them, and starts the time anew.
func (m Mapping) Modulate(dst frontend.Sink) (frontend.Sink, error) {
	if err := m.Check(); err != nil {
		return nil, err
	}
	return resample.NewSink(&realSink{Sink: dst}, resample.Change{InRate: m.SignalRate, OutRate: m.RealRate, To: m.place()})
}

// Demodulate returns the IQ samples that a source of real ones carries.
func (m Mapping) Demodulate(src frontend.Source) (frontend.Source, error) {
	if err := m.Check(); err != nil {
		return nil, err
	}
	return resample.NewSource(realSource{src}, resample.Change{InRate: m.RealRate, OutRate: m.SignalRate, From: m.place()})
}

// A realSink drops the imaginary parts.
type realSink struct {
	frontend.Sink
	parts [][]complex64
}

func (s *realSink) Write(src [][]complex64) error {
	if s.parts == nil {
		s.parts = make([][]complex64, len(src))
	}
	for n, x := range src {
		s.parts[n] = append(s.parts[n][:0], x...)
		vec.Affine(s.parts[n], x, 0.5, 0.5, 0)
	}
	return s.Sink.Write(s.parts)
}

// A realSource doubles the real parts, since each sideband has half of the signal.
type realSource struct{ frontend.Source }

func (s realSource) Format() frontend.Format {
	return frontend.Format{Antennas: s.Source.Format().Antennas, Rate: s.Source.Format().Rate}
}

func (s realSource) Read(dst [][]complex64) (int, error) {
	count, err := s.Source.Read(dst)
	for _, x := range dst {
		vec.Affine(x[:count], x, 1, 1, 0)
	}
	return count, err
}
