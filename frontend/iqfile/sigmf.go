package iqfile

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/textfile"
)

const (
	sigmfVersion = "1.2.5"
	maxMetaBytes = 16 << 20
)

// metadata is the part of a .sigmf-meta file that bears on its samples. Counts
// are floats because JSON Schema lets an integer be written as 2.0.
type metadata struct {
	Global   global    `json:"global"`
	Captures []capture `json:"captures"`
}

type global struct {
	Datatype      string      `json:"core:datatype"`
	Version       string      `json:"core:version"`
	Channels      *float64    `json:"core:num_channels"`
	Rate          float64     `json:"core:sample_rate,omitempty"`
	Description   string      `json:"core:description,omitempty"`
	Recorder      string      `json:"core:recorder,omitempty"`
	Dataset       string      `json:"core:dataset,omitempty"`
	MetadataOnly  bool        `json:"core:metadata_only,omitempty"`
	TrailingBytes float64     `json:"core:trailing_bytes,omitempty"`
	Extensions    []extension `json:"core:extensions,omitempty"`
}

type capture struct {
	Start       float64 `json:"core:sample_start"`
	Freq        float64 `json:"core:frequency,omitempty"`
	HeaderBytes float64 `json:"core:header_bytes,omitempty"`
}

type extension struct {
	Name     string `json:"name"`
	Optional bool   `json:"optional"`
}

// marshal returns the metadata of a new recording, the same for the same input.
func (l layout) marshal(description string) ([]byte, error) {
	text, err := json.MarshalIndent(struct {
		metadata
		Annotations [0]struct{} `json:"annotations"`
	}{metadata: metadata{
		Global: global{
			Datatype:    l.samples.sigmf,
			Version:     sigmfVersion,
			Channels:    new(float64(l.channels)),
			Rate:        l.rate,
			Description: description,
			Recorder:    "stsdr",
		},
		Captures: []capture{{Freq: l.freq}},
	}}, "", "  ")
	return append(text, '\n'), err
}

// withMetadata reads l.meta.
func (l layout) withMetadata() (layout, error) {
	m := metadata{}
	if err := textfile.ReadJSON(l.meta, maxMetaBytes, &m); err != nil {
		return l, err
	}
	if err := cmp.Or(m.checkValid(), m.checkSupported()); err != nil {
		return l, fmt.Errorf("%s: %w", l.meta, err)
	}
	stated := typeNamed(m.Global.Datatype)
	if l.samples != nil && l.samples != stated {
		return l, usagef("%s says that its samples are %s, not %s; leave the format out", l.meta, stated.sigmf, l.samples.sigmf)
	}
	if !isFile(l.data) {
		return l, fmt.Errorf("%s lacks its data file %s; keep the two side by side, under the same name", l.meta, l.data)
	}
	l.samples, l.channels = stated, int(m.channels())
	l.rate, l.freq = cmp.Or(m.Global.Rate, l.rate), cmp.Or(m.freq(), l.freq)
	return l, nil
}

func (m metadata) channels() float64 {
	if m.Global.Channels == nil {
		return 1
	}
	return *m.Global.Channels
}

// freq is the carrier at the start of the recording.
func (m metadata) freq() float64 {
	if len(m.Captures) == 0 {
		return 0
	}
	return m.Captures[0].Freq
}

var datatypePattern = regexp.MustCompile(`^[cr]((f32|f64|i32|i16|u32|u16)_[lb]e|i8|u8)$`)

func (m metadata) checkValid() error {
	g, channels := m.Global, m.channels()
	switch {
	case g.Datatype == "":
		return errors.New("there is no core:datatype in global, so this is not SigMF metadata")
	case !datatypePattern.MatchString(g.Datatype):
		return fmt.Errorf("core:datatype %.40q is not a SigMF datatype, such as ci8, cu8, ci16_le or cf32_le", g.Datatype)
	case channels < 1 || channels > frontend.MaxAntennas || channels != math.Trunc(channels):
		return fmt.Errorf("core:num_channels is %g; it must be a whole number from 1 to %d", channels, frontend.MaxAntennas)
	case !validRate(g.Rate):
		return fmt.Errorf("core:sample_rate is %g; it must be between 1 and %g", g.Rate, maxHz)
	case !validFreq(m.freq()):
		return fmt.Errorf("core:frequency is %g; it must be within ±%g", m.freq(), maxHz)
	}
	return nil
}

// checkSupported refuses whatever would give the bytes another meaning than
// the one that they are read with.
func (m metadata) checkSupported() error {
	g := m.Global
	switch {
	case g.MetadataOnly:
		return errors.New("core:metadata_only says that there are no samples")
	case strings.HasPrefix(g.Datatype, "r"):
		return fmt.Errorf("the samples are real (%s), not IQ, which is %w", g.Datatype, ErrUnsupported)
	case typeNamed(g.Datatype) == nil:
		return fmt.Errorf("core:datatype %s is %w; convert the samples to one of %s", g.Datatype, ErrUnsupported, typeNames())
	case g.Dataset != "":
		return fmt.Errorf("core:dataset is %w; if %q holds only samples, open it as a raw file", ErrUnsupported, g.Dataset)
	case g.TrailingBytes != 0:
		return fmt.Errorf("core:trailing_bytes is %w; the data file must hold only samples", ErrUnsupported)
	}
	for _, c := range m.Captures {
		if c.HeaderBytes != 0 {
			return fmt.Errorf("core:header_bytes is %w; the data file must hold only samples", ErrUnsupported)
		}
	}
	for _, e := range g.Extensions {
		if !e.Optional {
			return fmt.Errorf("the mandatory extension %q is %w", e.Name, ErrUnsupported)
		}
	}
	return nil
}
