package sweep

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/stsdr/stsdr/codes"
)

const maxPoints = 10_000

// A Plan is a sweep: every code at every SNR.
type Plan struct {
	Codes []Code    `json:"codes"`
	SNR   []float64 `json:"snr_db"`
	Trial
}

// A Code is a codes.Spec in words.
type Code struct {
	Name     string `json:"code"`
	Tx       int    `json:"tx"`
	Rx       int    `json:"rx"`
	Mod      string `json:"mod"`
	Variant  string `json:"variant,omitempty"`
	Detector string `json:"detector"`
	Fading   string `json:"fading"`
}

// Describe puts a completed spec in words.
func Describe(s codes.Spec) Code {
	c := Code{s.Name, s.Tx, s.Rx, s.ModName(), s.Variant, s.Detector, "block"}
	if s.FastFading {
		c.Fading = "fast"
	}
	return c
}

func (c Code) String() string {
	return strings.Join(strings.Fields(fmt.Sprintf("%s %d×%d %s %s %s %s", c.Name, c.Tx, c.Rx, c.Mod, c.Variant, c.Detector, c.Fading)), " ")
}

func (c Code) spec() (s codes.Spec, err error) {
	s = codes.Spec{Name: c.Name, Tx: c.Tx, Rx: c.Rx, Variant: c.Variant, Detector: c.Detector, FastFading: c.Fading == "fast"}
	if Describe(s).Fading != c.Fading {
		return s, fmt.Errorf("unknown fading %q; choose from block, fast", c.Fading)
	}
	names := strings.Split(c.Mod, ",")
	if len(names) > codes.MaxSymbols {
		return s, fmt.Errorf("%q lists more constellations than any block has symbols", c.Mod)
	}
	for k, name := range names {
		if s.Mod, err = codes.ParseModulation(name); err != nil {
			return s, err
		}
		if len(names) > 1 {
			s.Mix[k] = s.Mod
		}
	}
	return s, nil
}

// Points checks the plan and lists its points, code by code.
func (p Plan) Points() (points []Point, err error) {
	if count := len(p.Codes) * len(p.SNR); count < 1 || count > maxPoints {
		return nil, fmt.Errorf("the sweep has %d points; it may have 1 to %d", count, maxPoints)
	}
	for i, c := range p.Codes {
		if slices.Contains(p.Codes[:i], c) {
			return nil, fmt.Errorf("%v is in the sweep twice", c)
		}
		spec, err := c.spec()
		if err != nil {
			return nil, err
		}
		for _, snr := range p.SNR {
			point := Point{spec, snr, p.Trial}
			if _, err := point.build(); err != nil {
				return nil, err
			}
			points = append(points, point)
		}
	}
	return points, nil
}

// difference names the settings in which p is not like other, or is empty.
func (p Plan) difference(other Plan) string {
	var found []string
	compare := func(name string, own, others any) {
		if a, b := fmt.Sprint(own), fmt.Sprint(others); a != b {
			found = append(found, fmt.Sprintf("%s %s, not %s", name, a, b))
		}
	}
	compare("number of codes", len(p.Codes), len(other.Codes))
	for i := range min(len(p.Codes), len(other.Codes)) {
		compare("code", p.Codes[i], other.Codes[i])
	}
	compare("snr", p.SNR, other.SNR)
	compare("csi-mse", p.CSIMSE, other.CSIMSE)
	compare("min-errors", p.MinErrors, other.MinErrors)
	compare("max-bits", p.MaxBits, other.MaxBits)
	compare("seed", p.Seed, other.Seed)
	return strings.Join(found, "; ")
}

// ParseSNR reads a comma list of values and of ranges FIRST:STEP:LAST or
// FIRST:LAST, in dB. It returns them in rising order, each once.
func ParseSNR(text string) (values []float64, err error) {
	for item := range strings.SplitSeq(text, ",") {
		first, step, last, err := parseRange(item)
		if err != nil {
			return nil, fmt.Errorf("SNR %q: %w; give values and ranges FIRST:STEP:LAST, such as 10 or -4:2:20 or 5,10,15", item, err)
		}
		for i := range int((last-first)/step+1e-9) + 1 {
			values = append(values, unsigned0(math.Round((first+float64(i)*step)*1e9)/1e9))
		}
	}
	slices.Sort(values)
	return slices.Compact(values), nil
}

func parseRange(text string) (first, step, last float64, err error) {
	var parts []float64
	for part := range strings.SplitSeq(text, ":") {
		value, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
		if err != nil || !(math.Abs(value) <= MaxSNR) {
			return 0, 0, 0, fmt.Errorf("%q is not a number from %d to %d", part, -MaxSNR, MaxSNR)
		}
		parts = append(parts, value)
	}
	if first, step, last = parts[0], 1, parts[len(parts)-1]; len(parts) == 3 {
		step = parts[1]
	}
	switch steps := (last - first) / step; {
	case len(parts) > 3:
		err = errors.New("too many colons")
	case step == 0:
		err = errors.New("the step is 0")
	case steps < 0:
		err = errors.New("the range is empty")
	case steps >= maxPoints:
		err = fmt.Errorf("the range has over %d points", maxPoints)
	}
	return first, step, last, err
}
