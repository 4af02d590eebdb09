// Package units reads and prints quantities with SI prefixes.
package units

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// hzPattern captures the digits, the exponent and the prefix.
var hzPattern = regexp.MustCompile(
	`(?i)^([+-]?(?:\d+\.?\d*|\.\d+))(?:e([+-]?\d{1,9}))?\s*([kmgt]?)(?:hz|sps|s/s|sa/s|samples?/s)?$`)

var hzPrefixes = map[string]int{"K": 3, "M": 6, "G": 9, "T": 12}

// ParseHz reads a frequency or a sample rate, such as 8e6, 8M, 2.45GHz, -250k
// or 8 Msps. Letter case is free, except that m is refused: it says milli, but
// is usually meant as mega.
func ParseHz(s string) (float64, error) {
	match := hzPattern.FindStringSubmatch(strings.TrimSpace(s))
	if match == nil {
		return 0, fmt.Errorf("%q is not a frequency or rate; write it like 8e6, 8M, 250k or 2.45GHz", s)
	}
	digits, prefix := match[1], match[3]
	exponent, _ := strconv.Atoi(cmp.Or(match[2], "0"))
	if prefix == "m" {
		return 0, fmt.Errorf("%q is ambiguous: write a capital M for mega, or %se%d for milli", s, digits, exponent-3)
	}
	// Scaling the text instead of the number rounds only once.
	hz, err := strconv.ParseFloat(digits+"e"+strconv.Itoa(exponent+hzPrefixes[strings.ToUpper(prefix)]), 64)
	if err != nil {
		return 0, fmt.Errorf("%q is too large", s)
	}
	return hz, nil
}

// FormatHz prints a setting such as "433.92 MHz" to ten significant digits, in
// a form that ParseHz reads.
func FormatHz(hz float64) string { return format(hz, "Hz", 10, 0) }

// FormatSI prints a measurement such as "12.3 Msample/s" or "450 µs" to three
// significant digits.
func FormatSI(value float64, unit string) string { return format(value, unit, 3, -12) }

var prefixes = map[int]string{-12: "p", -9: "n", -6: "µ", -3: "m", 3: "k", 6: "M", 9: "G", 12: "T"}

// format uses no prefix below 10^lowest.
func format(value float64, unit string, digits, lowest int) string {
	// Rounding comes first, so that 999.96 becomes 1 k. NaN and Inf have no exponent.
	_, suffix, _ := strings.Cut(strconv.FormatFloat(value, 'e', digits-1, 64), "e")
	exponent, _ := strconv.Atoi(suffix)
	power := max(lowest, min(12, 3*int(math.Floor(float64(exponent)/3))))
	return strings.TrimSpace(fmt.Sprintf("%.*g %s%s", digits, value/math.Pow10(power), prefixes[power], unit))
}

// Hz is a pflag.Value for a frequency or a sample rate.
type Hz float64

// Set takes what ParseHz does.
func (h *Hz) Set(s string) error {
	hz, err := ParseHz(s)
	if err == nil {
		*h = Hz(hz)
	}
	return err
}

// String gives a form to type, such as 2.45GHz. Zero is "0", which help texts
// leave out as a default.
func (h *Hz) String() string {
	if *h == 0 {
		return "0"
	}
	return strings.ReplaceAll(FormatHz(float64(*h)), " ", "")
}

// Type names the flag's value in help texts.
func (*Hz) Type() string { return "Hz" }
