package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
)

func TestCommonFlagsServeAWholePipeline(t *testing.T) {
	s := newShell(t)
	s.payload(1000)
	const common = " --code alamouti --tx 2 --rx 2 --mod qpsk --fec 1/2 --detector linear --snr 25 --seed 3 --rate 2M --freq 915MHz --array radios --json"
	s.run("tx --in in --out a.cs8" + common).says("tx ignores --snr")
	s.run("channel --in a.cs8 --out b.cs8" + common).says("channel ignores --code, --mod, --fec, --detector")
	s.run("rx --in b.cs8 --out out" + common).says("rx ignores --code, --tx, --mod, --fec")
	s.arrived()
	s.run("ber --snr 0 --fec none --array radios --rate 8M").says("ber ignores --rate")
	s.expect(exitUsage, "ber --snr 0 --fec 1/2").says("uncoded")
	s.expect(exitUsage, "rx --in b.cs8 --code x").says("alamouti")
	s.expect(exitUsage, "rx --in b.cs8 --snr x").says("not a number")
	if s.run("--json codes").summary()["type"] != "code" {
		t.Error("--json before the command was ignored")
	}
	if !strings.Contains(s.run("--version").stdout, version()) {
		t.Errorf("--version printed %q", s.stdout)
	}
}

func TestSlipsAreNamed(t *testing.T) {
	s := newShell(t)
	s.expect(exitUsage, "rx a.cs8").says("follows --in")
	s.expect(exitUsage, "link --in=").says("--in is empty")
	s.expect(exitUsage, "rx --in a.cs8 --out=").says("--out is empty")
	s.expect(exitUsage, "link --mod ,").says("qam16")
	if s.expect(exitUsage, "tx --sound --out a.sigmf.gz"); strings.Contains(s.stderr, "--format") {
		t.Errorf("a hint that does not help: %s", s.stderr)
	}
	s.expect(exitFailed, "link --frames 3 --doppler 8000").says("Doppler")
	for code, want := range map[string]bool{"d-stlc": true, "golden": true, "stlc": false, "n-stbc": false} {
		if got := strings.Contains(s.run("link --frames 1 --channel awgn --code "+code).stdout, "fading channel"); got != want {
			t.Errorf("%s in awgn:\n%s", code, s.stdout)
		}
	}
}

func TestCopiesWarnOfWhatTheySpoil(t *testing.T) {
	s := newShell(t)
	s.payload(5000)
	s.run("tx --in in --code alamouti --out two.cs8", "channel --in two.cs8 --out b.cs8").says("give --tx 2")
	s.run("convert --in two.cs8 --out b.wav").says("give --rx 2")
	s.run("tx --in in --out one.sigmf", "convert --in one.sigmf --rate 2M --out b.wav").says("cut off")
	for _, rate := range []string{"8M", "16M"} {
		if s.run("convert --in one.sigmf --out one.cs8 --rate "+rate, "convert --in one.cs8 --out b.wav"); strings.Contains(s.stderr, "interleaved") {
			t.Errorf("one antenna at %s: %s", rate, s.stderr)
		}
	}
}

func TestRxNamesTheRightCause(t *testing.T) {
	s := newShell(t)
	s.payload(20_000)
	s.run("tx --in in --out a.cf32 --mod qam256", "channel --in a.cf32 --out b.cf32 --snr 15")
	s.expect(exitFailed, "rx --in b.cf32").says("too noisy")
	s.expect(exitFailed, "rx --in b.cf32 --format cs16").says("floats read as integers")
	if runtime.GOOS == "linux" {
		if s.expect(exitFailed, "rx --in a.cf32 --out /dev/full"); strings.Contains(s.stderr, "missing") {
			t.Errorf("a full disk is blamed on the recording: %s", s.stderr)
		}
	}
}

func TestClosedPipeLeavesNoFiles(t *testing.T) {
	s := newShell(t)
	s.payload(200_000)
	s.run("tx --in in --out a.cs8 --mod qam64")
	for line, want := range map[string]string{
		"rx --in a.cs8 --out out --json":                              "",
		"tx --in in --code alamouti --format cs8 --out - --out b.cs8": "cannot write standard output",
	} {
		reader, writer, err := os.Pipe()
		if err := errors.Join(err, reader.Close()); err != nil {
			t.Fatal(err)
		}
		var stderr bytes.Buffer
		cmd := exec.CommandContext(t.Context(), must(os.Executable()), strings.Fields(line)...)
		cmd.Env, cmd.Stdout, cmd.Stderr = []string{beMain}, writer, &stderr
		err = errors.Join(cmd.Run(), writer.Close())
		if got := stderr.String(); cmd.ProcessState.ExitCode() != exitFailed || !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: %v: %s", line, err, got)
		}
		s.holds("a.cs8 in")
	}
}
