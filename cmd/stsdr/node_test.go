package main

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stsdr/stsdr/hwtest/emulator"
	"github.com/stsdr/stsdr/internal/emulatortest"
)

const (
	nodeA = "node a --device 0001 --freq 2.45G --json "
	nodeB = "node b --device 0002 --freq 2.45G --json "
)

// newBench returns radios whose crystals are 40 ppm apart, with files for both nodes.
func newBench(t *testing.T, c emulator.Config, size int) (*shell, *emulator.Emulator) {
	c.PPM, c.Speed = []float64{20, -20}, 3
	e := emulatortest.Start(t, c)
	s := newShell(t)
	up := s.payload(size)
	slices.Reverse(up)
	s.write("up", up)
	return s, e
}

func (s *shell) bothArrived() {
	s.Helper()
	if s.arrived(); !bytes.Equal(s.read("up"), s.read("got")) {
		s.Error("the uplink's output differs from its input")
	}
}

func TestNodesMoveFiles(t *testing.T) {
	for name, c := range map[string]struct {
		flags, moreRadios string
		size              int
	}{
		"subband":    {"", "", 1e6},
		"switch":     {"--array switch", "", 1e6},
		"radios":     {"--array radios", " --device 0003", 1e6},
		"r-golden-j": {"--code r-golden-j", "", 1e5},
		"d-stlc":     {"--code d-stlc --array switch", "", 5e4},
	} {
		t.Run(name, func(t *testing.T) {
			s, e := newBench(t, emulator.Config{Radios: 3, OperaCake: true}, c.size)
			a := s.start(e.Environ(), nodeA+"--in in --out got "+c.flags)
			s.start(e.Environ(), nodeB+"--in up --out out "+c.flags+c.moreRadios).ends(0)
			got := a.ends(0).summary()
			if s.bothArrived(); math.Abs(got["cfo_hz"].(float64)+98e3) > 500 || got["turnaround_s"].(float64) < 0.06 || got["snr_db"].(float64) < 20 {
				t.Errorf("node A reports %v", got)
			}
		})
	}
}

func TestNodesRecover(t *testing.T) {
	faults := []emulator.Fault{
		{Kind: emulator.DeadStream, Radio: 1},
		{Kind: emulator.Overrun, After: 700 * time.Millisecond, Repeat: true},
		{Kind: emulator.Underrun, After: 500 * time.Millisecond, Repeat: true},
	}
	s, e := newBench(t, emulator.Config{Faults: faults}, 5e5)
	b := s.start(e.Environ(), nodeB+"--in up --out out")
	s.await("B's calls", func() bool { return e.State(2).Streams > 4 })
	a := s.start(e.Environ(), nodeA+"--in in --out got")
	s.await("some turns", func() bool { return e.State(1).Streams > 9 })
	if err := b.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	b.ends(exitFailed).says("interrupted")
	if e.State(2).Transmitting {
		t.Error("the transmitter is still on")
	}
	s.start(e.Environ(), nodeB+"--in up --out out").ends(0)
	got := a.ends(0).summary()
	s.says("restarted")
	if s.bothArrived(); got["overruns"] == 0.0 || got["underruns"] == 0.0 {
		t.Errorf("the faults went unreported: %v", got)
	}
}

func TestNodesExchangeTestData(t *testing.T) {
	s, e := newBench(t, emulator.Config{OperaCake: true, SNR: 17}, 0)
	a := s.start(e.Environ(), nodeA+"--array switch --turn 30ms")
	s.await("node A", func() bool { return e.State(1).Streams > 1 })
	live := s.start(e.Environ(), nodeB+"--array switch --turn 30ms --duration 2s --record heard.sigmf-meta").ends(0).summary()
	if err := a.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if age := a.ends(0).summary()["csi_age_s"].(float64); age < 0.06 || live["frames_ok"] == 0.0 || live["bit_errors"] == 0.0 {
		t.Errorf("the CSI's age is %g s, and B reports %v", age, live)
	}
	if replay := s.run("rx --in heard.sigmf-meta --json").summary(); replay["frames_ok"].(float64) < live["frames_ok"].(float64) {
		t.Errorf("the recording gives %v", replay)
	}
}

func TestNodesSayWhatTheOtherLacks(t *testing.T) {
	s, e := newBench(t, emulator.Config{Radios: 3}, 100)
	a := s.start(e.Environ(), nodeA+"--in in")
	s.start(e.Environ(), nodeB+"--in up").ends(exitFailed).says("nowhere to store")
	a.ends(exitFailed).says("nowhere to store")

	s.start(e.Environ(), nodeA+"--out out --timeout 500ms").ends(exitFailed).says("never heard")

	s.start(e.Environ(), nodeB+"--device 0003")
	s.start(e.Environ(), nodeA).ends(exitFailed).says("same array")
}

func TestANodeWithFilesLeavesOneWithout(t *testing.T) {
	s, e := newBench(t, emulator.Config{}, 100)
	s.start(e.Environ(), nodeB+"--turn 30ms")
	s.start(e.Environ(), nodeA+"--in in --out out --timeout 0").ends(exitFailed).says("nowhere to store")
}

func TestAStalledPipeDoesNotBlock(t *testing.T) {
	pipe, feed := io.Pipe()
	in := unblocked(pipe)
	if _, err := in.Read(make([]byte, 1)); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("error %v", err)
	}
	if _, err := io.WriteString(feed, "late"); errors.Join(err, feed.Close()) != nil {
		t.Fatal(err)
	}
	var got bytes.Buffer
	err := os.ErrDeadlineExceeded
	for errors.Is(err, os.ErrDeadlineExceeded) {
		_, err = got.ReadFrom(in)
	}
	if err != nil || got.String() != "late" {
		t.Errorf("read %q, %v", &got, err)
	}
}

func TestAnUnpluggedRadioEndsTheNode(t *testing.T) {
	for _, kind := range []emulator.FaultKind{emulator.UnplugReceiving, emulator.UnplugTransmitting} {
		t.Run(string(kind), func(t *testing.T) {
			s, e := newBench(t, emulator.Config{Faults: []emulator.Fault{{Kind: kind, After: 100 * time.Millisecond}}}, 100)
			s.start(e.Environ(), nodeB+"--out out").ends(exitFailed).says("unplugged")
			s.holds("in up")
		})
	}
}

func TestOneWayOnRadios(t *testing.T) {
	for _, array := range []string{"subband", "switch"} {
		t.Run(array, func(t *testing.T) {
			// The driver queues a burst this short whole, so a slow machine cannot underrun.
			s, e := newBench(t, emulator.Config{OperaCake: true}, 9000)
			flags := " --freq 2.45G --rx 2 --array " + array
			rx := s.start(e.Environ(), "rx --device 0002 --out out"+flags)
			s.await("the receiver", func() bool { return e.State(2).Streams > 1 })
			s.start(e.Environ(), "tx --device 0001 --in in --code alamouti --mod qam16 --fec 1/2 --repeat 2 --lead 60ms"+flags).ends(0)
			rx.ends(0).arrived()
		})
	}
}

func TestEndlessOverrunsReachTheTimeout(t *testing.T) {
	s, e := newBench(t, emulator.Config{}, 0)
	rx := s.start(e.Environ(), "rx --device 0001 --timeout 3s")
	s.await("the receiver", func() bool { return e.State(1).Streams > 1 })
	if err := e.Inject(emulator.Fault{Kind: emulator.Overrun, After: 100 * time.Millisecond, Repeat: true}); err != nil {
		t.Fatal(err)
	}
	rx.ends(exitFailed).says("overrun")
}
