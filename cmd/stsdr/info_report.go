package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/capture"
	"github.com/stsdr/stsdr/internal/units"
)

// An infoReport is what info prints.
type infoReport struct {
	Type       string `json:"type"`
	Format     string `json:"format"`
	SampleType string `json:"datatype"`
	Real       bool   `json:"real"`
	Antennas   int    `json:"antennas"`
	Rate       number `json:"rate"`
	RateFrom   string `json:"rate_from"`
	Freq       number `json:"freq"`
	FreqFrom   string `json:"freq_from,omitempty"`
	Carrier    number `json:"passband,omitempty"`
	Samples    int64  `json:"samples"`
	Seconds    number `json:"seconds"`
	levels
	PerAntenna  []levels       `json:"per_antenna"`
	Checksum    string         `json:"checksum"`
	Frames      int            `json:"frames"`
	OK          int            `json:"frames_ok"`
	Codes       []codeCount    `json:"codes"`
	Mirrored    bool           `json:"mirrored"`
	SignalRate  number         `json:"signal_rate,omitempty"`
	Note        string         `json:"note,omitempty"`
	Description string         `json:"description,omitempty"`
	Time        time.Time      `json:"time,omitzero"`
	Settings    map[string]any `json:"settings,omitempty"`
}

// levels are in dB against full scale, except for the share of values that are clipped.
type levels struct {
	Level   number `json:"level_dbfs"`
	Peak    number `json:"peak_dbfs"`
	DC      number `json:"dc_dbfs"`
	Clipped number `json:"clipped_share"`
}

func levelsOf(readings []capture.Reading, samples int64, rails int) levels {
	var power, peak, dc, clipped float64
	count := float64(samples) * float64(len(readings))
	for _, r := range readings {
		power, peak = power+r.Energy/count, max(peak, float64(r.Peak))
		dc += math.Pow(cmplx.Abs(r.Sum), 2) / float64(samples) / count
		clipped += float64(r.Clipped) / count / float64(rails)
	}
	return levels{number(10 * math.Log10(power)), number(20 * math.Log10(peak)), number(10 * math.Log10(dc)), number(clipped)}
}

func (l levels) String() string {
	if l.Level.missing() {
		return "silence"
	}
	return fmt.Sprintf("%.1f dBFS, peak %.1f dBFS, DC %s, %.2g%% of values clipped", l.Level, l.Peak, l.DC.format("%.1f dBFS"), 100*l.Clipped)
}

// A codeCount counts the frames of one kind.
type codeCount struct {
	Code   string `json:"code"`
	Mod    string `json:"mod"`
	FEC    string `json:"fec"`
	Frames int    `json:"frames"`
	OK     int    `json:"frames_ok"`
	spec   codes.Spec
}

func (r *infoReport) add(f *baseband.Frame) {
	i := slices.IndexFunc(r.Codes, func(c codeCount) bool { return c.spec == f.Code && c.FEC == f.FEC.String() })
	if i < 0 {
		i, r.Codes = len(r.Codes), append(r.Codes, codeCount{Code: f.Code.Name, Mod: f.Code.ModName(), FEC: f.FEC.String(), spec: f.Code})
	}
	r.Frames, r.Mirrored = r.Frames+1, r.Mirrored || f.Mirrored
	if r.Codes[i].Frames++; f.Err == nil {
		r.OK, r.Codes[i].OK = r.OK+1, r.Codes[i].OK+1
	}
}

func (r *infoReport) describe(c *capture.Capture, meter *capture.Meter, stopped error) {
	info, format := c.Info(), c.Format()
	origin := func(o iqfile.Origin) string {
		return strings.Replace(string(o), string(iqfile.FromOptions), "flags", 1)
	}
	r.Format, r.SampleType, r.Real, r.Antennas = info.Container, info.SampleType, info.Real, format.Antennas
	r.Rate, r.RateFrom = number(format.Rate), cmp.Or(origin(info.RateFrom), "assumed")
	r.Freq, r.FreqFrom = number(cmp.Or(format.Freq, math.NaN())), origin(info.FreqFrom)
	r.Samples, r.Seconds = meter.Samples, number(float64(meter.Samples)/format.Rate)
	r.Description, r.Time, r.Settings = info.Description, info.Time, info.Settings
	if c.Passband() {
		r.Carrier = number(c.Mapping().Carrier)
	}
	if r.Frames > 0 {
		r.SignalRate = number(c.SignalFormat().Rate)
	}
	r.levels = levelsOf(meter.Antennas, meter.Samples, c.Rails())
	for n := range meter.Antennas {
		r.PerAntenna = append(r.PerAntenna, levelsOf(meter.Antennas[n:n+1], meter.Samples, c.Rails()))
	}
	switch {
	case errors.Is(stopped, iqfile.ErrChecksum):
		r.Checksum = "bad"
	case !info.Checksum:
		r.Checksum = "none"
	case stopped != nil:
		r.Checksum = "unchecked"
	default:
		r.Checksum = "good"
	}
}

func (r *infoReport) rows() (rows [][]string) {
	row := func(name, format string, args ...any) {
		// Metadata is other people's text, and must not steer the terminal.
		words := strings.FieldsFunc(fmt.Sprintf(format, args...), unicode.IsControl)
		rows = append(rows, []string{name, strings.Join(words, " ")})
	}
	row("Format", "%s, %s (%s), %s", r.Format, r.SampleType, kindOf(r.Real), plural(r.Antennas, "antenna"))
	if r.Description != "" {
		row("Description", "%s", r.Description)
	}
	if !r.Time.IsZero() {
		row("Time", "%s", r.Time.Format(time.RFC3339))
	}
	row("Rate", "%s (%s)", units.FormatHz(float64(r.Rate)), r.RateFrom)
	if r.Carrier != 0 {
		row("Carrier", "%s", units.FormatHz(float64(r.Carrier)))
	} else if r.Freq.missing() {
		row("Frequency", "not stated")
	} else {
		row("Frequency", "%s (%s)", units.FormatHz(float64(r.Freq)), r.FreqFrom)
	}
	row("Length", "%d samples, %s", r.Samples, units.FormatSI(float64(r.Seconds), "s"))
	row("Level", "%v", r.levels)
	for n, l := range r.PerAntenna {
		if r.Antennas > 1 {
			row(fmt.Sprint("  antenna ", n+1), "%v", l)
		}
	}
	row("Checksum", "%s", r.Checksum)
	row("Frames", "%d found, %d good", r.Frames, r.OK)
	for _, c := range r.Codes {
		row("", "%v, FEC %s: %d found, %d good", c.spec, c.FEC, c.Frames, c.OK)
	}
	if r.Mirrored {
		row("Spectrum", "mirrored")
	}
	if r.Note != "" {
		row("Note", "%s", r.Note)
	}
	return rows
}
