package main

import (
	"strings"
	"testing"

	"github.com/stsdr/stsdr/hwtest/emulator"
	"github.com/stsdr/stsdr/internal/emulatortest"
)

func TestHwtestWithoutALibrary(t *testing.T) {
	t.Setenv("STSDR_LIBHACKRF", "absent-library")
	s := newShell(t)
	s.expect(exitUsage, "hwtest --lna 20").says("steps of 8")
	s.expect(exitUsage, "hwtest --rate 1M").says("2M to 20M")
	s.expect(exitUsage, "hwtest --freq 0").says("1M to 6G")
	s.expect(exitFailed, "hwtest").says("1 check failed")
	if !strings.HasPrefix(s.stdout, "FAIL  library") || !strings.Contains(s.stdout, "apt install libhackrf0") {
		t.Error(s.stdout)
	}
}

func TestHwtestOnOneRadio(t *testing.T) {
	if emulatortest.Run(t, emulator.Config{Radios: 1}) == nil {
		return
	}
	s := newShell(t).run("hwtest --rate 2M --json")
	if got := s.summary(); got["passed"] != 7.0 || got["failed"] != 0.0 || got["skipped"] != 6.0 || got["suggested"] == nil {
		t.Error(s.stdout)
	}
}
