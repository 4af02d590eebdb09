package main

import (
	"cmp"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/estimation"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/csifile"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/transfer"
	"github.com/stsdr/stsdr/internal/units"
)

type txFlags struct {
	frameFlags
	recording            recordingFlags
	in, csi, calibration string
	sound                bool
	node                 string
	lead, gap            time.Duration
	seed                 uint64
}

func txCommand() *cobra.Command {
	var f txFlags
	cmd := newCommand("tx", "Turn a file, or a sounding burst, into a recording", `  stsdr tx --code alamouti --mod qam16 --fec 1/2 --in photo.jpg --out sent.sigmf-meta
  stsdr tx --sound --tx 2 --out sounding.sigmf-meta
  stsdr tx --code stlc --csi room.json --in photo.jpg --out sent.cs8`, f.run)
	flags := cmd.Flags()
	flags.StringVar(&f.in, "in", "", "file to send, or - for standard input")
	f.recording.registerOut(flags)
	f.register(flags, "siso", "", "none", "radios")
	flags.StringVar(&f.csi, "csi", "", "channel for a line code, from rx --save-csi; the code then defaults to stlc")
	flags.StringVar(&f.calibration, "calibration", "", "node A's chains, from calibrate, for uplink CSI at several antennas")
	flags.BoolVar(&f.sound, "sound", false, "send a sounding burst from --tx antennas")
	flags.StringVar(&f.node, "node", "b", "who sounds: b for reciprocity, or a to measure the downlink itself")
	flags.DurationVar(&f.lead, "lead", 2*time.Millisecond, "silence at the start, while a radio settles")
	flags.DurationVar(&f.gap, "gap", 0, "silence between frames")
	flags.Uint64Var(&f.seed, "seed", 1, "varies the stream's number, and so its scrambling")
	f.recording.register(flags)
	return cmd
}

func (f *txFlags) check(j job) error {
	switch {
	case f.sound == (f.in != ""):
		return usagef("give either --in, the file to send, or --sound")
	case f.node != "a" && f.node != "b":
		return usagef("--node is %q; choose from b, a", f.node)
	case f.lead < 0 || f.gap < 0 || max(f.lead, f.gap) > time.Minute:
		return usagef("--lead and --gap must be from 0 to 1m")
	case f.sound && (j.given("tx") && f.tx < 1 || f.tx > codes.MaxAntennas):
		return usagef("--tx counts antennas, from 1 to %d", codes.MaxAntennas)
	case f.calibration != "" && f.csi == "":
		return usagef("--calibration needs --csi")
	}
	j.yieldStdout(f.recording.out...)
	distinct := safefile.CheckDistinct([]string{f.in, f.csi, f.calibration}, iqfile.Files(f.recording.out))
	return cmp.Or(f.recording.check(), usage(distinct))
}

func (f *txFlags) run(j job) error {
	if err := f.check(j); err != nil {
		return err
	}
	if f.sound {
		h := baseband.Header{Code: codes.Spec{Name: "mrc"}, FEC: baseband.Rate1of2, Control: true, Sounding: true, Uplink: f.node == "b"}
		return f.write(j, max(1, f.tx), "a sounding burst", &transfer.Sender{Frames: 1}, func(tx *baseband.Transmitter) error { return tx.Send(h, nil, nil) })
	}
	sender, err := f.sender(j)
	if err != nil {
		return err
	}
	in, size, err := openPayload(f.in)
	if err != nil {
		return err
	}
	defer func() { _ = in.Close() }()
	sender.OnFrame = func() {
		if j.progressDue() {
			j.progress(float64(sender.Bytes), float64(size), plural(sender.Frames, "frame"))
		}
	}
	h := sender.Header
	return f.write(j, h.Code.Tx, fmt.Sprintf("%v, FEC %v", h.Code, h.FEC), sender, func(tx *baseband.Transmitter) error {
		if sender.CSI != nil && sender.CSI.Uplink {
			tx.Offset = sender.CSI.Offset
		}
		return sender.Send(j, tx, in)
	})
}

func (f *txFlags) sender(j job) (s *transfer.Sender, err error) {
	s = &transfer.Sender{Gap: f.samples(f.gap)}
	if f.csi != "" {
		if s.CSI, err = f.loadCSI(j); err != nil {
			return nil, err
		}
		if f.tx, f.rx = cmp.Or(f.tx, s.CSI.H.Cols), cmp.Or(f.rx, s.CSI.H.Rows); !j.given("code") {
			f.name = "stlc"
		}
	}
	code, fec, length, err := f.frame(j)
	if err != nil {
		return nil, err
	}
	switch spec, precoded := code.Spec(), code.Shape().CSI.Precoded(); {
	case precoded && s.CSI == nil:
		return nil, usagef("%s needs the channel: make a burst with tx --sound, receive it with rx --save-csi F, and give --csi F", spec.Name)
	case !precoded && s.CSI != nil:
		return nil, usagef("%s uses no CSI at the transmitter; leave out --csi", spec.Name)
	case precoded && (s.CSI.H.Cols != spec.Tx || s.CSI.H.Rows != spec.Rx):
		return nil, usagef("%s is a %d×%d channel, but the code is %v", f.csi, s.CSI.H.Cols, s.CSI.H.Rows, spec)
	}
	s.Header, s.Length = baseband.Header{Code: code.Spec(), FEC: fec, Stream: uint16(f.seed)}, length
	return s, nil
}

func (f *txFlags) loadCSI(j job) (*baseband.CSI, error) {
	csi, err := csifile.LoadCSI(f.csi)
	if err != nil {
		return nil, err
	}
	if f.calibration == "" {
		if csi.Uplink && csi.H.Cols > 1 {
			j.warnf("%s was measured on the uplink at %d antennas: unless the radios are ideal, it needs --calibration (see stsdr calibrate --help)", f.csi, csi.H.Cols)
		}
		return csi, nil
	}
	chains, err := csifile.LoadCalibration(f.calibration)
	switch {
	case err != nil:
		return nil, err
	case !csi.Uplink:
		return nil, usagef("%s was measured on the downlink, and needs no --calibration", f.csi)
	case len(chains) != csi.H.Cols:
		return nil, usagef("%s is for %s at node A, but %s for %d", f.calibration, plural(len(chains), "antenna"), f.csi, csi.H.Cols)
	}
	estimation.NewCalibrator(ofdm.DataCarriers()).Apply(csi.H, chains)
	return csi, nil
}

func (f *txFlags) samples(d time.Duration) int { return int(d.Seconds() * float64(f.recording.rate)) }

// A countingSink counts the samples that pass.
type countingSink struct {
	frontend.Sink
	samples int64
}

func (s *countingSink) Write(src [][]complex64) error {
	s.samples += int64(len(src[0]))
	return s.Sink.Write(src)
}

func (f *txFlags) write(j job, antennas int, what string, sent *transfer.Sender, send func(*baseband.Transmitter) error) error {
	format := frontend.Format{Antennas: antennas, Rate: float64(f.recording.rate), Freq: float64(f.recording.freq)}
	out, err := f.recording.create(f.recording.format, format, fmt.Sprintf("stsdr air format %d: %s", baseband.Version, what))
	if err != nil {
		return err
	}
	defer out.Abort()
	sink := &countingSink{Sink: out}
	tx := baseband.NewTransmitter(sink)
	if err := tx.Pause(f.samples(f.lead)); err != nil {
		return err
	}
	if err := send(tx); err != nil {
		return err
	}
	if err := out.Close(); err != nil {
		return err
	}
	clipped := tx.Clipped() + out.Clipped()
	if j.json {
		j.object(struct {
			Type     string `json:"type"`
			Frames   int    `json:"frames"`
			Bytes    int64  `json:"bytes"`
			Antennas int    `json:"antennas"`
			Samples  int64  `json:"samples"`
			Clipped  int64  `json:"clipped"`
		}{"summary", sent.Frames, sent.Bytes, antennas, sink.samples, clipped})
		return nil
	}
	j.printf("%s: %d bytes in %s, %s on %s, %d values clipped\n", what, sent.Bytes, plural(sent.Frames, "frame"),
		units.FormatSI(float64(sink.samples)/format.Rate, "s"), plural(antennas, "antenna"), clipped)
	return nil
}
