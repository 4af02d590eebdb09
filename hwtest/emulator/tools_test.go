package emulator_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stsdr/stsdr/hwtest/emulator"
	"github.com/stsdr/stsdr/internal/emulatortest"
)

// tools runs Debian's programs on one emulator.
type tools struct {
	*testing.T
	*emulator.Emulator
}

func newTools(t *testing.T, c emulator.Config) tools {
	emulatortest.Require(t, "hackrf_info", "hackrf_transfer", "hackrf_operacake", "hackrf_clock")
	t.Parallel()
	return tools{t, emulatortest.Start(t, c)}
}

func (t tools) command(line string) *exec.Cmd {
	words := strings.Fields(line)
	cmd := exec.CommandContext(t.Context(), words[0], words[1:]...)
	cmd.Env = t.Environ()
	return cmd
}

func (t tools) expect(line string, phrases ...string) {
	t.Helper()
	output, err := t.command(line).CombinedOutput()
	for _, phrase := range phrases {
		if !bytes.Contains(output, []byte(phrase)) {
			t.Errorf("%s (%v) does not say %q:\n%s", line, err, phrase, output)
		}
	}
	if len(phrases) == 0 && err != nil {
		t.Errorf("%s: %v\n%s", line, err, output)
	}
}

func (t tools) inject(f emulator.Fault) {
	if err := t.Inject(f); err != nil {
		t.Fatal(err)
	}
}

func (t tools) await(radio int, condition func(emulator.State) bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !condition(t.State(radio)); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("radio %d stays at %+v", radio, t.State(radio))
		}
	}
}

func TestInfoAndSwitchTools(test *testing.T) {
	t := newTools(test, emulator.Config{Radios: 3, OperaCake: true})
	t.expect("hackrf_info", emulator.Serial(1), emulator.Serial(3), "HackRF One", "2022.09.1 (API:1.06)", "Opera Cake found, address: 0")
	t.expect("hackrf_operacake -d 0002 -a B2 -b A1")
	t.expect("hackrf_operacake -d 0002 -m frequency -f A1:100:200 -f B1:0:4000")
	t.expect("hackrf_operacake -d 0002 -m time -t A1:1000 -t A2:1000")
	t.expect("hackrf_operacake -d 0002 -l", "mode: time")
	t.expect("hackrf_operacake -d 0001 -l", "mode: manual")
	t.expect("hackrf_clock -d 0002 -i", "no clock signal")
	t.expect("hackrf_clock -d 0001 -o 1")
	t.expect("hackrf_clock -d 0002 -i", "status: clock signal detected")

	t.inject(emulator.Fault{Kind: emulator.OldFirmware, Radio: 1})
	t.expect("hackrf_clock -d 0001 -i", "not supported by installed firmware")
	t.inject(emulator.Fault{Kind: emulator.NoPermission})
	t.expect("hackrf_info", "Access denied")
	t.inject(emulator.Fault{Kind: emulator.Unplug})
	t.expect("hackrf_info", "No HackRF boards found")
	t.inject(emulator.Fault{Kind: emulator.Replug, Radio: 2})
	t.expect("hackrf_info", "Index: 0\nSerial number: "+emulator.Serial(2))
}

func TestRadioIsBusyUntilItsProcessDies(test *testing.T) {
	t := newTools(test, emulator.Config{})
	sender := t.command("hackrf_transfer -d 0001 -c 50 -f 915000001 -s 4000000 -x 7 -a 1")
	if err := sender.Start(); err != nil {
		t.Fatal(err)
	}
	t.await(1, func(s emulator.State) bool { return s.Transmitting })
	want := emulator.Settings{Rate: 4e6, Freq: 915000001, Filter: 2.5e6, TXVGA: 7, Amp: true}
	if got := t.State(1).Settings; got != want {
		t.Errorf("the settings are %+v, want %+v", got, want)
	}
	t.expect("hackrf_clock -d 0001 -i", "Resource busy")
	if err := sender.Process.Kill(); err != nil || sender.Wait() == nil {
		t.Fatal("the sender was not killed: ", err)
	}
	t.await(1, func(s emulator.State) bool { return !s.Transmitting && !s.Claimed && !s.Amp })
	t.expect("hackrf_clock -d 0001 -i")
}

func TestStreamFaults(test *testing.T) {
	t := newTools(test, emulator.Config{Patience: time.Minute})
	t.inject(emulator.Fault{Kind: emulator.Overrun, Radio: 1, After: 10 * time.Millisecond})
	t.expect("hackrf_transfer -d 0001 -r /dev/null -n 500000 -B", "1 overruns, longest 10016 bytes")
	for radio, c := range []struct {
		kind emulator.FaultKind
		line string
	}{{emulator.UnplugReceiving, "hackrf_transfer -d 0001 -r /dev/null"}, {emulator.UnplugTransmitting, "hackrf_transfer -d 0002 -c 50"}} {
		t.inject(emulator.Fault{Kind: c.kind, Radio: radio + 1, After: 20 * time.Millisecond})
		cmd := t.command(c.line)
		var output bytes.Buffer
		if cmd.Stderr = &output; cmd.Start() != nil {
			t.Fatal("cannot run ", c.line)
		}
		t.await(radio+1, func(s emulator.State) bool { return !s.Plugged })
		defer func() {
			if _ = cmd.Wait(); !strings.Contains(output.String(), "No such device") {
				t.Errorf("%s:\n%s", c.kind, &output)
			}
		}()
	}
}

func TestSpeedIsALimit(test *testing.T) {
	began := time.Now()
	t := newTools(test, emulator.Config{Speed: 0.25})
	t.expect("hackrf_transfer -r /dev/null -s 8000000 -n 400000")
	if air, wall := t.Now(), time.Since(began); air < 50*time.Millisecond || air > wall/4+time.Millisecond {
		t.Errorf("%v of air in %v", air, wall)
	}
}

func TestRunInheritsTheEmulator(t *testing.T) {
	emulatortest.Require(t, "hackrf_info")
	if emulatortest.Run(t, emulator.Config{Radios: 4}) == nil {
		return
	}
	if _, err := os.Stat(filepath.Join(filepath.SplitList(os.Getenv("LD_LIBRARY_PATH"))[0], "libusb-1.0.so.0")); err != nil {
		t.Fatal(err)
	}
	if output, err := exec.Command("hackrf_info").Output(); !bytes.Contains(output, []byte(emulator.Serial(4))) {
		t.Errorf("%v\n%s", err, output)
	}
}
