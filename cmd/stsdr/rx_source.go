package main

import (
	"cmp"
	"math"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/frontend"
)

// An input is the recording or the radio that rx listens to.
type input struct {
	frontend.Source
	close func() error
	live  bool

	// How many samples to wait for the first frame, and for each further one.
	firstWait, wait int64
}

const forever = math.MaxInt64 / 2

func (f *rxFlags) open(j job, status func() string) (*input, error) {
	if j.given("device") {
		return f.openDevice(j, status)
	}
	if len(f.device.record) > 0 {
		return nil, usagef("--record needs --device")
	}
	in, err := f.recording.open(j, f.recording.format, f.rx)
	if err != nil {
		return nil, err
	}
	return &input{Source: &watched{Source: in, job: j, total: in.Len(), status: status}, close: in.Close, firstWait: forever, wait: forever}, nil
}

func (f *rxFlags) openDevice(j job, status func() string) (*input, error) {
	array, err := baseband.ParseArray(cmp.Or(f.array, f.device.defaultArray()))
	antennas := cmp.Or(f.rx, max(1, len(f.device.devices)))
	switch err = cmp.Or(err, array.Check(1, antennas)); {
	case err != nil:
		return nil, usage(err)
	case len(f.recording.in) > 0:
		return nil, usagef("give either --in or --device")
	case f.timeout <= 0:
		return nil, usagef("--timeout must be above 0")
	}
	radio, err := f.device.openArray(j, f.recording.tuningFlags, array, antennas, 1, false)
	if err != nil {
		return nil, err
	}
	in := &input{Source: &watched{Source: radio, job: j, status: status}, close: radio.close, live: true, firstWait: forever}
	in.wait = int64(f.timeout.Seconds() * radio.Format().Rate)
	override(j, "timeout", &in.firstWait, in.wait)
	return in, nil
}
