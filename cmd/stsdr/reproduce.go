package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/stsdr/stsdr/internal/reproduce"
)

type reproduceFlags struct {
	names       []string
	out, format string
	quick, list bool
	seed        uint64
}

func reproduceCommand() *cobra.Command {
	var f reproduceFlags
	cmd := newCommand("reproduce [FIGURE...]", "Draw the papers' figures and test their claims", `  stsdr reproduce --quick --out figures
  stsdr reproduce stlc-4 rgc --out figures --format pdf
  stsdr reproduce --list`, f.run)
	cmd.Long = `Draw the papers' figures, each with its data as CSV, and print their claims beside
what was measured. A FIGURE is an id such as stlc-4, or a paper's prefix such as
rgc; the default is all. A claim that does not hold is a result: the status is 0.`
	cmd.Args = func(_ *cobra.Command, args []string) error { f.names = args; return nil }
	flags := cmd.Flags()
	flags.StringVar(&f.out, "out", "", "folder for the figures and their data")
	flags.BoolVar(&f.quick, "quick", false, "take minutes in place of about an hour, and resolve fewer claims")
	flags.StringVar(&f.format, "format", "png", "png, svg or pdf")
	flags.Uint64Var(&f.seed, "seed", 1, "seed of the simulations")
	flags.BoolVar(&f.list, "list", false, "measure nothing, but name the figures")
	return cmd
}

func (f *reproduceFlags) run(j job) error {
	figures, err := reproduce.Select(f.names)
	switch formats := []string{"png", "svg", "pdf"}; {
	case err != nil:
		return usage(err)
	case !slices.Contains(formats, f.format):
		return usagef("unknown format %q; choose from %s", f.format, strings.Join(formats, ", "))
	case f.list:
		listFigures(j, figures)
		return nil
	case f.out == "" || f.out == "-":
		return usagef("--out must name a folder for the figures")
	}
	if err := os.MkdirAll(f.out, 0o777); err != nil {
		return err
	}
	lab := reproduce.Lab{Effort: reproduce.Full, Seed: f.seed}
	if f.quick {
		lab.Effort = reproduce.Quick
	}
	report := claimReport{job: j, verdicts: map[reproduce.Verdict]int{}}
	for done, figure := range figures {
		lab.Progress = func(share float64, name string) {
			if j.progressDue() {
				j.progress(float64(done)+share, float64(len(figures)), figure.ID+": "+name)
			}
		}
		result, err := lab.Run(j, figure)
		if err != nil {
			return fmt.Errorf("%w at %s, with %s finished in %s", err, figure.ID, plural(done, "figure"), f.out)
		}
		picture, data, err := result.Save(f.out, f.format)
		if err != nil {
			return err
		}
		if report.add(result, picture, data); j.err != nil {
			return j.err
		}
	}
	report.summarize(len(figures), f.quick, f.seed)
	return nil
}
