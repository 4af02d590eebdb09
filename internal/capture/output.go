package capture

import (
	"errors"
	"io"

	"github.com/stsdr/stsdr/baseband/passband"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/iqfile"
)

// An Output is a recording in the making, and the sink that leads to it. Flush
// the sink, and then close the file.
type Output struct {
	frontend.Sink
	File *iqfile.Writer
}

// Create starts a recording of the signal that o describes: as it is, or in real
// passband if m is not nil. o.Settings must not be nil.
func Create(paths []string, o iqfile.Options, m *passband.Mapping) (*Output, error) {
	if m != nil {
		if err := m.Check(); err != nil {
			return nil, usageError{err}
		}
		settings := passbandSettings{Carrier: m.Carrier, Convention: Paper, SignalRate: m.SignalRate, Freq: o.Freq}
		if m.Radio {
			settings.Convention = Radio
		}
		o.Settings[passbandKey], o.Real, o.Rate, o.Freq = settings, true, m.RealRate, 0
	}
	file, err := iqfile.Create(paths, o)
	if err != nil {
		return nil, err
	}
	out := &Output{file, file}
	if m != nil {
		if out.Sink, err = m.Modulate(file); err != nil {
			file.Abort()
			return nil, err
		}
	}
	return out, nil
}

// Fill writes all of a source, completes the recording, and counts the source's samples.
func (o *Output) Fill(src frontend.Source) (samples int64, err error) {
	err = each(src, func(x [][]complex64) error {
		samples += int64(len(x[0]))
		return o.Write(x)
	})
	if err == nil {
		err = o.Flush()
	}
	if err == nil {
		err = o.File.Close()
	}
	return samples, err
}

// each visits a stream in pieces.
func each(src frontend.Source, visit func([][]complex64) error) error {
	buffer := make([][]complex64, src.Format().Antennas)
	for n := range buffer {
		buffer[n] = make([]complex64, 8192)
	}
	filled := make([][]complex64, len(buffer))
	for {
		count, err := src.Read(buffer)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for n := range filled {
			filled[n] = buffer[n][:count]
		}
		if err := visit(filled); err != nil {
			return err
		}
	}
}
