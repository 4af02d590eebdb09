package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/hwtest"
)

type hwtestFlags struct {
	radio  radioFlags
	tuning tuningFlags
}

func hwtestCommand() *cobra.Command {
	var f hwtestFlags
	cmd := newCommand("hwtest", "Check the radios and say what to change",
		`  stsdr hwtest
  stsdr hwtest --device 0001,0002 --freq 2.45G`, f.run)
	cmd.Long = `Check the radios and say what to change: those of --device, or all that are attached.

Without --freq it only receives, at 2.45 GHz. With --freq, which must be one that you
may legally use, the first radio also exchanges short bursts with each of the others,
at the gains given. Never join two radios by a cable without a 30 dB attenuator.`
	f.radio.register(cmd.Flags())
	f.tuning.register(cmd.Flags())
	return cmd
}

func (f *hwtestFlags) run(j job) error {
	config, err := f.radio.config(j, f.tuning, frontend.Switch{})
	if err != nil {
		return err
	}
	counts := map[hwtest.Verdict]int{}
	suggestion, err := hwtest.Run(j, config, func(r hwtest.Result) {
		counts[r.Verdict]++
		printCheck(j.console, r)
	})
	if err != nil {
		return err
	}
	printSuggestion(j.console, counts, suggestion)
	if failed := counts[hwtest.Fail]; failed > 0 {
		return fmt.Errorf("%s failed", plural(failed, "check"))
	}
	return nil
}

func printCheck(c *console, r hwtest.Result) {
	if c.json {
		c.object(struct {
			Type    string         `json:"type"`
			Check   string         `json:"check"`
			Radio   string         `json:"radio,omitempty"`
			Verdict hwtest.Verdict `json:"verdict"`
			Value   number         `json:"value"`
			Unit    string         `json:"unit,omitempty"`
			Finding string         `json:"finding,omitempty"`
			Advice  string         `json:"advice,omitempty"`
		}{"check", r.Check, r.Radio, r.Verdict, number(r.Value), r.Unit, r.Finding, r.Advice})
		return
	}
	verdict := string(r.Verdict)
	if r.Verdict == hwtest.Fail {
		verdict = "FAIL"
	}
	c.printf("%s  %-16s  %-9s  %s\n", verdict, r.Check, r.Radio, strings.Trim(r.Finding+": "+r.Advice, ": "))
}

func printSuggestion(c *console, counts map[hwtest.Verdict]int, s *hwtest.Suggestion) {
	type settings struct {
		LNA    int     `json:"lna"`
		VGA    int     `json:"vga"`
		TXGain int     `json:"tx_gain"`
		Guard  float64 `json:"guard_ms,omitempty"`
	}
	summary := struct {
		Type      string    `json:"type"`
		Passed    int       `json:"passed"`
		Failed    int       `json:"failed"`
		Skipped   int       `json:"skipped"`
		Suggested *settings `json:"suggested"`
	}{"summary", counts[hwtest.Pass], counts[hwtest.Fail], counts[hwtest.Skip], nil}
	if s != nil {
		summary.Suggested = &settings{s.LNA, s.VGA, s.TXGain, float64(s.Guard.Milliseconds())}
	}
	if c.json {
		c.object(summary)
		return
	}
	c.printf("\n%d passed, %d failed, %d skipped\n", summary.Passed, summary.Failed, summary.Skipped)
	switch {
	case s == nil:
	case s.Guard == 0:
		c.printf("Suggested gains, from the noise alone: --lna %d --vga %d\n", s.LNA, s.VGA)
	default:
		c.printf("Suggested for node: --guard %v\n", s.Guard)
		c.printf("Suggested gains: --lna %d --vga %d --tx-gain %d\n", s.LNA, s.VGA, s.TXGain)
	}
}
