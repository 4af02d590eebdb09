// Package csifile stores channel estimates and calibrations as JSON; see
// docs/files.md.
package csifile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/estimation"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/textfile"
	"github.com/stsdr/stsdr/internal/vec"
)

const (
	version = 1
	maxSize = 64 << 20 // bytes; 64 × 64 paths take 18 MB
)

type label struct {
	Format  string  `json:"format"`
	Version float64 `json:"version"` // like any whole number, it may be written as 1.0
}

// load checks the label first, since another format's fields may not fit v.
func load(path, format string, v any) error {
	text, err := textfile.Read(path, maxSize)
	if err != nil {
		return err
	}
	var l label
	if err := textfile.ParseJSON(path, text, &l); err != nil {
		return err
	}
	if l.Format != format {
		return fmt.Errorf(`%s: its "format" is %q, not %q`, path, l.Format, format)
	}
	if l.Version != version {
		return fmt.Errorf("%s: it has version %g of %s, and this program reads version %d", path, l.Version, format, version)
	}
	if hasNull(text) {
		return fmt.Errorf("%s: a value is null, as when a NaN has been saved; measure again", path)
	}
	return textfile.ParseJSON(path, text, v)
}

// hasNull finds what package json would take for 0.
func hasNull(text []byte) bool {
	if !bytes.Contains(text, []byte("null")) {
		return false
	}
	tokens := json.NewDecoder(bytes.NewReader(text))
	for {
		if token, err := tokens.Token(); err != nil || token == nil {
			return err == nil
		}
	}
}

func save(path string, v any) error {
	data, err := json.Marshal(v)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return safefile.WriteFile(path, append(data, '\n'))
}

const csiFormat = "stsdr-csi"

type csiFile struct {
	label
	Direction   string          `json:"direction"`
	Noise       float32         `json:"noise"`
	Offset      float64         `json:"offset"`
	Subcarriers []float64       `json:"subcarriers"`
	H           [][][][]float32 `json:"h"` // B's antenna, A's antenna, subcarrier, then real and imaginary
}

func subcarriers() (all []float64) {
	for _, k := range ofdm.DataCarriers() {
		all = append(all, float64(k))
	}
	return all
}

// SaveCSI writes a channel estimate.
func SaveCSI(path string, csi *baseband.CSI) error {
	f := csiFile{label: label{csiFormat, version}, Direction: "downlink", Noise: csi.Noise, Offset: csi.Offset, Subcarriers: subcarriers()}
	if csi.Uplink {
		f.Direction = "uplink"
	}
	f.H = make([][][][]float32, csi.H.Rows)
	for n := range f.H {
		f.H[n] = make([][][]float32, csi.H.Cols)
		for m := range f.H[n] {
			for _, z := range csi.H.At(n, m) {
				f.H[n][m] = append(f.H[n][m], []float32{real(z), imag(z)})
			}
		}
	}
	return save(path, f)
}

// LoadCSI reads a channel estimate.
func LoadCSI(path string) (*baseband.CSI, error) {
	var f csiFile
	if err := load(path, csiFormat, &f); err != nil {
		return nil, err
	}
	csi, err := f.csi()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return csi, nil
}

func (f *csiFile) csi() (*baseband.CSI, error) {
	switch {
	case f.Direction != "uplink" && f.Direction != "downlink":
		return nil, fmt.Errorf(`"direction" is %q, not uplink or downlink`, f.Direction)
	case !slices.Equal(f.Subcarriers, subcarriers()):
		return nil, fmt.Errorf(`"subcarriers" are not the %d data subcarriers of the air format`, ofdm.Lanes)
	case f.Noise < 0 || math.Abs(f.Offset) > 0.5:
		return nil, fmt.Errorf(`"noise" %g is negative, or "offset" %g is beyond ±0.5`, f.Noise, f.Offset)
	case len(f.H) == 0 || len(f.H) > codes.MaxAntennas || len(f.H[0]) == 0 || len(f.H[0]) > codes.MaxAntennas:
		return nil, fmt.Errorf(`"h" must have 1 to %d antennas at each node`, codes.MaxAntennas)
	}
	h := codes.NewBatch(len(f.H), len(f.H[0]), ofdm.Lanes)
	for n, row := range f.H {
		if len(row) != h.Cols {
			return nil, fmt.Errorf("h[%d] has %d paths, but h[0] has %d", n, len(row), h.Cols)
		}
		for m, path := range row {
			if len(path) != ofdm.Lanes || slices.ContainsFunc(path, func(z []float32) bool { return len(z) != 2 }) {
				return nil, fmt.Errorf("h[%d][%d] is not %d pairs of numbers", n, m, ofdm.Lanes)
			}
			for lane, z := range path {
				h.At(n, m)[lane] = complex(z[0], z[1])
			}
		}
	}
	if power := vec.Energy(h.Data) / float32(len(h.Data)); !(power > 1e-12 && power < 1e12) {
		return nil, fmt.Errorf(`the mean power of "h" is %g; it should be near 1`, power)
	}
	return &baseband.CSI{H: h, Noise: f.Noise, Uplink: f.Direction == "uplink", Offset: f.Offset}, nil
}

const calibrationFormat = "stsdr-calibration"

type calibrationFile struct {
	label
	Chains []estimation.Chain `json:"chains"`
}

// SaveCalibration writes the chains of node A.
func SaveCalibration(path string, chains []estimation.Chain) error {
	return save(path, calibrationFile{label{calibrationFormat, version}, chains})
}

// LoadCalibration reads the chains of node A.
func LoadCalibration(path string) ([]estimation.Chain, error) {
	var f calibrationFile
	if err := load(path, calibrationFormat, &f); err != nil {
		return nil, err
	}
	if len(f.Chains) == 0 {
		return nil, fmt.Errorf(`%s: there are no "chains"`, path)
	}
	for m, chain := range f.Chains {
		if chain.Gain < 1e-3 || chain.Gain > 1e3 || math.Abs(chain.Delay) > ofdm.Size {
			return nil, fmt.Errorf("%s: chain %d has a gain of %g and a delay of %g samples; no radio has", path, m, chain.Gain, chain.Delay)
		}
	}
	return f.Chains, nil
}
