// Package hwtest checks a set-up of HackRFs, and says what to change.
package hwtest

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/hackrf"
)

// A Verdict is how a check came out.
type Verdict string

// The verdicts.
const (
	Pass Verdict = "pass"
	Fail Verdict = "fail"
	Skip Verdict = "skip"
)

// A Result is one check of one radio, or of the way from one to another.
type Result struct {
	Check   string // such as "noise floor"
	Radio   string // such as "0001" or "0001→0002"; empty for the whole set-up
	Verdict Verdict

	Value float64 // NaN if there is none
	Unit  string

	Finding string // in words
	Advice  string // what to change; empty after a pass
}

// A Suggestion holds the settings that the measurements point to.
type Suggestion struct {
	LNA, VGA, TXGain int           // dB
	Guard            time.Duration // the silence that should lead a turn; 0 if not measured
}

// Run checks each radio of c.Serials on its own, or each that is attached. Only
// if c.Freq is set does it transmit, between the first radio and each other, at
// c's gains. It reports results as they come.
//
// A faulty set-up is a result, not an error. The suggestion is nil if no radio
// could be measured.
func Run(ctx context.Context, c hackrf.Config, report func(Result)) (*Suggestion, error) {
	c.Switch = frontend.Switch{}
	if err := c.Check(); err != nil {
		return nil, err
	}
	b := &bench{ctx: ctx, config: c, report: report}
	var working []*unit
	for _, u := range b.inventory() {
		if b.completed("receiver", u.name, b.checkReceiver(u)) {
			working = append(working, u)
		}
	}
	switch {
	case len(working) == 0:
		return nil, context.Cause(ctx)
	case len(working) == 1:
		b.skipPair("it takes two working radios")
	case c.Freq == 0:
		b.skipPair("give a --freq on which you may legally transmit")
	default:
		for _, u := range working[1:] {
			b.checkPair(working[0], u)
		}
	}
	s := suggestGains(c, working)
	s.Guard = b.guard
	return &s, context.Cause(ctx)
}

type bench struct {
	ctx    context.Context
	config hackrf.Config
	report func(Result)
	guard  time.Duration
}

// A unit is a radio, and what is known of it so far.
type unit struct {
	hackrf.Info
	name  string
	noise float64   // mean |x|² with nothing sent
	heard []float64 // the same of each other radio's frames
}

func (b *bench) open(u *unit, plan frontend.Switch) (*hackrf.Radio, error) {
	c := b.config
	c.Serials, c.Switch = []string{u.Serial}, plan
	return hackrf.Open(b.ctx, c)
}

// judge reports a result, which passes if there is no advice.
func (b *bench) judge(r Result) {
	if r.Verdict = Pass; r.Advice != "" {
		r.Verdict = Fail
	}
	if r.Unit == "" {
		r.Value = math.NaN()
	}
	b.report(r)
}

// unless gives the advice if the condition does not hold.
func unless(good bool, advice string) string {
	if good {
		return ""
	}
	return advice
}

// completed reports an error as the failure of a check, and whether there was none.
func (b *bench) completed(check, radio string, err error) bool {
	if err != nil && b.ctx.Err() == nil {
		b.judge(Result{Check: check, Radio: radio, Advice: err.Error()})
	}
	return err == nil
}

func (b *bench) skip(check, radio, why string) {
	b.report(Result{Check: check, Radio: radio, Verdict: Skip, Value: math.NaN(), Advice: why})
}

func (b *bench) skipPair(why string) {
	for _, check := range []string{"signal", "frequency error", "turnaround", "phase", "reciprocity", "switch alignment"} {
		b.skip(check, "", why)
	}
}

// inventory checks the library, and returns the chosen radios that can be opened.
func (b *bench) inventory() (units []*unit) {
	version, err := hackrf.LibraryVersion()
	if !b.completed("library", "", err) {
		return nil
	}
	b.judge(Result{Check: "library", Finding: "libhackrf " + version})
	radios, err := hackrf.List(b.config.Serials...)
	if !b.completed("access", "", err) {
		return nil
	}
	for _, info := range radios {
		u := &unit{Info: info, name: nickname(info.Serial, radios)}
		if b.completed("access", u.name, info.Err) {
			b.judge(Result{Check: "access", Radio: u.name, Finding: "opened " + info.Serial})
			b.judge(Result{Check: "firmware", Radio: u.name, Finding: info.Firmware})
			units = append(units, u)
		}
	}
	return units
}

// nickname returns the last four digits, or as many as tell the radios apart.
func nickname(serial string, all []hackrf.Info) string {
	tail := func(s string, n int) string { return s[max(0, len(s)-n):] }
	for n := 4; n < len(serial); n++ {
		alike := func(r hackrf.Info) bool { return r.Serial != serial && tail(r.Serial, n) == tail(serial, n) }
		if !slices.ContainsFunc(all, alike) {
			return tail(serial, n)
		}
	}
	return serial
}

func decibels(power float64) float64 { return 10 * math.Log10(max(power, 1e-10)) }

func median(x []float64) float64 { return slices.Sorted(slices.Values(x))[len(x)/2] }

func milliseconds(d time.Duration) string { return fmt.Sprintf("%.1f ms", 1e3*d.Seconds()) }
