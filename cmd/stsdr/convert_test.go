package main

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func TestRGoldenPassbandFollowsTheFormula(t *testing.T) {
	s := newShell(t)
	s.payload(300)
	const tx, carrier, rate = "tx --in in --code r-golden --mod qam16 --lead 10us ", 9.7e6, 40e6
	x := s.run(tx + "--out x.cf32").values("x.cf32")
	for line, sign := range map[string]float64{
		tx:                            1,
		"convert --in x.cf32 --rx 2 ": 1,
		tx + "--convention radio ":    -1,
	} {
		y := s.run(line + "--passband 9.7M --out y.sigmf-meta").values("y.sigmf-data")
		if len(y) != len(x)/2*rate/8e6 {
			t.Fatalf("%s: %d values from %d", line, len(y), len(x))
		}
		var signal, wrong float64
		for i, got := range y {
			at := float64(i/2) / rate
			z := x.at(at*8e6, i%2, 2)
			want := real(z)*math.Cos(2*math.Pi*carrier*at) + sign*imag(z)*math.Sin(2*math.Pi*carrier*at)
			signal, wrong = signal+want*want, wrong+math.Pow(float64(got)-want, 2)
		}
		// The symbols' edges put a little beyond ±0.45 of the rate, where the two sincs differ.
		if db := 10 * math.Log10(wrong/signal); !(db < -50) {
			t.Errorf("%s: the error is %.1f dB", line, db)
		}
	}
}

func TestRGoldenThroughRealPassband(t *testing.T) {
	s := newShell(t)
	s.payload(3000)
	s.run("tx --in in --code r-golden --mod qpsk --fec 1/2 --lead 0 --passband 10M --out real.sigmf-meta")
	s.expect(exitUsage, "channel --in real.sigmf-meta --out x.cs8").says("stsdr convert")
	s.run("convert --in real.sigmf-meta --out iq.sigmf-meta", "channel --in iq.sigmf-meta --rx 2 --out heard.sigmf-meta")
	for _, name := range []string{"heard.wav", "heard.sigmf"} {
		s.run("convert --in heard.sigmf-meta --passband 6M --passband-rate 21M --convention radio --out " + name)
		if s.run("rx --out out --in " + name).arrived(); s.stderr != "" {
			t.Error(s.stderr)
		}
	}
	s.run("convert --in heard.sigmf --real --out a.wav --out b.wav")
	s.run("rx --in a.wav --in b.wav --passband 6M --convention paper --out out").says("mirrored")
	s.arrived()
	for line, want := range map[string]string{
		"convert --in iq.sigmf-meta --out x.wav --passband 1M":                     "from 4 MHz",
		"convert --in iq.sigmf-meta --out x.wav --passband 9M --passband-rate 20M": "from 26 MHz",
		"convert --in iq.sigmf-meta --out x.cs8 --passband 9M":                     "SigMF or WAV",
		"convert --in iq.sigmf-meta --out x.wav --rate 1k":                         "1024",
		"rx --in iq.sigmf-meta --passband 9M":                                      "IQ",
		"rx --in heard.wav --passband 11M":                                         "10.5 MHz",
		"tx --in in --out x.wav --convention radio":                                "--passband",
	} {
		s.expect(exitUsage, line).says(want)
	}
}

func TestConvertSplitsAndJoins(t *testing.T) {
	s := newShell(t)
	s.payload(500)
	s.run("tx --in in --code alamouti --out both.cs8", "convert --in both.cs8 --rx 2 --out a.wav --out b.wav",
		"convert --in a.wav --in b.wav --out c.sigmf-collection", "convert --in c.sigmf-collection --out again.cs8")
	if !bytes.Equal(s.read("both.cs8"), s.read("again.cs8")) {
		t.Error("the samples have changed")
	}
}

func TestStoredSettingsRepeatTheExperiment(t *testing.T) {
	s := newShell(t)
	s.payload(500)
	s.run("tx --in in --code alamouti --seed 7 --out a.sigmf-meta", "channel --in a.sigmf-meta --rx 2 --snr 17.5 --cfo 3k --out b.sigmf-meta")
	want, channel := s.read("b.sigmf-data"), s.run("info --json b.sigmf-meta").summary()["settings"].(map[string]any)
	s.write("a.sigmf-data", nil)
	s.write("b.sigmf-data", nil)
	for i, settings := range []map[string]any{channel["input"].(map[string]any), channel} {
		line := settings["command"].(string) + " --out " + "ab"[i:i+1] + ".sigmf-meta"
		for _, argument := range settings["arguments"].([]any) {
			line += " " + argument.(string)
		}
		s.run(line)
	}
	if !bytes.Equal(s.read("b.sigmf-data"), want) {
		t.Error("the recording differs")
	}
}

func TestAnnotationsLieInTheCapture(t *testing.T) {
	s := newShell(t)
	s.payload(1000)
	x := s.run("tx --in in --frame-size 500 --lead 1ms --out x.cf32").values("x.cf32")
	s.write("off.sigmf-data", little(x.captured(20e6, -3e6)))
	s.write("off.sigmf-meta", sigmfMeta("cf32_le", 20e6, 2.453e9, "", ""))
	s.run("rx --in off.sigmf-meta --annotate", "rx --in off.sigmf-meta --annotate")
	var meta struct{ Annotations []map[string]any }
	if err := json.Unmarshal(s.read("off.sigmf-meta"), &meta); err != nil || len(meta.Annotations) != 2 {
		t.Fatal(meta, err)
	}
	length := (float64(len(x)/2)*2.5 - 20000) / 2
	for i, a := range meta.Annotations {
		near(t, a, map[string][2]float64{
			"core:sample_start": {20000 + float64(i)*length, 3}, "core:sample_count": {length, 1},
			"core:freq_lower_edge": {2.45e9 - 3.14e6, 1e4}, "core:freq_upper_edge": {2.45e9 + 3.14e6, 1e4},
		})
	}
}

func TestAnInputIsNeverOverwritten(t *testing.T) {
	s := newShell(t)
	s.payload(10)
	s.run("tx --in in --out a.sigmf-meta", "tx --in in --out a.C8")
	s.write("b.png", s.read("a.C8"))
	for _, line := range []string{
		"convert --in a.sigmf-meta --out a.sigmf-data", "convert --in a.C8 --out ./a.C8", "convert --in a.C8 --out a.C16",
		"channel --in a.sigmf-data --out a.sigmf-meta", "rx --in a.C8 --out a.TXT", "info b.png --format cs8 --plot b.png",
		"rx --in a.C8 --annotate --out a.C8.sigmf-meta",
	} {
		s.expect(exitUsage, line)
	}
	s.holds("a.C8 a.TXT a.sigmf-data a.sigmf-meta b.png in")
}

func TestAFullDiskOrAnInterruptLeavesNoFile(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs /dev/full and /dev/zero")
	}
	s := newShell(t)
	s.payload(10)
	s.run("tx --in in --code alamouti --out a.sigmf-meta")
	for _, line := range []string{"convert --in a.sigmf-meta", "channel --in a.sigmf-meta", "tx --in in --code alamouti"} {
		s.expect(exitFailed, line+" --format cs8 --out b.sigmf-meta --out /dev/full").says("no space")
	}
	for _, line := range []string{"convert --out b.sigmf-meta", "convert --passband 8M --iq --out b.wav", "rx --out b"} {
		p := s.start(nil, line+" --in /dev/zero --format cs16")
		s.await("a temporary file", func() bool { return len(must(os.ReadDir("."))) > 3 })
		if err := p.Process.Signal(os.Interrupt); err != nil {
			t.Fatal(err)
		}
		p.ends(exitFailed).says("interrupted")
		if names := must(filepath.Glob("*")); !slices.Equal(names, strings.Fields("a.sigmf-data a.sigmf-meta in")) {
			t.Fatalf("%s leaves %v", line, names)
		}
	}
}
