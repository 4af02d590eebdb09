package main

import (
	"context"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/monitor"
	"github.com/stsdr/stsdr/internal/plot"
	"github.com/stsdr/stsdr/internal/transfer"
)

// An rxWatch shows a reception: on the page, on the status line and in a figure.
type rxWatch struct {
	monitorFlags
	plot string
	pace float64

	rate   float64
	probe  *monitor.Probe
	figure *monitor.Figure
	scorer transfer.Tally
	pacer  monitor.Pacer
	step   time.Duration // between frames; 0 unless this is a paced replay
}

func (w *rxWatch) register(flags *pflag.FlagSet) {
	w.monitorFlags.register(flags)
	flags.Float64Var(&w.pace, "pace", 10, "with --monitor, wait for a browser and then replay so many frames a second; 0 waits for nothing")
	flags.StringVar(&w.plot, "plot", "", "draw the constellations, channel and spectrum to this .png, .svg or .pdf")
}

func (w *rxWatch) open(j job) error {
	switch {
	case j.given("pace") && (!j.given("monitor") || j.given("device")):
		return usagef("--pace is for a recording with --monitor")
	case w.pace != 0 && !(w.pace >= 0.01):
		return usagef("--pace must be 0, or at least 0.01 frames a second")
	case j.given("plot") && plot.CheckPath(w.plot) != nil:
		return usage(plot.CheckPath(w.plot))
	}
	return w.monitorFlags.open(j)
}

// start returns the source for the receiver.
func (w *rxWatch) start(j job, in *input, paths []string) (source frontend.Source) {
	source, w.rate = in, in.Format().Rate
	if w.plot != "" {
		w.figure, source = monitor.NewFigure(source)
	}
	if !w.wanted(j) {
		return source
	}
	if w.server != nil && !in.live && w.pace > 0 {
		w.step, source = time.Duration(float64(time.Second)/w.pace), &realTime{Source: source, ctx: j}
	}
	names := []string{"HackRF"}
	if !in.live {
		names = nil
	}
	for _, path := range paths {
		names = append(names, filepath.Base(path))
	}
	w.probe = monitor.NewProbe("Receiver", w.rate, patience+w.step)
	w.serve(j, monitor.Config{Source: strings.Join(names, ", "), Probes: []*monitor.Probe{w.probe}})
	if w.step > 0 {
		j.warnf("the replay starts when a browser opens it")
		select {
		case <-w.server.Watched():
		case <-j.Done():
		}
	}
	return w.probe.Tap(source)
}

func (w *rxWatch) frame(j job, f *baseband.Frame, rx *baseband.Receiver) {
	samples, _ := rx.Samples()
	r := monitor.Reception{Frame: f, Time: time.Duration(float64(samples) / w.rate * float64(time.Second))}
	if w.figure != nil || w.probe != nil && w.probe.WantsScore() {
		r.Score = w.scorer.Check(f, rx)
	}
	if w.figure != nil {
		w.figure.Frame(r)
	}
	if w.probe != nil {
		w.probe.Frame(r)
	}
	if w.step > 0 {
		w.pacer.Wait(j, w.step)
	}
}

func (w *rxWatch) overruns(count int) {
	if w.probe != nil {
		w.probe.Health.Overruns = count
	}
}

func (w *rxWatch) status() string { return w.probe.Status() }

func (w *rxWatch) savePlot() error {
	if w.figure == nil {
		return nil
	}
	return w.figure.Save(w.plot)
}

// A realTime source gives its samples no faster than they were recorded, so that a
// stretch without frames can be watched too.
type realTime struct {
	frontend.Source
	ctx   context.Context
	pacer monitor.Pacer
}

func (s *realTime) Read(dst [][]complex64) (int, error) {
	count, err := s.Source.Read(dst)
	s.pacer.Wait(s.ctx, time.Duration(float64(count)/s.Format().Rate*float64(time.Second)))
	return count, err
}
