package main

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/capture"
	"github.com/stsdr/stsdr/internal/plot"
	"github.com/stsdr/stsdr/internal/safefile"
)

type infoFlags struct {
	recording recordingFlags
	antennas  int
	plot      string
}

func infoCommand() *cobra.Command {
	var f infoFlags
	cmd := newCommand("info REC [REC…]", "Describe a recording: format, level, frames and spectrum", `  stsdr info heard.sigmf-meta
  stsdr info left.cs8 right.cs8 --plot spectrum.png`, f.run)
	cmd.Long = `Describe a recording; several names are one file per antenna. The status is 1 if it
is cut short or its checksum is wrong.
` + formatsHelp + tuningHelp
	cmd.Args = func(_ *cobra.Command, paths []string) error {
		if f.recording.in = append(f.recording.in, paths...); len(f.recording.in) == 0 {
			return errors.New("name the recording to describe")
		}
		return nil
	}
	flags := cmd.Flags()
	f.recording.registerIn(flags)
	flags.StringVar(&f.plot, "plot", "", "draw the spectrum to this .png, .svg or .pdf")
	flags.IntVar(&f.antennas, "rx", 0, "antennas interleaved in a raw recording (default: one for each file)")
	f.recording.register(flags)
	f.recording.registerCapture(flags, false)
	f.recording.registerPassband(flags, false)
	return cmd
}

func (f *infoFlags) run(j job) error {
	if err := plot.CheckPath(f.plot); j.given("plot") && err != nil {
		return usage(err)
	}
	if err := safefile.CheckDistinct(iqfile.Files(f.recording.in), []string{f.plot}); err != nil {
		return usage(err)
	}
	c, err := f.recording.open(j, f.recording.format, f.antennas)
	if err != nil {
		return err
	}
	defer func() { _ = c.Close() }()
	if c.CarrierUnused() {
		return needCarrier(c, f.recording.in)
	}
	meter := capture.NewMeter(watch(j, c, noStatus), c.Info().SampleType, f.plot != "")
	r := &infoReport{Type: "summary", Codes: []codeCount{}}
	stopped := r.survey(j, c, meter)
	if stopped != nil && !isDamage(stopped) {
		return stopped
	}
	r.describe(c, meter, stopped)
	warnOfInvalid(j, meter.Invalid)
	if j.json {
		j.object(r)
	} else {
		j.table(r.rows())
	}
	if f.plot != "" {
		return errors.Join(stopped, f.savePlot(r, meter))
	}
	return stopped
}

func isDamage(err error) bool {
	return errors.Is(err, iqfile.ErrChecksum) || errors.Is(err, iqfile.ErrTruncated)
}

// survey reads the recording through the meter, and again if its frames need another tuning.
func (r *infoReport) survey(j job, c *capture.Capture, meter *capture.Meter) error {
	if c.Info().Real && !c.Passband() {
		r.Note = "real samples are searched only with --passband"
		return meter.Drain()
	}
	c.Remember()
	stopped := r.countFrames(c, meter)
	if r.Frames > 0 || stopped != nil && !isDamage(stopped) {
		r.Note = c.Diagnose()
		return stopped
	}
	var cause error
	if r.Note, cause = c.Rescue(); cause != nil {
		r.Note = cause.Error()
		return stopped
	}
	if err := c.Rewind(); err != nil {
		return err
	}
	return r.countFrames(c, watch(j, c, noStatus))
}

func (r *infoReport) countFrames(c *capture.Capture, samples frontend.Source) error {
	signal, err := c.Signal(samples)
	if err != nil {
		return err
	}
	return capture.Scan(baseband.NewReceiver(signal), func(f *baseband.Frame) {
		c.Forget()
		r.add(f)
	})
}

func (f *infoFlags) savePlot(r *infoReport, meter *capture.Meter) error {
	unit, name := 1e6, "MHz"
	if r.Rate < 1e6 {
		unit, name = 1e3, "kHz"
	}
	var centre float64
	if !r.Freq.missing() {
		centre = float64(r.Freq)
	}
	figure := plot.Figure{Title: filepath.Base(f.recording.in[0]), X: plot.Axis{Label: "Frequency, " + name}, Y: plot.Axis{Label: "dBFS per bin"}}
	for n, reading := range meter.Antennas {
		db := reading.Spectrum.DB()
		if db == nil {
			return errors.New("the recording is too short for a spectrum")
		}
		series := plot.Series{Name: fmt.Sprint("antenna ", n+1), Style: plot.Line}
		for k, y := range db {
			if offset := float64(k)/float64(len(db)) - 0.5; offset >= 0 || !r.Real {
				series.Points = append(series.Points, plot.Point{X: (centre + offset*float64(r.Rate)) / unit, Y: y})
			}
		}
		figure.Series = append(figure.Series, series)
	}
	return figure.Save(f.plot)
}
