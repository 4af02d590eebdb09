package main

import (
	"bytes"
	"os"
	"testing"

	"github.com/stsdr/stsdr/internal/emulatortest"
)

// emulateScript runs a shell script under emulate, and returns the script's status.
func (s *shell) emulateScript(flags, script string) (status int) {
	s.Helper()
	exitLikeChild = func(code int) { status = code }
	defer func() { exitLikeChild = os.Exit }()
	s.write("script", []byte(script))
	s.run("emulate " + flags + " -- sh script")
	return status
}

func TestEmulateCarriesARecording(t *testing.T) {
	emulatortest.Require(t, "hackrf_transfer")
	s := newShell(t)
	payload := s.payload(10_000)
	s.run("tx --in in --mod qpsk --fec 1/2 --out sent.cs8")
	for _, gains := range []string{"tx= rx=", "tx='-x 20' rx='-l 16 -g 20'"} {
		status := s.emulateScript("--ppm 20,-20", gains+`
			set -e
			grow() {
				size=$(($(wc -c <heard.cs8) + $1))
				while [ "$(wc -c <heard.cs8)" -lt $size ]; do kill -0 $!; sleep 0.01; done
			}
			: >heard.cs8
			hackrf_transfer -d 0002 -f 2450000000 -s 8000000 $rx -r heard.cs8 &
			trap 'kill $!; wait' EXIT
			grow 1
			hackrf_transfer -d 0001 -f 2450000000 -s 8000000 $tx -t sent.cs8
			grow 1500000`)
		if status != 0 {
			t.Fatalf("%s: status %d\n%s", gains, status, s.stderr)
		}
		cfo, _ := s.run("rx --in heard.cs8 --out out --json").summary()["cfo_hz"].(float64)
		if !bytes.Equal(s.read("out"), payload) || cfo < 97e3 || cfo > 99e3 {
			t.Errorf("%s: the payload differs, or the carriers are not 98 kHz apart: %s", gains, s.stdout)
		}
	}
}

func TestEmulatePassesOnStatusAndSignals(t *testing.T) {
	emulatortest.Require(t)
	s := newShell(t)
	for script, want := range map[string]int{
		"exit 7":        7,
		"kill -KILL $$": 137,
		"trap 'exit 9' TERM; kill -TERM $PPID; for i in $(seq 3000); do sleep 0.01; done": 9,
	} {
		if got := s.emulateScript("", `printf %s "${STSDR_EMULATOR%/*}"; `+script); got != want {
			t.Errorf("%s: status %d, want %d", script, got, want)
		}
		if _, err := os.Stat(s.stdout); s.stdout == "" || err == nil {
			t.Errorf("the folder %q is left", s.stdout)
		}
	}
	s.expect(exitFailed, "emulate ./absent").says("cannot run the command")
	t.Setenv("CC", "./absent")
	s.expect(exitFailed, "emulate true").says("needs a C compiler")
}

func TestEmulateRefusesBadFlags(t *testing.T) {
	s := newShell(t)
	for flags, message := range map[string]string{
		"":                                "give a command",
		"--radios 0 true":                 "above 0",
		"--radios 9 true":                 "number of radios",
		"--ppm 1,2,3 true":                "number of crystal errors",
		"--speed NaN true":                "speed",
		"--channel awgn --doppler 3 true": "fading channel",
		"--fault smoke true":              "unknown fault",
		"--fault unplug:3 true":           "radio 3",
		"--fault overrun@soon true":       "KIND[:RADIO]",
		"--fault overrun@0s+ true":        "repeats",
	} {
		s.expect(exitUsage, "emulate "+flags).says(message)
	}
}
