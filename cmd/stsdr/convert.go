package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/capture"
	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/units"
)

type convertFlags struct {
	recording recordingFlags
	antennas  int
	iq, real  bool
}

func convertCommand() *cobra.Command {
	var f convertFlags
	cmd := newCommand("convert", "Change a recording's format or rate, or go to and from real passband", `  stsdr convert --in capture.wav --out capture.sigmf-meta
  stsdr convert --in both.sigmf-meta --out left.cs8 --out right.cs8
  stsdr convert --in wide.cs8 --capture-rate 20M --rate 8M --out narrow.cs8
  stsdr convert --in sent.sigmf-meta --passband 10M --out real.sigmf-meta
  stsdr convert --in real.sigmf-meta --out back.sigmf-meta`, f.run)
	cmd.Long = `Copy a recording to another format, rate or centre, or split or join its antennas.
--rate and --freq are the output's, and default to the input's.

With --passband, IQ samples go on that carrier as real ones, and real ones come off it.
What stsdr has put on a carrier comes off it without any flags.
` + formatsHelp
	flags := cmd.Flags()
	f.recording.registerIn(flags)
	f.recording.registerOut(flags)
	flags.IntVar(&f.antennas, "rx", 0, "antennas interleaved in a raw input (default: one for each --in)")
	f.recording.register(flags)
	flags.Lookup("rate").DefValue, flags.Lookup("freq").DefValue = "0", "0"
	f.recording.registerCapture(flags, true)
	f.recording.registerPassband(flags, true)
	flags.BoolVar(&f.iq, "iq", false, "the input is IQ; with --passband, another program's WAV is otherwise taken as real")
	flags.BoolVar(&f.real, "real", false, "the input is real, and stays so")
	return cmd
}

func (f *convertFlags) check(j job) error {
	switch {
	case f.real && (f.iq || j.given("passband")):
		return usagef("--real goes with neither --iq nor --passband")
	case f.real:
		f.recording.kind = capture.KeepReal
	case f.iq:
		f.recording.kind = capture.IQ
	}
	j.yieldStdout(f.recording.out...)
	return usage(safefile.CheckDistinct(iqfile.Files(f.recording.in), iqfile.Files(f.recording.out)))
}

func (f *convertFlags) run(j job) error {
	if err := f.check(j); err != nil {
		return err
	}
	in, outFormat, err := f.recording.openForCopy(j, f.antennas)
	if err != nil {
		return err
	}
	defer func() { _ = in.Close() }()
	info, up := in.Info(), in.CarrierUnused()
	if !up && j.given("passband-rate") {
		return usagef("%s is real already; --capture-rate gives its rate, if it states none", f.recording.in[0])
	}
	if in.RateAssumed() && !j.given("rate") {
		j.warnf("%s does not state its rate; taking %s (see --capture-rate)", f.recording.in[0], units.FormatHz(in.Format().Rate))
	}
	in.DoubtAntennas()
	signal, err := in.Signal(watch(j, in, noStatus))
	if err != nil {
		return err
	}
	o := iqfile.Options{
		Format: outFormat, Real: info.Real && !in.Passband(), Settings: settingsOf(f.recording.flags),
		Description: info.Description, Hardware: info.Hardware, Time: info.Time,
	}
	in.Inherit(o.Settings)
	out, err := f.recording.create(signal.Format(), o, up)
	if err != nil {
		return err
	}
	defer out.File.Abort()
	samples, err := out.Fill(signal)
	if err != nil {
		return err
	}
	warnOfMisreading(j, in, "rx")
	format := out.File.Format()
	summary := convertSummary{"summary", format.Antennas, number(format.Rate), o.Real || up, number(float64(samples) / signal.Format().Rate), out.File.Clipped()}
	if j.json {
		j.object(summary)
	} else {
		j.printf("%v\n", summary)
	}
	return nil
}

type convertSummary struct {
	Type     string `json:"type"`
	Antennas int    `json:"antennas"`
	Rate     number `json:"rate"`
	Real     bool   `json:"real"`
	Seconds  number `json:"seconds"`
	Clipped  int64  `json:"clipped"`
}

func (s convertSummary) String() string {
	return fmt.Sprintf("%s of %s samples at %s on %s, %s clipped", units.FormatSI(float64(s.Seconds), "s"),
		kindOf(s.Real), units.FormatHz(float64(s.Rate)), plural(s.Antennas, "antenna"), plural(s.Clipped, "value"))
}

func kindOf(isReal bool) string {
	if isReal {
		return "real"
	}
	return "IQ"
}
