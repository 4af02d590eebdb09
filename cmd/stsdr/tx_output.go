package main

import (
	"errors"
	"fmt"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/capture"
	"github.com/stsdr/stsdr/internal/transfer"
	"github.com/stsdr/stsdr/internal/units"
)

// A transmission is what tx has to send.
type transmission struct {
	*transfer.Sender
	what string
	send func(*baseband.Transmitter) error
}

// A countingSink counts the samples that pass.
type countingSink struct {
	frontend.Sink
	samples int64
}

func (s *countingSink) Write(src [][]complex64) error {
	s.samples += int64(len(src[0]))
	return s.Sink.Write(src)
}

type txSummary struct {
	Type      string `json:"type"`
	Frames    int    `json:"frames"`
	Bytes     int64  `json:"bytes"`
	Antennas  int    `json:"antennas"`
	Samples   int64  `json:"samples"`
	Clipped   int64  `json:"clipped"`
	Underruns int    `json:"underruns"`
}

func (f *txFlags) emit(j job, t transmission) (err error) {
	summary := txSummary{Type: "summary"}
	if j.given("device") {
		err = f.toRadio(j, t, &summary)
	} else {
		err = f.toRecording(j, t, &summary)
	}
	switch {
	case err != nil:
		return err
	case j.json:
		j.object(summary)
	default:
		j.printf("%s: %s in %s, %s on %s, %s clipped\n", t.what, plural(int(t.Bytes), "byte"), plural(t.Frames, "frame"),
			units.FormatSI(float64(summary.Samples)/float64(f.recording.rate), "s"), plural(summary.Antennas, "antenna"), plural(int(summary.Clipped), "value"))
	}
	if summary.Underruns > 0 {
		return fmt.Errorf("%s broke frames: the computer did not keep up; lower --rate", plural(summary.Underruns, "underrun"))
	}
	return nil
}

func (f *txFlags) toRadio(j job, t transmission, summary *txSummary) error {
	radio, err := f.device.openArray(j, f.recording.tuningFlags, f.array, t.Header.Antennas, max(1, t.Header.Code.Rx), true)
	if err != nil {
		return err
	}
	err = f.toSink(radio, t, summary)
	summary.Underruns = radio.hardware.Stats().Underruns
	return errors.Join(err, radio.close())
}

func (f *txFlags) toRecording(j job, t transmission, summary *txSummary) error {
	format := frontend.Format{Antennas: f.array.Chains(t.Header.Antennas), Rate: float64(f.recording.rate), Freq: float64(f.recording.freq)}
	settings := settingsOf(f.recording.flags)
	settings[capture.SignalRateKey] = format.Rate
	out, err := f.recording.create(format, iqfile.Options{
		Format: f.recording.format, Settings: settings,
		Description: fmt.Sprintf("stsdr air format %d: %s, %v array", baseband.Version, t.what, f.array),
	}, j.given("passband"))
	if err != nil {
		return err
	}
	defer out.File.Abort()
	if err := f.toSink(out, t, summary); err != nil {
		return err
	}
	summary.Clipped += out.File.Clipped()
	return out.File.Close()
}

func (f *txFlags) toSink(out frontend.Sink, t transmission, summary *txSummary) error {
	sink := &countingSink{Sink: out}
	tx := baseband.NewTransmitter(sink)
	if t.CSI != nil && t.CSI.Uplink {
		tx.Offset = t.CSI.Offset
	}
	if err := tx.Pause(f.samples(f.lead)); err != nil {
		return err
	}
	for round := range f.repeat {
		if round > 0 {
			if err := tx.Pause(t.Gap); err != nil {
				return err
			}
		}
		if err := t.send(tx); err != nil {
			return err
		}
	}
	summary.Frames, summary.Bytes, summary.Antennas = t.Frames, t.Bytes, out.Format().Antennas
	summary.Samples, summary.Clipped = sink.samples, tx.Clipped()
	return tx.Flush()
}
