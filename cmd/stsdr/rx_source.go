package main

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/capture"
	"github.com/stsdr/stsdr/internal/safefile"
)

// An input is the recording or the radio that rx listens to.
type input struct {
	frontend.Source
	close func() error
	live  bool

	// How many samples to wait for the first frame, and for each further one.
	firstWait, wait int64

	// Of a recording.
	capture          *capture.Capture
	notes            *iqfile.Annotator // nil without --annotate
	cause            error             // why it has no frames
	samples, invalid int64             // of a search that read it all in vain
}

const forever = math.MaxInt64 / 2

func (f *rxFlags) open(j job, status func() string) (*input, error) {
	if j.given("device") {
		return f.openDevice(j, status)
	}
	if len(f.device.record) > 0 {
		return nil, usagef("--record needs --device")
	}
	c, err := f.recording.open(j, f.recording.format, f.rx)
	if err != nil {
		return nil, err
	}
	in := &input{capture: c, close: func() error { return c.Close() }, firstWait: forever, wait: forever}
	if err = needCarrier(c, f.recording.in); err == nil && f.annotate {
		if in.notes, err = c.Annotate(); err == nil {
			err = usage(safefile.CheckDistinct(nil, []string{in.notes.Path(), f.out, f.saveCSI}))
		}
	}
	if c.Remember(); err == nil && c.Rewinds() {
		err = in.settle(j, j.given("monitor") || j.given("plot"))
	}
	if err == nil {
		in.Source, err = c.Signal(watch(j, c, status))
	}
	if err != nil {
		return nil, errors.Join(err, in.end())
	}
	return in, nil
}

// settle reads a file up to its first frame, finds another tuning if there is none,
// and rewinds. A file without frames stays at its end, unless it is to be shown.
func (in *input) settle(j job, shown bool) error {
	signal, err := in.capture.Signal(watch(j, in.capture, func() string { return "searching" }))
	if err != nil {
		return err
	}
	rx := baseband.NewReceiver(signal)
	frame, err := rx.Next()
	if errors.Is(err, errInterrupted) {
		return err
	}
	if frame == nil && !in.rescue(j) && !shown {
		in.samples, in.invalid = rx.Samples()
		in.invalid += in.capture.Invalid()
		return nil
	}
	in.capture.DeferChecksum()
	return in.capture.Rewind()
}

// verify says whether a recording with bad frames was damaged after it was made.
func (in *input) verify(j job) error {
	if in.live {
		return nil
	}
	return in.capture.Verify(func() frontend.Source { return watch(j, in.capture, func() string { return "checksum" }) })
}

// rescue reports whether the recording has frames after all.
func (in *input) rescue(j job) bool {
	var notice string
	if notice, in.cause = in.capture.Rescue(); in.cause == nil {
		j.warnf("%s", notice)
	}
	return in.cause == nil
}

// note takes note of a frame in a recording.
func (in *input) note(f *baseband.Frame) error {
	if in.live {
		return nil
	}
	if f.Err == nil {
		in.capture.Forget()
	}
	if in.notes == nil {
		return nil
	}
	return in.notes.Add(in.capture.Annotation(f))
}

// whyNoFrames is for the end of a reception that found none.
func (in *input) whyNoFrames(j job) error {
	if !in.live && !in.capture.Rewinds() {
		in.rescue(j)
	}
	return cmp.Or(in.cause, errors.New("no frames found"))
}

// warnOfFlaws is for the end of a reception that found frames.
func (in *input) warnOfFlaws(j job) {
	if in.live {
		return
	}
	if flaw := in.capture.Flaw(); flaw != "" {
		j.warnf("%s", flaw)
	}
}

// count returns the samples of the signal that were read, and the invalid values.
func (in *input) count(rx *baseband.Receiver) (samples, invalid int64) {
	if samples, invalid = rx.Samples(); !in.live {
		invalid += in.capture.Invalid()
	}
	return samples + in.samples, invalid + in.invalid
}

func (in *input) saveNotes(j job, frames int) error {
	if in.notes == nil || frames == 0 {
		return nil
	}
	if err := in.notes.Close(); err != nil {
		return err
	}
	j.warnf("%s now has %s", in.notes.Path(), plural(frames, "annotated frame"))
	return nil
}

func (in *input) end() error {
	if in.notes != nil {
		in.notes.Abort()
	}
	return in.close()
}

func (f *rxFlags) openDevice(j job, status func() string) (*input, error) {
	array, err := baseband.ParseArray(cmp.Or(f.array, f.device.defaultArray()))
	antennas := cmp.Or(f.rx, max(1, len(f.device.devices)))
	switch err = cmp.Or(err, array.Check(1, antennas)); {
	case err != nil:
		return nil, usage(err)
	case len(f.recording.in) > 0:
		return nil, usagef("give either --in or --device")
	case slices.ContainsFunc([]string{"annotate", "passband", "capture-rate", "capture-freq"}, j.given):
		return nil, usagef("--annotate, --passband, --capture-rate and --capture-freq are for a recording, not for --device")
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
