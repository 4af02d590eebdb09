package main

import (
	"strings"
	"testing"
)

func TestReproduceDrawsAndJudges(t *testing.T) {
	s := newShell(t)
	summary := s.run("reproduce rgc-1 --quick --format svg --out . --json").summary()
	if summary["figures"] != 1.0 || summary["holds"] != 3.0 {
		t.Errorf("summary: %v", summary)
	}
	s.holds("rgc-1.csv rgc-1.svg")
}

func TestReproduceSelectsFigures(t *testing.T) {
	s := newShell(t)
	for names, want := range map[string]int{"stlc": 12, "dstlc": 5, "rgc": 6, "rgolden": 4, "nstbc": 8, "stlc-15": 2, "rgc-5 rgc stlc-4": 7} {
		if got := strings.Count(s.run("reproduce --list --json "+names).stdout, "\n"); got != want {
			t.Errorf("%s names %d figures, want %d", names, got, want)
		}
	}
	s.expect(exitUsage, "reproduce stlc-1 --out figures").says("stlc-4")
	s.expect(exitUsage, "reproduce --format gif --out figures").says("svg")
	s.expect(exitUsage, "reproduce rgc-1").says("--out")
	s.holds("")
}
