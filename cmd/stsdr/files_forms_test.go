package main

import (
	"archive/tar"
	"bytes"
	"crypto/sha512"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
)

// The files here are made without the package that reads them.

// values are the numbers in a file of samples: I, Q, I, Q and so on.
type values []float32

func (s *shell) values(name string) values {
	data := s.read(name)
	v := make(values, len(data)/4)
	must(binary.Decode(data, binary.LittleEndian, v))
	return v
}

func pack(order binary.ByteOrder, fields ...any) (data []byte) {
	for _, field := range fields {
		if text, ok := field.(string); ok {
			field = []byte(text)
		}
		data = must(binary.Append(data, order, field))
	}
	return data
}

func little(fields ...any) []byte { return pack(binary.LittleEndian, fields...) }

func scaled[T int8 | uint8 | int16 | uint16 | int32 | float64](v values, scale, zero float64) (out []T) {
	for _, x := range v {
		out = append(out, T(math.Round(float64(x)*scale+zero)))
	}
	return out
}

// at returns one antenna of so many at a time in samples, from a sinc under a Hann window.
func (v values) at(t float64, antenna, antennas int) (z complex128) {
	const reach = 24
	for k := max(0, int(t)-reach+1); k <= int(t)+reach && k < len(v)/2/antennas; k++ {
		weight := 1.0
		if u := math.Pi * (t - float64(k)); u != 0 {
			weight = math.Sin(u) / u * (1 + math.Cos(u/reach)) / 2
		}
		i := 2 * (k*antennas + antenna)
		z += complex(weight*float64(v[i]), weight*float64(v[i+1]))
	}
	return z
}

// captured is an 8 MHz signal as a receiver at another rate sees it, offset Hz above its centre.
func (v values) captured(rate, offset float64) (out values) {
	for i := range int(float64(len(v)/2) * rate / 8e6) {
		z := v.at(float64(i)*8e6/rate, 0, 1) * cmplx.Rect(1, 2*math.Pi*offset*float64(i)/rate)
		out = append(out, float32(real(z)), float32(imag(z)))
	}
	return out
}

func (v values) swapped() values {
	out := slices.Clone(v)
	for pair := range slices.Chunk(out, 2) {
		slices.Reverse(pair)
	}
	return out
}

func wavFormat(kind, bits uint16, rate uint32) []byte {
	return little("fmt ", uint32(16), kind, uint16(2), rate, rate*uint32(bits)/4, bits/4, bits)
}

func sigmfMeta(datatype string, rate, freq float64, global, capture string) []byte {
	return fmt.Appendf(nil, `{"annotations": [],`+"\r\n"+`"captures": [{%s"core:frequency": %f, "core:sample_start": 0}],
		"global": {%s"core:version": "1.2.0", "core:sample_rate": %f, "core:datatype": %q}}`, capture, freq, global, rate, datatype)
}

func wide(text []byte) []byte { return little(utf16.Encode([]rune("\ufeff" + string(text)))) }

// heard returns a short reception of the file "in".
func (s *shell) heard() values {
	s.payload(1500)
	s.run("tx --in in --out sent.cf32 --mod qam16 --fec 1/2 --frame-size 500 --lead 200us",
		"channel --in sent.cf32 --out heard.cf32 --snr 25 --seed 2")
	return s.values("heard.cf32")
}

// piped runs a command with a file on standard input.
func (s *shell) piped(status int, name, line string) *shell {
	s.Helper()
	data, stdin := s.read(name), os.Stdin
	r, w, err := os.Pipe()
	if err != nil {
		s.Fatal(err)
	}
	go func() { _, _ = w.Write(data); _ = w.Close() }()
	os.Stdin = r
	defer func() { os.Stdin = stdin; _ = r.Close() }()
	return s.expect(status, line)
}

func TestOneCaptureInEveryForm(t *testing.T) {
	s := newShell(t)
	v := s.heard()
	i8, u8, i16, f32 := little(scaled[int8](v, 127, 0)), scaled[uint8](v, 127, 127.5), little(scaled[int16](v, 32767, 0)), little(v)
	meta := sigmfMeta("ci16_le", 8e6, 2.45e9, fmt.Sprintf(`"core:sha512": "%x",`, sha512.Sum512(i16)), "")
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	for name, data := range map[string][]byte{"x/x.sigmf-meta": meta, "x/x.sigmf-data": i16} {
		if err := w.WriteHeader(&tar.Header{Name: name, Size: int64(len(data))}); err != nil {
			t.Fatal(err)
		}
		must(w.Write(data))
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	for name, data := range map[string][]byte{
		"pair.sigmf-data": i16, "big.sigmf-data": pack(binary.BigEndian, scaled[uint16](v, 32767, 32768)),
		"framed.bin": little("header!", f32, "end"), "BBD_0001.TXT": wide([]byte("sample_rate=8000000\r\ncenter_frequency=2450000000\r\n")),
	} {
		s.write(name, data)
	}
	s.write("pair.sigmf-meta", meta)
	for name, data := range map[string][]byte{
		"a.CS8": i8, "запись.cu8": u8, "a.cs16": i16, "a.cfile": f32, "BBD_0001.C16": i16, "BBD_0001.C8": i8,
		"g001_2450M_8000k.cu8": u8, "gqrx_20240102_030405_2450000000_8000000_fc.raw": f32,

		"HackRF_20240102_030405Z_2450000kHz_IQ.wav": little("RIFF", uint32(0), "WAVE", wavFormat(1, 8, 0), "data", uint32(0), u8),

		"sdr.wav":  little("RIFF", uint32(48+len(i16)), "WAVEJUNK", uint32(4), "junk", wavFormat(1, 16, 8e6), "data", uint32(len(i16)), i16),
		"rf64.wav": little("RF64", int32(-1), "WAVEds64", uint32(28), uint64(72+len(f32)), uint64(len(f32)), uint64(len(v)/2), uint32(0), wavFormat(3, 32, 8e6), "data", int32(-1), f32),

		"pair.sigmf-meta":    meta,
		"big.sigmf-meta":     wide(sigmfMeta("cu16_be", 8e6, 2.45e9, "", "")),
		"framed.sigmf-meta":  little("\ufeff", sigmfMeta("cf32_le", 8e6, 2.45e9, `"core:dataset": "framed.bin", "core:trailing_bytes": 3,`, `"core:header_bytes": 7,`)),
		"x.sigmf":            archive.Bytes(),
		"c.sigmf-collection": fmt.Appendf(nil, `{"collection": {"core:version": "1.2.0", "core:streams": [{"name": "pair", "hash": "%x"}]}}`, sha512.Sum512(meta)),
	} {
		s.write(name, data)
		if got := s.run("rx --json --out out --in " + name).summary(); got["samples"] != float64(len(v)/2) {
			t.Errorf("%s has %v samples, want %d", name, got["samples"], len(v)/2)
		}
		s.arrived()
	}
	s.piped(0, "a.CS8", "rx --in - --format cs8 --out out").arrived()
	s.piped(0, "sdr.wav", "rx --in - --format wav --out out").arrived()
}

func TestOtherRatesAndCentres(t *testing.T) {
	s := newShell(t)
	v := s.heard()
	cfo := s.run("rx --in heard.cf32 --json").summary()["cfo_hz"].(float64)
	decodes := func(flags, notice string, exact bool) {
		t.Helper()
		got := s.run("rx --json --out out " + flags).summary()
		if s.says(notice); notice == "" && s.stderr != "" || exact && math.Abs(got["cfo_hz"].(float64)-cfo) > 50 {
			t.Errorf("%s: the offset is %v, want %g: %s", flags, got["cfo_hz"], cfo, s.stderr)
		}
		s.arrived()
	}
	off := v.captured(20e6, 5e6)
	s.write("off.sigmf-data", little(off))
	s.write("off.sigmf-meta", sigmfMeta("cf32_le", 20e6, 2.445e9, "", ""))
	decodes("--in off.sigmf-meta --rate 8M --freq 2.45G", "", true)
	decodes("--in off.sigmf-meta", "--rate 8MHz --freq 2.45GHz", true)
	decodes("--in off.sigmf-meta --capture-freq 910M --freq 915M --rate 8M", "", true)
	decodes("--in off.sigmf-meta --capture-freq 910M", "--freq 914.98", false)
	s.expect(exitFailed, "rx --in off.sigmf-meta --rate 4M").says("rate is 8 MHz, not 4 MHz")
	s.expect(exitUsage, "rx --in off.sigmf-meta --freq 915M").says("covers 2.435 GHz to 2.455 GHz")
	s.run("convert --in off.sigmf-meta --rate 8M --freq 2.45G --out narrow.sigmf")
	decodes("--in narrow.sigmf", "", true)
	s.write("off.sigmf-data", little(off.swapped()))
	decodes("--in off.sigmf-meta", "mirrored", true)

	for _, rate := range []float64{10e6, 16e6} {
		s.write("fast.cf32", little(v.captured(rate, 0)))
		flags := fmt.Sprintf("--capture-rate %gMHz --rate 8MHz", rate/1e6)
		decodes("--in fast.cf32", flags, true)
		s.piped(exitFailed, "fast.cf32", "rx --in - --format cf32").says("give " + flags)
		s.piped(0, "fast.cf32", "rx --in - --format cf32 --out out "+flags).arrived()
	}

	s.write("swapped.cf32", little(v.swapped()))
	if got := s.piped(0, "swapped.cf32", "rx --in - --format cf32 --out out --json").summary(); got["mirrored"] != true {
		t.Errorf("mirrored is %v", got["mirrored"])
	}
	s.arrived()
	s.run("tx --in in --rate 2M --freq 433M --out slow.sigmf-meta")
	decodes("--in slow.sigmf-meta", "", false)
	s.run("convert --in slow.sigmf-meta --rate 7.77M --out odd.sigmf-meta")
	decodes("--in odd.sigmf-meta", "rate is 2 MHz", false)
}

func TestFailuresNameTheirCause(t *testing.T) {
	s := newShell(t)
	v := s.heard()
	s.run("tx --in in --code alamouti --out two.cf32 --lead 0", "channel --in two.cf32 --tx 2 --out pair.cf32 --rx 2",
		"tx --in in --code r-golden --mod qpsk --out r.sigmf-meta --passband 8M", "convert --in heard.cf32 --out sum.sigmf-meta")
	damaged := s.read("sum.sigmf-data")
	damaged[0]++
	s.write("sum.sigmf-data", damaged)
	noise := func(gain float64) (v values) {
		for _, x := range s.values("noise.cf32") {
			v = append(v, float32(max(-1, min(1, gain*float64(x)))))
		}
		return v
	}
	s.run("channel --in sent.cf32 --out noise.cf32 --snr -30", "tx --in in --mod qam64 --out dense.cs8", "channel --in dense.cs8 --rx-level 0 --out loud.cs8",
		"tx --sound --tx 2 --out s.sigmf-meta", "channel --in s.sigmf-meta --reverse --out u.cs8", "rx --in u.cs8 --save-csi csi",
		"tx --in in --csi csi --out one.cs8")
	for name, data := range map[string][]byte{
		"signed.cu8": little(scaled[int8](noise(1), 127, 0)), "wide.cs8": little(scaled[int16](v, 32767, 0)),
		"frames.cu8": little(scaled[int8](v, 127, 0)), "frames.cs8": scaled[uint8](v, 127, 127.5),
		"zero.cs8": make([]byte, 99998), "empty.cs8": nil, "loud.cs16": little(scaled[int16](noise(5), 32767, 0)),
		"gone.sigmf-meta": sigmfMeta("ci8", 8e6, 1e9, "", ""),
	} {
		s.write(name, data)
	}
	for flags, want := range map[string]string{
		"signed.cu8":        "signed samples read as unsigned",
		"frames.cu8":        "signed samples read as unsigned",
		"frames.cs8":        "unsigned samples read as signed",
		"loud.cs8":          "clipped",
		"one.cs8":           "too few receive antennas",
		"wide.cs8":          "16 bits read as 8",
		"pair.cf32":         "give --rx 2",
		"heard.cf32 --rx 3": "give --rx 1",
		"zero.cs8":          "silent",
		"empty.cs8":         "empty",
		"loud.cs16":         "clipped",
		"noise.cf32":        "too weak",
		"gone.sigmf-meta":   "gone.sigmf-data",
		"sum.sigmf-meta":    "checksum",

		"r.sigmf-meta --passband 6M": "give --passband 8MHz",
	} {
		s.expect(exitFailed, "rx --in "+flags).says(want)
	}
	if got := s.expect(exitFailed, "info --json sum.sigmf-meta").summary(); got["checksum"] != "bad" || got["frames_ok"] != 3.0 {
		t.Errorf("info says %v", got)
	}
	s.expect(exitFailed, "convert --in sum.sigmf-meta --out copy.cs8").says("checksum")
	if _, err := os.Stat("copy.cs8"); !errors.Is(err, os.ErrNotExist) || strings.Contains(s.stdout, "samples") {
		t.Errorf("a damaged recording was copied: %v", err)
	}
}
