package iqfile_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/iqfile"
)

func meta(datatype, more string) string {
	return `{"global":{"core:version":"1.2.5","core:datatype":"` + datatype + `"` + more + `},"captures":[],"annotations":[]}`
}

func TestStoredSample(t *testing.T) {
	samples := [][]complex64{{0.5 - 0.5i, -1 + 127i/128}, {0.25, 1i / 128}}
	for _, path := range []string{"testdata/pair", "testdata/pair.sigmf-meta", "testdata/pair.sigmf-data"} {
		r := open(t, iqfile.Options{Antennas: 1, Rate: 5, Freq: 6}, path)
		wantEqual(t, r.Format(), frontend.Format{Antennas: 2, Rate: 8e6, Freq: 2.45e9})
		got, err := readAll(r)
		must(t, err)
		wantEqual(t, got, samples)
	}
	base := filepath.Join(t.TempDir(), "pair")
	o := iqfile.Options{Format: "cs8", Antennas: 2, Rate: 8e6, Freq: 2.45e9, Description: "Two samples on two antennas", SkipChecksum: true}
	w := create(t, o, base+".sigmf-meta")
	must(t, w.Write(samples))
	must(t, w.Close())
	for _, ext := range []string{".sigmf-meta", ".sigmf-data"} {
		wantEqual(t, content(t, base+ext), content(t, "testdata/pair"+ext))
	}
}

func TestOptionsFillInMetadata(t *testing.T) {
	inFolder(t, map[string]string{
		"a.sigmf-data": "1234",
		"a.sigmf-meta": "\uFEFF" + meta("ci8", `,"core:extensions":[{"name":"x","version":"1.0.0","optional":true}]`),
	})
	wantEqual(t, open(t, iqfile.Options{Antennas: 2, Rate: 5, Freq: 6}, "a").Format(), frontend.Format{Antennas: 1, Rate: 5, Freq: 6})
	_, err := iqfile.Open([]string{"a"}, iqfile.Options{Format: "cf32"})
	wantError(t, err, iqfile.ErrUsage, "are ci8, not cf32_le")
}

var refusedMetadata = []struct {
	text, want string
	kind       error
}{
	{"{\n,", "line 2", nil},
	{"null", "no core:datatype", nil},
	{meta("cf32", ""), "not a SigMF datatype", nil},
	{meta("ci8", `,"core:num_channels":0`), "from 1 to 64", nil},
	{meta("ci8", `,"core:num_channels":65`), "from 1 to 64", nil},
	{meta("ci8", `,"core:num_channels":1.5`), "whole number", nil},
	{meta("ci8", `,"core:sample_rate":"8M"`), "core:sample_rate should be", nil},
	{meta("ci8", `,"core:sample_rate":-1`), "core:sample_rate is -1", nil},
	{meta("ci8", `,"core:metadata_only":true`), "no samples", nil},
	{meta("rf32_le", ""), "not IQ", iqfile.ErrUnsupported},
	{meta("ci24_le", ""), "not a SigMF datatype", nil},
	{meta("ci8_le", ""), "not a SigMF datatype", nil},
	{meta("ci8", `,"core:dataset":"b.bin"`), "lacks its data file b.bin", nil},
	{meta("ci8", `,"core:dataset":"../b.bin"`), "in the same folder", nil},
	{meta("ci8", `,"core:trailing_bytes":4`), "too short", nil},
	{meta("ci8", `,"core:trailing_bytes":-4`), "whole numbers", nil},
	{meta("ci8", `,"core:sha512":"12"`), "128 hexadecimal", nil},
	{`{"global":{"core:datatype":"ci8"},"captures":[{"core:sample_start":4},{}]}`, "not sorted", nil},
	{meta("ci8", `,"core:extensions":[{"name":"x","optional":false}]`), `extension "x"`, iqfile.ErrUnsupported},
	{`{"global":{"core:datatype":"ci8"},"captures":[{},{"core:header_bytes":4}]}`, "core:header_bytes", nil},
}

func TestRefusedMetadata(t *testing.T) {
	for _, c := range refusedMetadata {
		inFolder(t, map[string]string{"a.sigmf-meta": c.text, "a.sigmf-data": ""})
		_, err := iqfile.Open([]string{"a"}, iqfile.Options{})
		wantError(t, err, c.kind, c.want)
	}
}

// The lengths are published with the recordings; the levels come from a Python script.
func TestOtherPeoplesRecordings(t *testing.T) {
	const folder = "../../../shared/iq/"
	if _, err := os.Stat(folder); err != nil {
		t.Skip("the third-party recordings are missing:", err)
	}
	for _, c := range []struct {
		name   string
		length int
		dBFS   float64
	}{
		{"dot11n_6.5mbps.cs16", 169040, -30.7655},
		{"dot11n_65mbps.cs16", 16080, -32.3492},
		{"modes1.cu8", 356868, -14.1926},
		{"rtlsdr_868.950M_1M6_samples2.cu8", 1048576, -15.7152},
		{"bpsk_01.sigmf-data", 32768, -10.2932},
		{"sigmf_logo", 288000, -15.6858},
	} {
		r := open(t, iqfile.Options{Real: c.name == "sigmf_logo"}, folder+c.name)
		got, err := readAll(r)
		must(t, err)
		wantEqual(t, r.Diagnose(), "")
		var energy float64
		for _, v := range got[0] {
			energy += float64(real(v)*real(v) + imag(v)*imag(v))
		}
		level := 10 * math.Log10(energy/float64(c.length))
		if len(got[0]) != c.length || !(math.Abs(level-c.dBFS) < 0.001) {
			t.Errorf("%s: %d samples at %.4f dBFS, want %d at %.4f", c.name, len(got[0]), level, c.length, c.dBFS)
		}
	}
	_, err := iqfile.Open([]string{folder + "sigmf_logo"}, iqfile.Options{})
	wantError(t, err, iqfile.ErrUnsupported, "not IQ")
	wantEqual(t, errors.Is(err, iqfile.ErrReal), true)
	wantEqual(t, open(t, iqfile.Options{}, folder+"rtlsdr_868.950M_1M6_samples2.cu8").Format(), frontend.Format{Antennas: 1, Rate: 1.6e6, Freq: 868.95e6})
}
