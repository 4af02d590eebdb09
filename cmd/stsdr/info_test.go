package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// near checks numbers in an object against a value and a tolerance each.
func near(t *testing.T, got map[string]any, want map[string][2]float64) {
	t.Helper()
	for key, want := range want {
		if value, ok := got[key].(float64); !ok || math.Abs(value-want[0]) > want[1] {
			t.Errorf("%s is %v, want %g", key, got[key], want[0])
		}
	}
}

func TestInfoOfAKnownSignal(t *testing.T) {
	s := newShell(t)
	var v values
	for i := range 4000 { // a tone of 0.75 about a DC of 0.25, whose I reaches 1 in every fourth sample
		sin, cos := math.Sincos(math.Pi / 2 * float64(i))
		v = append(v, float32(0.25+0.75*cos), float32(0.75*sin))
	}
	s.write("g1_433.92M_250k.cf32", little(v))
	got := s.run("info g1_433.92M_250k.cf32 --json --plot a.svg").summary()
	near(t, got, map[string][2]float64{
		"samples": {4000}, "seconds": {0.016}, "rate": {250e3}, "freq": {433.92e6}, "frames": {0},
		"level_dbfs": {10 * math.Log10(0.625), 1e-4}, "dc_dbfs": {20 * math.Log10(0.25), 1e-4}, "peak_dbfs": {0}, "clipped_share": {0.125},
	})
	if got["rate_from"] != "name" || !strings.Contains(string(s.read("a.svg")), "Frequency") {
		t.Errorf("got %v", got)
	}
}

func TestInfoCountsFramesByCode(t *testing.T) {
	s := newShell(t)
	s.payload(900)
	s.run("tx --in in --frame-size 300 --out a.cs8", "tx --in in --mod qam16 --fec 1/2 --out b.cs8")
	s.write("c.cs8", append(s.read("a.cs8"), s.read("b.cs8")...))
	s.run("convert --in c.cs8 --capture-rate 8M --rate 10M --out c.wav", "info c.wav")
	for _, want := range []string{"10 MHz (metadata)", "4 found, 4 good", "FEC none: 3 found", "FEC 1/2: 1 found", "rate is 8 MHz"} {
		if !strings.Contains(s.stdout, want) {
			t.Errorf("%q is not in:\n%s", want, s.stdout)
		}
	}
}

// The lengths and levels were computed from the bytes, in Python.
func TestInfoOfOtherPeoplesFiles(t *testing.T) {
	folder := must(filepath.Abs("../../../shared/iq"))
	if _, err := os.Stat(folder); err != nil {
		t.Skipf("the recordings are not installed: %v", err)
	}
	s := &shell{T: t}
	t.Chdir(folder)
	for name, want := range map[string][2]float64{
		"bpsk_01.sigmf-meta":               {32768, -10.293},
		"dot11n_6.5mbps.cs16":              {169040, -30.765},
		"dot11n_65mbps.cs16":               {16080, -32.349},
		"modes1.cu8":                       {356868, -14.193},
		"rtlsdr_868.950M_1M6_samples2.cu8": {1048576, -15.715},
		"sigmf_logo.sigmf-meta":            {288000, -15.691},
	} {
		near(t, s.run("info --json "+name).summary(), map[string][2]float64{"samples": {want[0]}, "level_dbfs": {want[1], 0.002}, "frames": {0}})
	}
}
