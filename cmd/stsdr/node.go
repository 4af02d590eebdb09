package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/baseband/tdd"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/monitor"
	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/simlink"
	"github.com/stsdr/stsdr/internal/units"
)

type nodeFlags struct {
	frameFlags
	protocol protocolFlags
	device   deviceFlags
	tuning   tuningFlags
	monitor  monitorFlags
	role     string
	in, out  string

	guard, turn, timeout, duration time.Duration
	phaseHolds                     bool
}

func nodeCommand() *cobra.Command {
	var f nodeFlags
	cmd := newCommand("node a|b", "Run one end of the link on HackRFs", `  stsdr node a --device 1a2b --freq 2.45G
  stsdr node b --device 3c4d --freq 2.45G
  stsdr node a --device 1a2b --freq 2.45G --array switch --in photo.jpg`, f.run)
	cmd.Long = `Run one end of the link on HackRFs. Give both nodes the same --freq, --rate, --array,
--code, --tx (node A's antennas) and --rx (node B's), and start them in any order.
With --in or --out, both exit once the files are acknowledged; otherwise they
exchange test data until stopped.`
	cmd.ValidArgs = []string{"a", "b"}
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 || args[0] != "a" && args[0] != "b" {
			return errors.New("say which node this is: a, which sends the line code, or b")
		}
		f.role = args[0]
		return nil
	}
	flags := cmd.Flags()
	f.device.register(flags, true)
	f.tuning.register(flags)
	flags.Lookup("freq").DefValue = "0"
	flags.StringVar(&f.in, "in", "", "file to send, or - for standard input")
	flags.StringVar(&f.out, "out", "", "where to store the other node's file, or - for standard output")
	f.monitor.register(flags)
	f.register(flags, "stlc", "qam16", "1/2", "")
	f.protocol.register(flags, &f.detector, "reciprocity or feedback", 0, 600*time.Millisecond)
	flags.DurationVar(&f.turn, "turn", 200*time.Millisecond, "airtime of a turn's data frames, unless --frames-per-turn is given")
	flags.DurationVar(&f.guard, "guard", 80*time.Millisecond, "silence before each turn, while the other radio turns round; hwtest measures it")
	flags.DurationVar(&f.timeout, "timeout", 5*time.Minute, "give up on the files when nothing has moved for this long; 0 never does")
	flags.DurationVar(&f.duration, "duration", 0, "stop the test data after this long (default: at Ctrl-C)")
	flags.BoolVar(&f.phaseHolds, "phase-holds", false, "allow a line code from several radios, if hwtest shows that their phases survive a turn")
	return cmd
}

func (f *nodeFlags) config(j job) (c tdd.Config, peerAntennas int, err error) {
	f.arrayName = cmp.Or(f.arrayName, f.device.defaultArray())
	down, fec, length, err := f.frame(j)
	if err != nil {
		return c, 0, err
	}
	if err := simlink.CheckSeparateRadios(down, f.array); err != nil && !f.phaseHolds {
		return c, 0, usage(err)
	}
	if c, err = f.protocol.config(j, down.Spec().Detector); err != nil {
		return c, 0, err
	}
	if f.protocol.csi == "perfect" {
		return c, 0, usagef("perfect CSI exists only in simulation; choose from reciprocity, feedback")
	}
	if min(f.guard, f.turn, f.timeout, f.duration) < 0 || max(f.guard, f.turn) > 10*time.Second {
		return c, 0, usagef("times cannot be negative, nor --guard and --turn above 10s")
	}
	c.Session, c.FEC, c.Array, c.Lead, c.Turn = uint16(1+rand.N(1<<16-1)), fec, f.array, f.guard, f.turn
	c.Code, c.Antennas, peerAntennas = down.Spec(), down.Spec().Tx, down.Spec().Rx
	override(j, "frame-size", &c.FrameLength, length)
	if f.role == "b" {
		up, err := catalog.Uplink(down)
		if err != nil {
			return c, 0, usage(err)
		}
		_, longest := baseband.FrameLengths(up, fec, f.array)
		c.Role, c.Code, c.FrameLength = tdd.B, up.Spec(), min(c.FrameLength, longest)
		c.Antennas, peerAntennas = peerAntennas, c.Antennas
	}
	c.TestData = f.in == "" && f.out == ""
	return c, peerAntennas, usage(safefile.CheckDistinct([]string{f.in}, append(iqfile.Files(f.device.record), f.out)))
}

func (f *nodeFlags) run(j job) (err error) {
	config, peerAntennas, err := f.config(j)
	if err != nil {
		return err
	}
	if err := f.monitor.open(j); err != nil {
		return err
	}
	defer f.monitor.close()
	j.yieldStdout(append(f.device.record, f.out)...)
	report := &nodeReport{job: j, role: f.role, array: f.array}
	config.OnSend, config.OnReceive = report.sent, report.received
	if f.in != "" {
		in, size, err := openPayload(f.in)
		if err != nil {
			return err
		}
		defer func() { _ = in.Close() }()
		config.In, report.size = unblocked(in), size
	}
	out := restartableFile{path: f.out}
	if f.out != "" {
		if err := out.reset(); err != nil {
			return err
		}
		defer func() { out.Abort() }()
		config.Out, config.ResetOut = &out, out.reset
		config.CommitOut = func() error { return out.Commit() }
	}

	radio, err := f.device.openArray(j, f.tuning, f.array, config.Antennas, peerAntennas, true)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, radio.close()) }()
	if f.monitor.wanted(j) {
		name := map[string]string{"a": "Uplink, B → A", "b": "Downlink, A → B"}[f.role]
		report.probe = monitor.NewProbe(name, radio.Format().Rate, patience+f.turn+2*f.guard) // it is deaf while it speaks
	}
	node, err := tdd.NewNode(&monitor.TappedRadio{Radio: radio, Probe: report.probe}, config)
	if err != nil {
		return usage(err)
	}
	f.monitor.serve(j, monitor.Config{
		Source: fmt.Sprintf("Node %s on HackRF: %s, %v array", strings.ToUpper(f.role), units.FormatHz(radio.Format().Freq), f.array),
		Probes: []*monitor.Probe{report.probe},
	})
	report.start(node, radio, config.Code)
	ctx, stop := context.WithCancel(j)
	defer stop()
	err = node.Run(ctx, f.timeout, func() {
		if report.update(); config.TestData && f.duration > 0 && radio.Now() >= f.duration {
			stop()
		}
	})
	report.print("summary")
	if config.TestData && ctx.Err() != nil {
		if err = nil; node.Stats().Heard == 0 {
			err = errors.New("the other node was never heard")
		}
	}
	return err
}

// A restartableFile can begin again, for a peer that has.
type restartableFile struct {
	*safefile.File
	path string
}

func (f *restartableFile) reset() error {
	if f.File != nil {
		if !f.Seekable() {
			return errors.New("the other node was restarted, and what went down the pipe cannot be taken back")
		}
		f.Abort()
	}
	file, err := safefile.Create(f.path)
	if err == nil {
		f.File = file
	}
	return err
}
