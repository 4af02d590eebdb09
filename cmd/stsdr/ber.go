package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/stsdr/stsdr/internal/plot"
	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/sweep"
	"github.com/stsdr/stsdr/internal/units"
)

type berFlags struct {
	sweepFlags
	settings       *pflag.FlagSet // those of sweepFlags
	out, csv, plot string
	merge          bool
	files          []string
}

func berCommand() *cobra.Command {
	f := berFlags{settings: pflag.NewFlagSet("", pflag.ContinueOnError)}
	cmd := newCommand("ber", "Measure error rates in flat Rayleigh fading, beside theory", `  stsdr ber --code stlc --mod qam16 --snr 0:2:20
  stsdr ber --code siso,alamouti --code stlc,tx=4,mod=qpsk --plot ber.png
  stsdr ber --code stlc --shard 1/2 --out part1.json
  stsdr ber --merge part1.json part2.json --csv ber.csv`, f.run)
	cmd.Long = `Measure error rates in flat Rayleigh fading, beside theory. Every block meets a new
channel. One --seed gives one result, on any number of cores or shards.

--code takes several codes. Each may be followed by settings of its own, which
replace the flags of the same names: tx, rx, mod, detector, order, structure, fading.`
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if f.files = args; f.merge {
			return nil
		}
		return noArgs(cmd, args)
	}
	f.settings.SortFlags = false
	f.register(f.settings)
	flags := cmd.Flags()
	flags.AddFlagSet(f.settings)
	flags.StringVar(&f.out, "out", "", "sweep file that keeps each finished point; the same command resumes from it")
	flags.BoolVar(&f.merge, "merge", false, "measure nothing, but join the sweep files that follow")
	flags.StringVar(&f.csv, "csv", "", "file for the points as CSV, or - for standard output")
	flags.StringVar(&f.plot, "plot", "", "file for a figure: NAME.png, NAME.svg or NAME.pdf")
	return cmd
}

// checkOutputs finds before the work what would fail after it.
func (f *berFlags) checkOutputs() error {
	if f.out == safefile.Stdio {
		return usagef("--out needs a file to resume from; --json and --csv - print the points")
	}
	if err := plot.CheckPath(f.plot); f.plot != "" && err != nil {
		return usage(err)
	}
	outputs := []string{f.out, f.csv, f.plot}
	if err := safefile.CheckDistinct(f.files, outputs); err != nil {
		return usage(err)
	}
	for _, path := range outputs {
		if _, err := os.Stat(filepath.Dir(path)); err != nil {
			return fmt.Errorf("cannot write %s: %w", path, err)
		}
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			return fmt.Errorf("%s is a folder, not a file", path)
		}
	}
	return nil
}

func (f *berFlags) run(j job) error {
	j.yieldStdout(f.csv)
	if err := f.checkOutputs(); err != nil {
		return err
	}
	obtain := f.measure
	if f.merge {
		obtain = f.join
	}
	record, err := obtain(j)
	if record == nil {
		return err
	}
	report := newBERReport(record.Results())
	if report.print(j); err != nil {
		return err
	}
	if f.csv != "" {
		err = report.saveCSV(f.csv)
	}
	if f.plot != "" {
		err = errors.Join(err, report.figure().Save(f.plot))
	}
	return err
}

func (f *berFlags) join(j job) (record *sweep.Record, err error) {
	f.settings.VisitAll(func(flag *pflag.Flag) {
		if j.given(flag.Name) {
			err = usagef("--merge takes the settings from its files; leave out --%s", flag.Name)
		}
	})
	if err != nil {
		return nil, err
	}
	if len(f.files) == 0 {
		return nil, usagef("--merge needs the sweep files, one for each shard")
	}
	if record, err = sweep.Merge(f.files); err != nil {
		return nil, err
	}
	return record, f.save(record)
}

func (f *berFlags) save(record *sweep.Record) error {
	if f.out == "" {
		return nil
	}
	return record.Save(f.out)
}

// resume fills the record from --out, or else starts that file.
func (f *berFlags) resume(j job, record *sweep.Record) error {
	if f.out == "" {
		return nil
	}
	saved, err := sweep.Load(f.out)
	if errors.Is(err, fs.ErrNotExist) {
		return f.save(record)
	} else if err != nil {
		return err
	}
	if err := record.Resume(saved); err != nil {
		return usagef("cannot resume %s: %w", f.out, err)
	}
	j.warnf("%s has %s finished, and %d left", f.out, plural(len(record.Results()), "point"), record.Left())
	return nil
}

// measure returns the points that it has finished even with an error.
func (f *berFlags) measure(j job) (*sweep.Record, error) {
	record, err := f.record(j)
	if err != nil {
		return nil, err
	}
	if j.given("shard") && f.out == "" {
		return nil, usagef("--shard needs --out, the file to merge later")
	}
	if err := f.resume(j, record); err != nil {
		return nil, err
	}
	start, unsaved := time.Now(), record.Left()
	saveNews := func() error {
		if record.Left() == unsaved {
			return nil
		}
		unsaved = record.Left()
		return f.save(record)
	}
	err = record.Complete(j, func(results []sweep.Result) error {
		if j.progressDue() {
			var bits float64
			for _, r := range results {
				bits += float64(r.Bits)
			}
			speed := units.FormatSI(bits/time.Since(start).Seconds(), "bit/s")
			j.progress(sweep.Progress(results), 1, plural(record.Left(), "point")+" left, "+speed)
		}
		return saveNews()
	})
	if err := saveNews(); err != nil {
		return record, err
	}
	if j.Err() != nil && err != nil && f.out != "" {
		err = fmt.Errorf("%w with %s left; the same command resumes from %s", err, plural(record.Left(), "point"), f.out)
	}
	return record, err
}
