package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/stsdr/stsdr/baseband/passband"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/capture"
	"github.com/stsdr/stsdr/internal/units"
)

const formatsHelp = `
A recording's name gives its format, in any letter case:
  NAME.sigmf-meta, .sigmf-collection   SigMF, of any datatype
  NAME.sigmf                           a SigMF archive; .gz, .xz and .zip are read too
  NAME.wav                             WAV or RF64, also hackrf_transfer's
  NAME.cs8, .cu8, .cs16, .cf32         raw samples; gqrx's .raw is read too
  NAME.C8, NAME.C16                    PortaPack, with NAME.TXT
  -, or any other name                 as --format says
`

const tuningHelp = `
--rate and --freq are the signal's. The capture's own come from its metadata or name,
or from --capture-rate and --capture-freq; a difference is resampled and shifted away.
Without --rate and --freq it is taken as it is, and then at likely others.`

// recordingFlags name the recordings that a command reads or writes.
type recordingFlags struct {
	tuningFlags
	flags            *pflag.FlagSet
	in, out          []string
	format, inFormat string
	kind             capture.Kind

	captureRate, captureFreq units.Hz
	carrier, realRate        units.Hz
	convention               string
}

const perAntenna = "; repeat it for one file per antenna"

func (f *recordingFlags) registerIn(flags *pflag.FlagSet) {
	flags.StringArrayVar(&f.in, "in", nil, "recording to read, or - for standard input"+perAntenna)
}

func (f *recordingFlags) registerOut(flags *pflag.FlagSet) {
	flags.StringArrayVar(&f.out, "out", nil, "recording to write, or - for standard output"+perAntenna)
}

func (f *recordingFlags) register(flags *pflag.FlagSet) {
	f.flags = flags
	flags.StringVar(&f.format, "format", "", "sample type, in place of what a name suggests: cs8, cu8, cs16, cf32, any of SigMF's, or wav[:TYPE]")
	f.tuningFlags.register(flags)
}

// registerCapture adds what describes an input; copies says that there is an output too.
func (f *recordingFlags) registerCapture(flags *pflag.FlagSet, copies bool) {
	if copies {
		flags.StringVar(&f.inFormat, "in-format", "", "sample type of the input, which leaves --format to the output")
	}
	flags.Var(&f.captureRate, "capture-rate", "the input's sample rate, in place of what it says (default: --rate if it says nothing)")
	flags.Var(&f.captureFreq, "capture-freq", "the input's centre frequency, in place of what it says")
}

func (f *recordingFlags) registerPassband(flags *pflag.FlagSet, writes bool) {
	flags.Var(&f.carrier, "passband", "carrier of real samples, y = xI·cos(2πfc·t) + xQ·sin(2πfc·t), in SigMF or WAV")
	flags.StringVar(&f.convention, "convention", "", "of --passband: paper for +sin (the default), or radio for −sin")
	if writes {
		flags.Var(&f.realRate, "passband-rate", "rate of the real samples (default: the first multiple of --rate from 2·(fc + rate) on)")
	}
}

func (f *recordingFlags) check(j job) error {
	for name, value := range map[string]units.Hz{"passband": f.carrier, "passband-rate": f.realRate, "capture-rate": f.captureRate, "capture-freq": f.captureFreq} {
		if j.given(name) && value <= 0 {
			return usagef("--%s must be above 0", name)
		}
	}
	switch {
	case !slices.Contains([]string{"", capture.Paper, capture.Radio}, f.convention):
		return usagef("--convention is %q; choose from %s, %s", f.convention, capture.Paper, capture.Radio)
	case !j.given("passband") && (j.given("passband-rate") || j.given("convention") && len(f.in) == 0):
		return usagef("--passband-rate and --convention need --passband")
	}
	return f.tuningFlags.check()
}

// open opens the input. antennas is 0 unless the user gave it.
func (f *recordingFlags) open(j job, format string, antennas int) (*capture.Capture, error) {
	if len(f.in) == 0 {
		return nil, usagef("--in is needed: the recording to read")
	}
	if err := f.check(j); err != nil {
		return nil, err
	}
	r := capture.Request{
		Paths: f.in, Format: format, Antennas: antennas, Kind: f.kind,
		CaptureRate: float64(f.captureRate), CaptureFreq: float64(f.captureFreq), Carrier: float64(f.carrier), Convention: f.convention,
	}
	override(j, "rate", &r.Rate, float64(f.rate))
	override(j, "freq", &r.Freq, float64(f.freq))
	c, err := capture.Open(r)
	if err != nil {
		return nil, explain(err, format)
	}
	for _, warning := range c.Info().Warnings {
		j.warnf("%s", warning)
	}
	return c, nil
}

// openForCopy opens the input of a command that also writes a recording, and
// returns the output's format. --format serves the output, unless the input's name
// leaves it open; then it serves both, except an output whose name decides.
func (f *recordingFlags) openForCopy(j job, antennas int) (in *capture.Capture, outFormat string, err error) {
	in, err = f.open(j, f.inFormat, antennas)
	if !errors.Is(err, iqfile.ErrUsage) || f.format == "" || f.inFormat != "" {
		return in, f.format, err
	}
	if in, err = f.open(j, f.format, antennas); len(f.out) > 0 && nameDecides(f.out[0]) {
		return in, "", err
	}
	return in, f.format, err
}

func nameDecides(path string) bool {
	return slices.Contains([]string{".cs8", ".cu8", ".cs16", ".cf32", ".c8", ".c16", ".wav"}, strings.ToLower(filepath.Ext(path)))
}

// needCarrier refuses an input that is not IQ, and cannot be made so.
func needCarrier(c *capture.Capture, paths []string) error {
	switch {
	case c.Info().Real && !c.Passband():
		return usagef("%s holds real samples, not IQ; if it is passband, give its carrier with --passband", paths[0])
	case c.CarrierUnused():
		return usagef("%s holds IQ samples; --passband is for real ones", paths[0])
	}
	return nil
}

// create starts the output, in real passband if onCarrier is set.
func (f *recordingFlags) create(signal frontend.Format, o iqfile.Options, onCarrier bool) (*capture.Output, error) {
	if len(f.out) == 0 {
		return nil, usagef("--out is needed: the recording to write")
	}
	o.Antennas, o.Rate, o.Freq = signal.Antennas, signal.Rate, signal.Freq
	var m *passband.Mapping
	if carrier := float64(f.carrier); onCarrier {
		m = &passband.Mapping{
			Carrier: carrier, SignalRate: o.Rate, Radio: f.convention == capture.Radio,
			RealRate: cmp.Or(float64(f.realRate), passband.DefaultRate(carrier, o.Rate)),
		}
	}
	out, err := capture.Create(f.out, o, m)
	return out, explain(err, o.Format)
}

// explain marks wrong usage, and names the flag that helps.
func explain(err error, format string) error {
	switch {
	case errors.Is(err, capture.ErrRequest):
		return usage(err)
	case errors.Is(err, iqfile.ErrUsage) && format == "" && strings.Contains(err.Error(), "sample format"):
		return fmt.Errorf("%w (--format gives a sample type)", err)
	}
	return err
}

// watch shows the progress of reading a recording.
func watch(j job, c *capture.Capture, status func() string) frontend.Source {
	return &watched{Source: c, job: j, total: c.Len(), status: status}
}

// warnOfMisreading is for the end of a copy; flag is the one that counts the input's antennas.
func warnOfMisreading(j job, c *capture.Capture, flag string) {
	if text := c.Diagnose(); text != "" {
		j.warnf("%s", text)
	} else if antennas := c.OtherAntennas(); antennas != 0 {
		j.warnf("the input was read as %s, but has frames for %d, interleaved; give --%s %d", plural(c.Format().Antennas, "antenna"), antennas, flag, antennas)
	}
	if rate := c.CutRate(); rate != 0 {
		j.warnf("the signal was made at a rate of %s, and --rate has cut off part of its band", units.FormatHz(rate))
	}
	warnOfInvalid(j, c.Invalid())
}

func warnOfInvalid(j job, values int64) {
	if values > 0 {
		j.warnf("%d values were NaN or out of all range, and were taken as 0", values)
	}
}

// settingsOf returns what it takes to run a command again: the flags that were given,
// less the outputs' names, and this version's defaults of the others.
func settingsOf(flags *pflag.FlagSet) map[string]any {
	arguments, defaults := []string{}, map[string]string{}
	flags.VisitAll(func(f *pflag.Flag) {
		values := []string{f.Value.String()}
		if list, ok := f.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		for _, value := range values {
			switch {
			case f.Name == "out" || f.Name == "record":
			case f.Changed:
				arguments = append(arguments, "--"+f.Name+"="+value)
			case !slices.Contains([]string{"", "0", "0s", "false"}, value):
				defaults[f.Name] = value
			}
		}
	})
	return map[string]any{"command": flags.Name(), "arguments": arguments, "defaults": defaults, "version": version()}
}
