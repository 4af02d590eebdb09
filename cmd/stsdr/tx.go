package main

import (
	"cmp"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/estimation"
	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/csifile"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/transfer"
)

type txFlags struct {
	frameFlags
	recording            recordingFlags
	in, csi, calibration string
	sound                bool
	node                 string
	lead, gap            time.Duration
	seed                 uint64
	repeat               int
	device               deviceFlags
}

func txCommand() *cobra.Command {
	var f txFlags
	cmd := newCommand("tx", "Turn a file, or a sounding burst, into a recording or a transmission", `  stsdr tx --code alamouti --mod qam16 --fec 1/2 --in photo.jpg --out sent.sigmf-meta
  stsdr tx --sound --tx 2 --out sounding.sigmf-meta
  stsdr tx --code stlc --csi room.json --in photo.jpg --out sent.cs8
  stsdr tx --code r-golden --in photo.jpg --passband 10M --out real.wav`, f.run)
	cmd.Long = cmd.Short + ".\n" + formatsHelp
	flags := cmd.Flags()
	flags.StringVar(&f.in, "in", "", "file to send, or - for standard input")
	f.recording.registerOut(flags)
	f.register(flags, "siso", "", "none", "")
	flags.StringVar(&f.csi, "csi", "", "channel for a line code, from rx --save-csi; the code then defaults to stlc")
	flags.StringVar(&f.calibration, "calibration", "", "node A's chains, from calibrate, for uplink CSI at several antennas")
	flags.BoolVar(&f.sound, "sound", false, "send a sounding burst from --tx antennas")
	flags.StringVar(&f.node, "node", "b", "who sounds: b for reciprocity, or a to measure the downlink itself")
	flags.DurationVar(&f.lead, "lead", 2*time.Millisecond, "silence at the start, while a radio settles")
	flags.DurationVar(&f.gap, "gap", 0, "silence between frames")
	flags.Uint64Var(&f.seed, "seed", 1, "varies the stream's number, and so its scrambling")
	flags.IntVar(&f.repeat, "repeat", 1, "send it all so many times; a receiver fills its holes from the repeats")
	f.recording.register(flags)
	f.recording.registerPassband(flags, true)
	f.device.register(flags, false)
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
	case j.given("device") && len(f.recording.out) > 0:
		return usagef("give either --out or --device")
	case j.given("device") && j.given("passband"):
		return usagef("--passband is for a recording; a radio has its own mixer, at --freq")
	case f.repeat < 1:
		return usagef("--repeat must be above 0")
	case f.calibration != "" && f.csi == "":
		return usagef("--calibration needs --csi")
	}
	j.yieldStdout(f.recording.out...)
	distinct := safefile.CheckDistinct([]string{f.in, f.csi, f.calibration}, iqfile.Files(f.recording.out))
	return cmp.Or(f.recording.check(j), usage(distinct))
}

func (f *txFlags) run(j job) error {
	if err := f.check(j); err != nil {
		return err
	}
	if f.arrayName == "" {
		if f.arrayName = baseband.Radios.String(); j.given("device") {
			f.arrayName = f.device.defaultArray()
		}
	}
	if f.sound {
		return f.sendSounding(j)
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
	seeker, _ := in.(io.Seeker)
	if f.repeat > 1 && seeker == nil {
		return usagef("--repeat needs a file, not a pipe")
	}
	sender.OnFrame = func() {
		if j.progressDue() {
			j.progress(float64(sender.Bytes), float64(size)*float64(f.repeat), plural(sender.Frames, "frame"))
		}
	}
	return f.emit(j, transmission{sender, fmt.Sprintf("%v, FEC %v", sender.Header.Code, sender.Header.FEC), func(tx *baseband.Transmitter) error {
		if sender.Frames > 0 {
			if _, err := seeker.Seek(0, io.SeekStart); err != nil {
				return err
			}
		}
		return sender.Send(j, tx, in)
	}})
}

func (f *txFlags) sendSounding(j job) (err error) {
	if f.array, err = baseband.ParseArray(f.arrayName); err != nil {
		return usage(err)
	}
	h := baseband.Header{Code: codes.Spec{Name: "mrc"}, FEC: baseband.Rate1of2, Antennas: max(1, f.tx), Control: true, Sounding: true, Uplink: f.node == "b"}
	if f.array == baseband.Switch {
		h.Array, h.Code.Rx = f.array, max(1, f.rx)
	}
	if err := h.Array.Check(h.Antennas, h.Code.Rx); err != nil {
		return usage(err)
	}
	sender := &transfer.Sender{Header: h, Gap: f.samples(f.gap)}
	return f.emit(j, transmission{sender, "a sounding burst", func(tx *baseband.Transmitter) error {
		sender.Frames++
		return cmp.Or(j.Err(), tx.Send(h, nil, nil))
	}})
}

func (f *txFlags) sender(j job) (s *transfer.Sender, err error) {
	s = &transfer.Sender{Gap: f.samples(f.gap)}
	if f.csi != "" {
		if s.CSI, err = f.loadCSI(j); err != nil {
			return nil, err
		}
		if !j.given("code") {
			f.name = "stlc"
		}
		if f.arrayName != baseband.Subband.String() { // whose CSI is one path, for any code
			f.tx, f.rx = cmp.Or(f.tx, s.CSI.H.Cols), cmp.Or(f.rx, s.CSI.H.Rows)
		}
	}
	code, fec, length, err := f.frame(j)
	if err != nil && s.CSI != nil {
		return nil, usagef("%w (%s is a %d×%d channel)", err, f.csi, s.CSI.H.Cols, s.CSI.H.Rows)
	} else if err != nil {
		return nil, err
	}
	switch spec, precoded := code.Spec(), code.Shape().CSI.Precoded(); {
	case precoded && s.CSI == nil:
		return nil, usagef("%s needs the channel: make a burst with tx --sound, receive it with rx --save-csi F, and give --csi F", spec.Name)
	case !precoded && s.CSI != nil:
		return nil, usagef("%s uses no CSI at the transmitter; leave out --csi", spec.Name)
	case precoded && s.CSI.Paths(spec, f.array).Data == nil:
		return nil, usagef("%s is a %d×%d channel, but the code is %v on the %v array", f.csi, s.CSI.H.Cols, s.CSI.H.Rows, spec, f.array)
	}
	s.Header, s.Length = baseband.Header{Code: code.Spec(), FEC: fec, Array: f.array, Antennas: code.Spec().Tx, Stream: uint16(f.seed)}, length
	return s, nil
}

func (f *txFlags) loadCSI(j job) (*baseband.CSI, error) {
	csi, err := csifile.LoadCSI(f.csi)
	if err != nil {
		return nil, err
	}
	if f.calibration == "" {
		if csi.Uplink && csi.H.Cols > 1 && f.arrayName == baseband.Radios.String() {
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
