package main

import (
	"bufio"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/stsdr/stsdr/internal/monitor"
	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/simlink"
)

const defaultFrames = 1000

type linkFlags struct {
	frameFlags
	protocol protocolFlags
	tuning   tuningFlags
	air      airFlags
	monitor  monitorFlags
	in, out  string
	frames   int
}

func linkCommand() *cobra.Command {
	var f linkFlags
	cmd := newCommand("link", "Run both nodes over simulated air", `  stsdr link
  stsdr link --monitor :8080
  stsdr link --tx 2 --snr 16 --fec none
  stsdr link --in photo.jpg --out copy.jpg --radio hackrf`, f.run)
	cmd.Long = `Run both nodes over simulated air. Node B (--rx antennas) sends pilots and
block-coded data; node A (--tx antennas) decodes them, and answers with --code.
Without --in, known test data goes both ways. With --monitor, and neither --in nor
--frames, it runs in real time until stopped, and the page has controls.`
	flags := cmd.Flags()
	flags.StringVar(&f.in, "in", "", "file to send on the downlink, or - for standard input")
	flags.StringVar(&f.out, "out", "", "where node B stores it, or - for standard output")
	flags.IntVar(&f.frames, "frames", 0, fmt.Sprintf("downlink frames to send (default: %d, or as many as --in takes)", defaultFrames))
	f.monitor.register(flags)
	f.register(flags, "stlc", "qam16", "1/2", "radios")
	f.protocol.register(flags, &f.detector, "reciprocity, feedback or perfect", 1, 250*time.Millisecond)
	f.tuning.register(flags)
	f.air.register(flags, 20)
	return cmd
}

func (f *linkFlags) config(j job) (c simlink.Config, err error) {
	code, fec, length, err := f.frame(j)
	if err != nil {
		return c, err
	}
	node, err := f.protocol.config(j, code.Spec().Detector)
	switch {
	case err != nil:
		return c, err
	case j.given("frames") && f.frames < 1:
		return c, usagef("--frames must be above 0")
	case f.out != "" && f.in == "":
		return c, usagef("--out needs --in: test data is not stored")
	}
	c = simlink.Config{
		Code: code.Spec(), FEC: fec, Array: f.array, FramesPerTurn: node.FramesPerTurn,
		CSI: node.CSI, PerfectCSI: f.protocol.csi == "perfect", MaxCSIAge: node.MaxCSIAge,
		NoAlignment: node.Receiver.NoAlignment, BlindGain: node.Receiver.BlindGain,
	}
	override(j, "frame-size", &c.FrameLength, length)
	c.Air, err = f.air.config(j, float64(f.tuning.rate), float64(f.tuning.freq))
	return c, err
}

func (f *linkFlags) run(j job) error {
	config, err := f.config(j)
	if err != nil {
		return err
	}
	if err := f.monitor.open(j); err != nil {
		return err
	}
	defer f.monitor.close()
	if f.in == "" {
		if f.frames == 0 {
			f.frames = defaultFrames
		}
		return f.runLink(j, config, 0)
	}
	if err := safefile.CheckDistinct([]string{f.in}, []string{f.out}); err != nil {
		return usage(err)
	}
	in, size, err := openPayload(f.in)
	if err != nil {
		return err
	}
	defer func() { _ = in.Close() }()
	if config.In = in; f.out == "" {
		return f.runLink(j, config, size)
	}

	j.yieldStdout(f.out)
	out, err := safefile.Create(f.out)
	if err != nil {
		return err
	}
	defer out.Abort()
	buffered := bufio.NewWriterSize(out, 1<<16)
	config.Out = buffered
	if err := f.runLink(j, config, size); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return out.Commit()
}

func (f *linkFlags) runLink(j job, config simlink.Config, size int64) error {
	link, err := simlink.New(config)
	if err != nil {
		return usage(err)
	}
	down, up := monitor.NewProbe("Downlink, A → B", config.Air.Rate, patience), monitor.NewProbe("Uplink, B → A", config.Air.Rate, patience)
	page := monitor.Config{
		Source: fmt.Sprintf("Simulated link: %s channel, %s radio, %v array", f.air.channel, f.air.radio, config.Array),
		Probes: []*monitor.Probe{down, up},
	}
	if f.monitor.server != nil && f.in == "" && !j.given("frames") {
		return f.runLive(j, link, page)
	}
	if f.monitor.wanted(j) {
		link.Watch(down, up)
	}
	f.monitor.serve(j, page)
	err = link.Run(j, f.frames, func() {
		if !j.progressDue() {
			return
		}
		if bytes, frames := link.Acknowledged(); f.in != "" {
			j.progress(float64(bytes), float64(size), fmt.Sprint(bytes, " bytes, ", down.Status()))
		} else {
			j.progress(float64(frames), float64(f.frames), down.Status())
		}
	})
	f.print(j, config, link.Report())
	return err
}

// runLive reports on the time since the settings last changed.
func (f *linkFlags) runLive(j job, first *simlink.Link, page monitor.Config) error {
	live, down, up := simlink.NewLive(first), page.Probes[0], page.Probes[1]
	page.Change = live.Change
	f.monitor.serve(j, page)
	last, err := live.Run(j, f.monitor.server, down, up, func() {
		if j.progressDue() {
			j.progress(0, 0, down.Status())
		}
	})
	f.protocol.csi = last.Config().Settings().CSI
	f.print(j, last.Config(), last.Report())
	return err
}
