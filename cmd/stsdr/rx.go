package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/csifile"
	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/transfer"
)

type rxFlags struct {
	recording         recordingFlags
	device            deviceFlags
	receiver          receiverFlags
	watch             rxWatch
	detector, array   string
	timeout           time.Duration
	out, saveCSI      string
	rx                int
	verbose, annotate bool
}

func rxCommand() *cobra.Command {
	var f rxFlags
	cmd := newCommand("rx", "Decode a recording, or what HackRFs receive", `  stsdr rx --in heard.sigmf-meta --out copy.jpg
  stsdr rx --in uplink.sigmf-meta --save-csi room.json
  stsdr rx --in heard.sigmf-meta --monitor :8080
  stsdr rx --in left.cs8 --in right.cs8 --rate 8M
  stsdr rx --in wide.cs8 --capture-rate 20M --capture-freq 2.445G --rate 8M --freq 2.45G
  stsdr rx --in real.wav --passband 10M --annotate`, f.run)
	cmd.Long = `Decode a recording. Each frame's header gives its code, constellation and FEC.
If frames are missing, the good ones go to FILE.partial, and the status is 1.
With --device, it listens until the file is whole.
` + formatsHelp + tuningHelp
	flags := cmd.Flags()
	f.recording.registerIn(flags)
	flags.StringVar(&f.out, "out", "", "file for the payload, or - for standard output")
	flags.StringVar(&f.saveCSI, "save-csi", "", "file for the channel that the last sounding burst shows")
	flags.IntVar(&f.rx, "rx", 0, "antennas interleaved in a raw recording (default: one for each --in), or ports of a switch")
	f.receiver.register(flags, &f.detector)
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "print a line for each frame")
	flags.BoolVar(&f.annotate, "annotate", false, "mark the frames in the recording's SigMF metadata; a raw or WAV file gets some")
	f.watch.register(flags)
	f.recording.register(flags)
	f.recording.registerCapture(flags, false)
	f.recording.registerPassband(flags, false)
	f.device.register(flags, true)
	registerArray(flags, &f.array, "")
	flags.DurationVar(&f.timeout, "timeout", 10*time.Second, "with --device, stop after this long without a frame; unless it is given, the first is awaited for ever")
	return cmd
}

func checkDetector(name string) error {
	var all []string
	for _, d := range catalog.All() {
		all = append(all, d.Detectors...)
	}
	slices.Sort(all)
	if all = slices.Compact(all); name != "" && !slices.Contains(all, name) {
		return usagef("unknown detector %q; choose from %s", name, strings.Join(all, ", "))
	}
	return nil
}

// A reception is what rx has gathered.
type reception struct {
	transfer.Tally
	assembler  transfer.Assembler
	csi        baseband.CSI
	refusal    error // why a frame could not be decoded at all
	rate       float64
	overruns   int
	mirrored   bool
	damaged    int  // frames that came whole, and failed their checksum
	unwritable bool // the output has failed, which is not the recording's fault
	line       []byte
}

func (f *rxFlags) run(j job) (err error) {
	j.yieldStdout(append(f.device.record, f.out, f.saveCSI)...)
	partial := ""
	if f.out != "" && f.out != safefile.Stdio {
		partial = f.out + ".partial"
	}
	distinct := safefile.CheckDistinct(iqfile.Files(f.recording.in), append(iqfile.Files(f.device.record), f.out, partial, f.saveCSI, f.watch.plot))
	options, err := f.receiver.options(f.detector)
	if err := cmp.Or(err, checkDetector(f.detector), usage(distinct)); err != nil {
		return err
	}
	if err := f.watch.open(j); err != nil {
		return err
	}
	defer f.watch.close()
	r := &reception{}
	in, err := f.open(j, f.watch.status)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, in.end()) }()
	r.rate = in.Format().Rate

	var out *safefile.File
	if f.out != "" {
		if out, err = safefile.Create(f.out); err != nil {
			return err
		}
		defer out.Abort()
		if out.Seekable() {
			r.assembler.File = out
		} else {
			r.assembler.Pipe = out
		}
	}
	rx := baseband.NewReceiver(f.watch.start(j, in, f.recording.in))
	rx.Options = options
	stopped := f.receive(j, in, rx, r)
	if errors.As(stopped, new(usageError)) {
		return stopped
	}
	samples, invalid := in.count(rx)
	r.printSummary(j, samples, invalid)
	if r.unwritable || errors.Is(stopped, errInterrupted) && !in.live {
		return stopped
	}

	if r.Detected > 0 {
		in.warnOfFlaws(j)
	}
	err = errors.Join(stopped, r.shortfall(j, in, f.out != ""), f.writeCSI(r), f.watch.savePlot(), in.saveNotes(j, r.Detected))
	if err != nil || r.OK < r.Detected {
		err = errors.Join(err, in.verify(j))
	}
	switch {
	case out == nil:
	case r.assembler.Whole():
		err = errors.Join(err, out.Commit())
	case r.Bytes > 0 && out.Seekable():
		if kept := out.CommitAs(partial); kept != nil {
			return errors.Join(err, kept)
		}
		j.warnf("the good frames are in %s, each at its place, with zeros between them", partial)
	}
	return err
}

func (f *rxFlags) receive(j job, in *input, rx *baseband.Receiver, r *reception) error {
	for wait := in.firstWait; !in.live || !f.satisfied(r); {
		frame, err := rx.NextWithin(wait)
		switch {
		case errors.Is(err, frontend.ErrOverrun):
			r.overruns++
			f.watch.overruns(r.overruns)
			j.warnf("overrun: samples were lost")
			if wait -= max(rx.Position(), int64(r.rate/20)); wait <= 0 { // a restart takes some 50 ms
				return err
			}
			rx.Restart()
			continue
		case errors.Is(err, io.EOF):
			return nil
		case err != nil || frame == nil:
			return err
		}
		wait = in.wait
		r.Add(frame)
		if err := in.note(frame); err != nil {
			return err
		}
		if frame.Mirrored && !r.mirrored {
			r.mirrored = true
			j.warnf("the spectrum is mirrored (I and Q are swapped, or it is the other passband convention); decoding it so")
		}
		f.watch.frame(j, frame, rx)
		if want := f.detector; want != "" && frame.Payload != nil && !frame.Control && frame.Code.Detector != want {
			_, err := catalog.New(codes.Spec{Name: frame.Code.Name, Detector: want})
			return usage(err)
		}
		if j.json || f.verbose {
			r.printFrame(j, frame)
		}
		if frame.CSI != nil && frame.Err == nil {
			r.csi.Set(frame.CSI)
		}
		if frame.Payload != nil && frame.Err != nil && !errors.Is(frame.Err, baseband.ErrTruncated) {
			r.damaged++
		}
		if frame.Payload == nil && !errors.Is(frame.Err, baseband.ErrTruncated) {
			r.refusal = frame.Err
		}
		if errors.Is(frame.Err, baseband.ErrAntennas) && !in.live {
			r.refusal = fmt.Errorf("%w; give an --in for each antenna, or a recording that has them all", frame.Err)
		}
		if !frame.Control && !frame.Test && !errors.Is(frame.Err, baseband.ErrUnsupported) {
			if err := r.assembler.Add(frame); err != nil {
				r.unwritable = true
				return err
			}
		}
	}
	return nil
}

// satisfied reports whether all that was asked for has arrived.
func (f *rxFlags) satisfied(r *reception) bool {
	if f.saveCSI != "" {
		return r.csi.H.Data != nil && (f.out == "" || r.assembler.Whole())
	}
	return r.assembler.Whole()
}

func (f *rxFlags) writeCSI(r *reception) error {
	switch {
	case f.saveCSI == "":
		return nil
	case r.csi.H.Data == nil:
		return errors.New("no sounding burst was decoded, so there is no CSI to save; tx --sound makes one")
	}
	return csifile.SaveCSI(f.saveCSI, &r.csi)
}

// shortfall says what keeps the reception from being whole.
func (r *reception) shortfall(j job, in *input, wantPayload bool) error {
	missing, whole := r.assembler.Missing()
	switch {
	case r.Detected == 0:
		return in.whyNoFrames(j)
	case len(missing) == 0 && r.OK < r.Detected:
		return errors.Join(fmt.Errorf("%d of %s did not decode", r.Detected-r.OK, plural(r.Detected, "frame")), r.refusal)
	case len(missing) == 0 && wantPayload:
		return errors.New("the recording has only sounding, control or test frames, and no payload")
	case len(missing) == 0 || whole:
		return r.refusal
	}
	var problems []error
	for i, gaps := range missing {
		names := make([]string, len(gaps))
		for k, gap := range gaps {
			names[k] = gap.String()
		}
		if text := strings.Join(names, ", "); text != "" && len(missing) > 1 {
			problems = append(problems, fmt.Errorf("missing frames of transmission %d: %s", i+1, text))
		} else if text != "" {
			problems = append(problems, fmt.Errorf("missing frames: %s", text))
		}
	}
	if r.OK == 0 && r.damaged > 0 {
		problems = append(problems, errors.New("headers decode, but no payload does: the signal is too noisy or distorted "+
			"for its constellation and FEC, or a line code was sent with the CSI of another channel"))
	}
	return errors.Join(append(problems, r.refusal)...)
}
