package main

import (
	"bufio"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/stsdr/stsdr/baseband/tdd"
	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/simlink"
)

const defaultFrames = 1000

type linkFlags struct {
	frameFlags
	tuning          tuningFlags
	air             airFlags
	in, out, csi    string
	frames, perTurn int
	maxAge          time.Duration

	noAlignment, noCalibration bool
	blindGain                  func() (bool, error)
}

func linkCommand() *cobra.Command {
	var f linkFlags
	cmd := newCommand("link", "Run both nodes over simulated air", `  stsdr link
  stsdr link --tx 2 --snr 16 --fec none
  stsdr link --in photo.jpg --out copy.jpg --radio hackrf`, f.run)
	cmd.Long = `Run both nodes over simulated air. Node B (--rx antennas) sends pilots and
block-coded data; node A (--tx antennas) decodes them, and answers with --code.
Without --in, known test data goes both ways.`
	flags := cmd.Flags()
	flags.StringVar(&f.in, "in", "", "file to send on the downlink, or - for standard input")
	flags.StringVar(&f.out, "out", "", "where node B stores it, or - for standard output")
	flags.IntVar(&f.frames, "frames", 0, fmt.Sprintf("downlink frames to send (default: %d, or as many as --in takes)", defaultFrames))
	f.register(flags, "stlc", "qam16", "1/2", "radios")
	registerDetector(flags, &f.detector)
	flags.IntVar(&f.perTurn, "frames-per-turn", 1, "data frames that a node sends before it listens")
	flags.StringVar(&f.csi, "csi", "reciprocity", "how node A learns the channel: reciprocity, feedback or perfect")
	flags.DurationVar(&f.maxAge, "max-csi-age", 250*time.Millisecond, "older CSI is not used")
	flags.BoolVar(&f.noAlignment, "no-alignment", false, "combine node B's antennas without aligning them")
	flags.BoolVar(&f.noCalibration, "no-calibration", false, "use reciprocity without calibrating node A's chains")
	f.blindGain = registerGain(flags)
	f.tuning.register(flags)
	f.air.register(flags, 20)
	return cmd
}

func (f *linkFlags) config(j job) (c simlink.Config, err error) {
	code, fec, length, err := f.frame(j)
	if err != nil {
		return c, err
	}
	c = simlink.Config{Code: code.Spec(), FEC: fec, Array: f.array, FramesPerTurn: f.perTurn, MaxCSIAge: f.maxAge, NoAlignment: f.noAlignment}
	override(j, "frame-size", &c.FrameLength, length)
	switch {
	case f.csi == "reciprocity" && f.noCalibration:
		c.CSI = tdd.Uncalibrated
	case f.csi == "reciprocity":
	case f.csi == "feedback":
		c.CSI = tdd.Feedback
	case f.csi == "perfect":
		c.PerfectCSI = true
	default:
		return c, usagef("unknown CSI source %q; choose from reciprocity, feedback, perfect", f.csi)
	}
	switch {
	case j.given("frames") && f.frames < 1 || f.perTurn < 1 || f.maxAge <= 0:
		return c, usagef("--frames, --frames-per-turn and --max-csi-age must be above 0")
	case f.out != "" && f.in == "":
		return c, usagef("--out needs --in: test data is not stored")
	}
	if c.BlindGain, err = f.blindGain(); err != nil {
		return c, err
	}
	c.Air, err = f.air.config(j, float64(f.tuning.rate), float64(f.tuning.freq))
	return c, err
}

func (f *linkFlags) run(j job) error {
	config, err := f.config(j)
	if err != nil {
		return err
	}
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
	err = link.Run(j, f.frames, func() {
		if !j.progressDue() {
			return
		}
		if bytes, frames := link.Acknowledged(); f.in != "" {
			j.progress(float64(bytes), float64(size), fmt.Sprint(bytes, " bytes"))
		} else {
			j.progress(float64(frames), float64(f.frames), plural(frames, "frame"))
		}
	})
	f.print(j, config, link.Report())
	return err
}
