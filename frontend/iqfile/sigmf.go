package iqfile

import (
	"bytes"
	"cmp"
	"crypto/sha512"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path"
	"strings"
	"time"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/iqfile/internal/sample"
	"github.com/stsdr/stsdr/internal/units"
)

const (
	sigmfVersion     = "1.2.5"
	product          = "stsdr" // names our extension, recordings and annotations
	extensionVersion = "1.0.0"

	maxMetaBytes  = 64 << 20
	maxMetaValues = 4 << 20 // counted as commas
	maxCount      = 1 << 53 // of samples or bytes
)

// metadata is the part of a .sigmf-meta file that bears on its samples. Counts
// are floats because JSON Schema lets an integer be written as 2.0.
type metadata struct {
	Global   global    `json:"global"`
	Captures []capture `json:"captures"`
}

type global struct {
	Datatype      string          `json:"core:datatype"`
	Version       string          `json:"core:version"`
	Channels      *float64        `json:"core:num_channels"`
	Rate          float64         `json:"core:sample_rate,omitempty"`
	Description   string          `json:"core:description,omitempty"`
	Recorder      string          `json:"core:recorder,omitempty"`
	Hardware      string          `json:"core:hw,omitempty"`
	SHA512        string          `json:"core:sha512,omitempty"`
	Collection    string          `json:"core:collection,omitempty"`
	Dataset       string          `json:"core:dataset,omitempty"`
	MetadataOnly  bool            `json:"core:metadata_only,omitempty"`
	Offset        float64         `json:"core:offset,omitempty"`
	TrailingBytes float64         `json:"core:trailing_bytes,omitempty"`
	Extensions    []extension     `json:"core:extensions,omitempty"`
	Settings      json.RawMessage `json:"stsdr:settings,omitempty"`
}

type capture struct {
	Start       float64  `json:"core:sample_start"`
	Freq        float64  `json:"core:frequency,omitempty"`
	Time        string   `json:"core:datetime,omitempty"`
	GlobalIndex *float64 `json:"core:global_index,omitempty"`
	HeaderBytes float64  `json:"core:header_bytes,omitempty"`
}

type extension struct {
	Name     string `json:"name"`
	Version  string `json:"version"`
	Optional bool   `json:"optional"`
}

// newMetadata describes a new recording.
func newMetadata(l layout, o Options) (m metadata, err error) {
	m.Global = global{
		Datatype: l.samples.String(), Version: sigmfVersion, Channels: new(float64(l.channels)), Rate: l.rate,
		Description: o.Description, Recorder: product, Hardware: o.Hardware,
	}
	m.Captures = []capture{{Freq: l.freq}}
	if !o.Time.IsZero() {
		m.Captures[0].Time = o.Time.UTC().Format(time.RFC3339Nano)
	}
	if len(o.Settings) > 0 {
		m.Global.Extensions = []extension{{product, extensionVersion, true}}
		if m.Global.Settings, err = json.Marshal(o.Settings); err != nil {
			return m, fmt.Errorf("cannot store the settings: %w", err)
		}
	}
	return m, nil
}

// marshal gives the same text for the same recording.
func (m metadata) marshal() ([]byte, error) {
	text, err := json.MarshalIndent(struct {
		metadata
		Annotations [0]struct{} `json:"annotations"`
	}{metadata: m}, "", "  ")
	return append(text, '\n'), err
}

// openSigMF opens the recording whose metadata has the given name.
func (o *opener) openSigMF(f folder, name string, foreign bool) (*dataset, error) {
	var m metadata
	text, err := readJSON(f, name, foreign, &m)
	if err != nil {
		return nil, err
	}
	g, meta := m.Global, f.show(name)
	if err := m.check(); err != nil {
		return nil, fmt.Errorf("%s: %w", meta, err)
	}
	d := &dataset{trailing: int64(g.TrailingBytes), info: Info{Container: "SigMF archive"}, metaSum: sum(text)}
	if _, ok := f.(disk); ok {
		d.meta, d.info.Container = meta, "SigMF"
	}
	d.samples, _ = sample.Datatype(g.Datatype)
	d.channels = int(m.channels())
	if err := o.checkType(meta, d.samples); err != nil {
		return nil, err
	}
	folder, _ := path.Split(name)
	data := folder + g.Dataset
	if g.Dataset == "" {
		shown, _ := split(meta)
		data = stem(name) + shown[len(shown)-len(dataExt):]
	}
	d.name = f.show(data)
	switch d.source, d.size, err = f.open(data, foreign || g.Dataset != ""); {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s lacks its data file %s; keep the two side by side", meta, d.name)
	case err != nil:
		return nil, cannotRead(d.name, err)
	}
	if g.SHA512 != "" && !o.SkipChecksum {
		if d.sha512, err = hex.DecodeString(g.SHA512); err != nil || len(d.sha512) != sha512.Size {
			return nil, fmt.Errorf("%s: %w: core:sha512 is not 128 hexadecimal digits", meta, ErrChecksum)
		}
	}
	m.describe(d)
	m.warnOfBreaks(d)
	return d, m.placeHeaders(d)
}

func sum(data []byte) string { return fmt.Sprintf("%x", sha512.Sum512(data)) }

// describe copies to d what does not bear on the meaning of its bytes.
func (m metadata) describe(d *dataset) {
	g, first := m.Global, m.first()
	d.tune(g.Rate, first.Freq, FromMetadata)
	d.info.Description, d.info.Recorder, d.info.Hardware = g.Description, g.Recorder, g.Hardware
	d.info.Time, _ = time.Parse(time.RFC3339Nano, first.Time)
	if g.Settings != nil {
		settings := json.NewDecoder(bytes.NewReader(g.Settings))
		if settings.UseNumber(); settings.Decode(&d.info.Settings) != nil {
			d.warnf("stsdr:settings is not an object, and is ignored")
		}
	}
}

// placeHeaders finds the headers between the samples.
func (m metadata) placeHeaders(d *dataset) error {
	step, left := int64(d.step()), d.size-d.trailing
	fits := d.trailing == 0 || left >= 0
	for _, c := range m.Captures {
		if c.HeaderBytes > 0 && fits {
			at := int64(c.Start - m.origin())
			left -= int64(c.HeaderBytes)
			fits = left >= 0 && at <= left/step
			d.gaps = append(d.gaps, gap{at * step, int64(c.HeaderBytes)})
		}
	}
	if !fits {
		return fmt.Errorf("%s is a pipe, or too short for its core:header_bytes and core:trailing_bytes", d.name)
	}
	return nil
}

// warnOfBreaks reports the places where the samples are not one stream.
func (m metadata) warnOfBreaks(d *dataset) {
	var losses, retunings []string
	var lead float64 // of the global index over the sample index
	freq := m.first().Freq
	for i, c := range m.Captures {
		at := int64(c.Start - m.origin())
		if c.GlobalIndex != nil {
			if lost := *c.GlobalIndex - c.Start - lead; lost != 0 && i > 0 {
				losses = append(losses, fmt.Sprintf("core:global_index shows %.0f lost samples at sample %d", lost, at))
			}
			lead = *c.GlobalIndex - c.Start
		}
		if c.Freq != 0 && c.Freq != freq {
			retunings = append(retunings, fmt.Sprintf("the frequency changes to %s at sample %d", units.FormatHz(c.Freq), at))
			freq = c.Freq
		}
	}
	for _, breaks := range [][]string{losses, retunings} {
		if len(breaks) == 1 {
			d.warnf("%s", breaks[0])
		} else if len(breaks) > 1 {
			d.warnf("%s, and at %d later places", breaks[0], len(breaks)-1)
		}
	}
}

func (m metadata) channels() float64 { return *cmp.Or(m.Global.Channels, new(1.0)) }

func (m metadata) first() capture {
	if len(m.Captures) == 0 {
		return capture{Start: m.Global.Offset}
	}
	return m.Captures[0]
}

// origin is the index of the file's first sample. That should be core:offset,
// but some writers count from 0 regardless.
func (m metadata) origin() float64 {
	if m.first().Start < m.Global.Offset {
		return 0
	}
	return m.Global.Offset
}

func isCount(x float64) bool { return x >= 0 && x <= maxCount && x == math.Trunc(x) }

func (m metadata) check() error {
	g, channels := m.Global, m.channels()
	_, known := sample.Datatype(g.Datatype)
	switch {
	case g.Datatype == "":
		return errors.New("there is no core:datatype in global, so this is not SigMF metadata")
	case !known:
		return fmt.Errorf("core:datatype %.40q is not a SigMF datatype, such as ci8, cu8, ci16_le or cf32_le", g.Datatype)
	case channels < 1 || channels > frontend.MaxAntennas || !isCount(channels):
		return fmt.Errorf("core:num_channels is %g; it must be a whole number from 1 to %d", channels, frontend.MaxAntennas)
	case !validRate(g.Rate):
		return fmt.Errorf("core:sample_rate is %g; it must be between 1 and %g", g.Rate, maxHz)
	case !isCount(g.TrailingBytes) || !isCount(g.Offset):
		return errors.New("core:trailing_bytes and core:offset must be whole numbers from 0 to 2^53")
	case g.MetadataOnly && g.Dataset == "":
		return errors.New("core:metadata_only says that there are no samples")
	case strings.ContainsAny(g.Dataset, `/\`) || g.Dataset == "..":
		return fmt.Errorf("core:dataset %.80q must name a file in the same folder", g.Dataset)
	}
	for i, c := range m.Captures {
		switch {
		case !validFreq(c.Freq):
			return fmt.Errorf("core:frequency is %g; it must be within ±%g", c.Freq, maxHz)
		case !isCount(c.Start) || !isCount(c.HeaderBytes):
			return fmt.Errorf("capture %d: core:sample_start and core:header_bytes must be whole numbers from 0 to 2^53", i)
		case i > 0 && c.Start < m.Captures[i-1].Start:
			return fmt.Errorf("capture %d: the captures are not sorted by core:sample_start", i)
		}
	}
	return checkExtensions(g.Extensions)
}

func checkExtensions(extensions []extension) error {
	for _, e := range extensions {
		if !e.Optional {
			return fmt.Errorf("the mandatory extension %.80q is %w", e.Name, ErrUnsupported)
		}
	}
	return nil
}
