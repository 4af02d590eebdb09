package hwtest

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stsdr/stsdr/frontend/hackrf"
	"github.com/stsdr/stsdr/hwtest/emulator"
	"github.com/stsdr/stsdr/internal/emulatortest"
)

// A sheet holds the results of a run by check and radio.
type sheet struct {
	*testing.T
	results   map[string]Result
	suggested *Suggestion
}

func run(t *testing.T, c hackrf.Config) sheet {
	t.Helper()
	s := sheet{T: t, results: map[string]Result{}}
	var err error
	s.suggested, err = Run(t.Context(), c, func(r Result) {
		t.Log(r)
		s.results[strings.TrimSpace(r.Check+" "+r.Radio)] = r
	})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func (s sheet) verdict(name string, want Verdict, advice string) {
	s.Helper()
	if r := s.results[name]; r.Verdict != want || !strings.Contains(r.Advice, advice) {
		s.Errorf("%s: got %+v, want %s and %q", name, r, want, advice)
	}
}

func (s sheet) near(name string, want, tolerance float64) {
	s.Helper()
	if r, ok := s.results[name]; !ok || !(math.Abs(r.Value-want) <= tolerance) {
		s.Errorf("%s: got %+v, want %g ± %g", name, r, want, tolerance)
	}
}

func TestFiguresAgreeWithTheEmulator(t *testing.T) {
	t.Parallel()
	if emulatortest.Run(t, emulator.Config{OperaCake: true, PPM: []float64{17, -20}}) == nil {
		return
	}
	s := run(t, hackrf.Config{Rate: 4e6, Freq: 2.45e9, LNA: 16, VGA: 20, TXGain: 10})
	s.near("frequency error 0001→0002", 37, 0.2)
	for _, name := range []string{"frequency error 0001→0002", "reciprocity 0001↔0002", "signal 0001→0002", "signal 0002→0001"} {
		s.verdict(name, Pass, "")
	}
	for _, radio := range []string{"0001", "0002"} {
		for _, check := range []string{"access", "firmware", "noise floor", "DC", "clipping", "phase"} {
			s.verdict(check+" "+radio, Pass, "")
		}
		s.near("DC "+radio, -29, 1.5)
		s.near("phase "+radio, 110, 70) // the largest of three jumps at random
		s.near("switch alignment "+radio+" TX", -32, 4)
		s.near("switch alignment "+radio+" RX", 4, 4)

		// The emulator takes up to 50 ms to start, after 14 ms of padding.
		if ms := s.results["turnaround "+radio].Value; ms < 40 || s.suggested.Guard < max(64*time.Millisecond, time.Duration(ms*1e6)) {
			t.Errorf("a turnaround of %g ms, and a guard of %v", ms, s.suggested.Guard)
		}
	}
}

func TestSuggestedGainsCureAWeakLink(t *testing.T) {
	t.Parallel()
	if emulatortest.Run(t, emulator.Config{Channel: "awgn", SNR: 26, PathLoss: 16, Speed: 4}) == nil {
		return
	}
	c := hackrf.Config{Rate: 2e6, Freq: 2.45e9, LNA: 16, VGA: 20, TXGain: 4}
	s := run(t, c)
	s.verdict("signal 0001→0002", Fail, "suggested gains")
	s.verdict("switch alignment 0001↔0002", Skip, "no Opera Cake")

	c.LNA, c.VGA, c.TXGain = s.suggested.LNA, s.suggested.VGA, s.suggested.TXGain
	s = run(t, c)
	for _, name := range []string{"signal 0001→0002", "signal 0002→0001"} {
		s.verdict(name, Pass, "")
		s.near(name, bestLevel-1, 4)
	}
}

func TestWithoutAFrequencyItOnlyListens(t *testing.T) {
	t.Parallel()
	e := emulatortest.Run(t, emulator.Config{Radios: 3, SNR: 20, Faults: []emulator.Fault{
		{Kind: emulator.Overrun, Radio: 2, After: 300 * time.Millisecond},
		{Kind: emulator.OldFirmware, Radio: 3},
		{Kind: emulator.UnplugTransmitting},
	}})
	if e == nil {
		return
	}
	s := run(t, hackrf.Config{Rate: 2e6, LNA: 16, VGA: 20})
	// −34 dBFS in 6 MHz, of which the converter sees 2 to 2.5 MHz.
	s.near("noise floor 0001", -38.5, 1.5)
	s.verdict("sustained rate 0001", Pass, "")
	s.verdict("sustained rate 0002", Fail, "lower --rate")
	s.verdict("access 0003", Fail, "hackrf_spiflash")
	s.verdict("frequency error", Skip, "--freq")
	if !e.State(1).Plugged || !e.State(2).Plugged {
		t.Error("a radio transmitted")
	}

	s = run(t, hackrf.Config{Serials: []string{"1"}, Rate: 2e6, LNA: 24, VGA: 50})
	s.verdict("noise floor 0001", Fail, "lower --vga")
	s.verdict("clipping 0001", Fail, "lower --vga")
	if gain := s.suggested.LNA + s.suggested.VGA; gain < 32 || gain > 42 {
		t.Errorf("suggested %+v, though 36 dB suits this noise", s.suggested)
	}
}
