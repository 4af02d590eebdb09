// Package naming finds a recording's rate and frequency in its name or sidecar.
package naming

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// A Tuning is in hertz. Zero means not found.
type Tuning struct{ Rate, Freq float64 }

const maxHz = 1e12

var (
	gqrx     = regexp.MustCompile(`(?i)gqrx_\d{8}_\d{6}_(\d+)_(\d+)_fc`)
	quantity = regexp.MustCompile(`^(\d+(?:\.\d+)?)([kmg]?)(\d*)(hz|sps|)$`)
	exponent = map[string]string{"k": "e3", "m": "e6", "g": "e9"}
)

// IsGqrxIQ recognises gqrx's IQ recordings, which are cf32.
func IsGqrxIQ(path string) bool { return gqrx.MatchString(filepath.Base(path)) }

// FromName reads the names of gqrx, rtl_433, SDR# and hackrf_transfer. A number
// without a unit, as in 433.92M_250k, counts only as one of such a pair.
func FromName(path string) Tuning {
	name := strings.ToLower(filepath.Base(path))
	if m := gqrx.FindStringSubmatch(name); m != nil {
		return Tuning{Freq: hertz(m[1]), Rate: hertz(m[2])}
	}
	var t Tuning
	var bare []float64
	stem := strings.TrimSuffix(name, filepath.Ext(name))
	for word := range strings.FieldsFuncSeq(stem, func(r rune) bool { return strings.ContainsRune("_- ", r) }) {
		m := quantity.FindStringSubmatch(word)
		if m == nil {
			continue
		}
		if m[3] != "" { // 1M6 is 1.6M
			m[1] += "." + m[3]
		}
		switch v := hertz(m[1] + exponent[m[2]]); {
		case m[4] == "hz":
			t.Freq = cmp.Or(t.Freq, v)
		case m[4] == "sps":
			t.Rate = cmp.Or(t.Rate, v)
		case m[2] != "":
			bare = append(bare, v)
		}
	}
	switch {
	case len(bare) == 2 && bare[0] > bare[1] && bare[0] >= 1e6:
		t.Freq, t.Rate = cmp.Or(t.Freq, bare[0]), cmp.Or(t.Rate, bare[1])
	case len(bare) == 1 && t.Rate != 0 && bare[0] > t.Rate:
		t.Freq = cmp.Or(t.Freq, bare[0])
	}
	return t
}

// hertz returns 0 for anything but a number from 1 to maxHz.
func hertz(text string) float64 {
	if v, err := strconv.ParseFloat(text, 64); err == nil && v >= 1 && v <= maxHz {
		return v
	}
	return 0
}

// FromSidecar reads a PortaPack's .TXT file.
func FromSidecar(text string) (Tuning, error) {
	var t Tuning
	fields := map[string]*float64{"sample_rate": &t.Rate, "center_frequency": &t.Freq}
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		key, value, _ := strings.Cut(line, "=")
		key, value = strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value)
		field := fields[key]
		if field == nil || value == "0" {
			continue
		}
		v := hertz(value)
		if v == 0 {
			return Tuning{}, fmt.Errorf("%s is %.40q; it must be a plain number of hertz from 1 to %g", key, value, maxHz)
		}
		if *field != 0 && *field != v {
			return Tuning{}, fmt.Errorf("%s is given twice, as %g and %g", key, *field, v)
		}
		*field = v
	}
	return t, nil
}

// Sidecar returns the text of a PortaPack's .TXT file, which has whole hertz.
func (t Tuning) Sidecar() []byte {
	return fmt.Appendf(nil, "center_frequency=%.0f\r\nsample_rate=%.0f\r\n", t.Freq, t.Rate)
}
