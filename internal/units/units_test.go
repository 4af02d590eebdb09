package units

import (
	"math"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"pgregory.net/rapid"

	"github.com/stsdr/stsdr/internal/property"
)

func TestParseHz(t *testing.T) {
	for s, want := range map[string]float64{
		"8e6": 8e6, "8M": 8e6, "2.45GHz": 2.45e9, "250k": 250e3, "250K": 250e3, "8Msps": 8e6, " 8 MHz ": 8e6,
		"8 MS/s": 8e6, "-1.5e-1k": -150, ".5g": 5e8, "0": 0, "50hz": 50, "1.001k": 1001, "8 Msample/s": 8e6,
	} {
		if got, err := ParseHz(s); got != want || err != nil {
			t.Errorf("ParseHz(%q) = %v, %v; want %v", s, got, err, want)
		}
	}
	for want, inputs := range map[string][]string{
		"not a frequency": {"", "M", "NaN", "inf", "0x10", "1_000", "2,45G", "8MM", "8 dB", "1e", "1M6"},
		"capital M":       {"8m", "8mhz", "8 mHz", "8msps"},
		"too large":       {"1e999", "1e308k"},
	} {
		for _, s := range inputs {
			if _, err := ParseHz(s); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("ParseHz(%q): got %v, want %q", s, err, want)
			}
		}
	}
}

func TestFormat(t *testing.T) {
	for _, c := range [][2]string{
		{FormatHz(433.92e6), "433.92 MHz"}, {FormatHz(0), "0 Hz"}, {FormatHz(-0.5), "-0.5 Hz"},
		{FormatSI(999.96, "bit/s"), "1 kbit/s"}, {FormatSI(450e-6, "s"), "450 µs"}, {FormatSI(12345678, "B"), "12.3 MB"},
		{FormatSI(100, ""), "100"}, {FormatSI(math.NaN(), "s"), "NaN s"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestWholeHertzSurvivePrinting(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		want := float64(rapid.Int64Range(-1e10, 1e10).Draw(t, "hz"))
		if got, err := ParseHz(FormatHz(want)); got != want || err != nil {
			t.Fatalf("%s came back as %v, %v", FormatHz(want), got, err)
		}
	})
}

func TestFlag(t *testing.T) {
	rate, flags := Hz(8e6), pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.Var(&rate, "rate", "sample rate")
	if usage := flags.FlagUsages(); !strings.Contains(usage, "(default 8MHz)") {
		t.Errorf("usage is %q", usage)
	}
	if flags.Set("rate", "250k") != nil || flags.Set("rate", "fast") == nil || rate != 250e3 {
		t.Errorf("rate is %v", float64(rate))
	}
}
