package iqfile_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha512"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/ulikunitz/xz"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/frontendtest"
)

// pack joins strings, and numbers in the given byte order.
func pack(order binary.ByteOrder, values ...any) string {
	var b []byte
	for _, v := range values {
		if s, ok := v.(string); ok {
			v = []byte(s)
		}
		var err error
		if b, err = binary.Append(b, order, v); err != nil {
			panic(err)
		}
	}
	return string(b)
}

func little(values ...any) string { return pack(binary.LittleEndian, values...) }
func sha(text string) string      { return fmt.Sprintf("%x", sha512.Sum512([]byte(text))) }
func wide(text string) string     { return little(utf16.Encode([]rune(text))) }

// numbers holds 0.5, −1, 0 and −0.25 in each type but u8, which has no exact 0.
var numbers = map[string]any{
	"i8": []int8{64, -128, 0, -32}, "i16": []int16{1 << 14, -1 << 15, 0, -1 << 13}, "i32": []int32{1 << 30, -1 << 31, 0, -1 << 29},
	"u16": []uint16{0xC000, 0, 0x8000, 0x6000}, "u32": []uint32{0xC000 << 16, 0, 0x8000 << 16, 0x6000 << 16},
	"f32": []float32{0.5, -1, 0, -0.25}, "f64": []float64{0.5, -1, 0, -0.25},
}

var (
	asIQ   = [][]complex64{{0.5 - 1i, -0.25i}}
	asReal = [][]complex64{{0.5, 0}, {-1, -0.25}}
	cs8    = little(numbers["i8"])
	cs16   = little(numbers["i16"])
)

func wantSamples(t *testing.T, r *iqfile.Reader, want [][]complex64) {
	t.Helper()
	got, err := readAll(r)
	must(t, err)
	wantEqual(t, got, want)
}

func write(t *testing.T, o iqfile.Options, path string, samples [][]complex64) {
	t.Helper()
	o.Antennas = len(samples)
	w := create(t, o, path)
	must(t, w.Write(samples))
	must(t, w.Close())
}

func wantWarning(t *testing.T, r *iqfile.Reader, words string) {
	t.Helper()
	if got := strings.Join(r.Info().Warnings, "\n"); !strings.Contains(got, words) || words == "" && got != "" {
		t.Errorf("got warnings %q, want %q", got, words)
	}
}

func TestEveryDatatype(t *testing.T) {
	check := func(datatype, data string, want [][]complex64) {
		t.Run(datatype, func(t *testing.T) {
			more := fmt.Sprintf(`,"core:num_channels":%d.0,"core:sha512":%q`, len(want), sha(data))
			inFolder(t, map[string]string{"a b.sigmf-meta": meta(datatype, more), "a b.sigmf-data": data})
			o := iqfile.Options{Real: datatype[0] == 'r'}
			wantSamples(t, open(t, o, "a b"), want)
			o.Format = datatype
			write(t, o, "b.sigmf-meta", want)
			wantEqual(t, content(t, "b.sigmf-data"), data)
			wantEqual(t, strings.Contains(content(t, "b.sigmf-meta"), sha(data)), true)
		})
	}
	for name, values := range numbers {
		for suffix, order := range map[string]binary.ByteOrder{"_le": binary.LittleEndian, "_be": binary.BigEndian} {
			if name == "i8" {
				suffix = ""
			}
			check("c"+name+suffix, pack(order, values), asIQ)
			check("r"+name+suffix, pack(order, values), asReal)
		}
	}
	check("cu8", "\xff\x00", [][]complex64{{1 - 1i}})
	check("ru8", "\xff\x00", [][]complex64{{1, -1}})
}

const oddMetadata = `{"global":{"core:datatype":"ci8","core:dataset":"b.bin","core:trailing_bytes":3,"core:offset":10,"core:sha512":"%s"},
"captures":[{"core:sample_start":10,"core:header_bytes":5,"core:frequency":1e9,"core:global_index":500},
{"core:sample_start":11.0,"core:header_bytes":1,"core:frequency":2e9,"core:global_index":508}]}`

func TestHeadersBreaksAndChecksum(t *testing.T) {
	data := "HEAD:" + cs8[:2] + "h" + cs8[2:] + "END"
	inFolder(t, map[string]string{"a.sigmf-meta": fmt.Sprintf(oddMetadata, sha(data)), "b.bin": data})
	r := open(t, iqfile.Options{}, "a")
	wantEqual(t, r.Len(), int64(2))
	wantSamples(t, r, asIQ)
	wantWarning(t, r, "7 lost samples at sample 1")
	wantWarning(t, r, "frequency changes to")
	wantEqual(t, slices.Contains(iqfile.Files([]string{"a"}), "b.bin"), true)

	must(t, os.WriteFile("b.bin", []byte(strings.Replace(data, "END", "end", 1)), 0o600))
	got, err := readAll(open(t, iqfile.Options{}, "a"))
	wantEqual(t, got, asIQ)
	wantEqual(t, errors.Is(err, iqfile.ErrChecksum), true)
	wantSamples(t, open(t, iqfile.Options{SkipChecksum: true}, "a"), asIQ)
}

func TestLongChecksum(t *testing.T) {
	inFolder(t, nil)
	x := [][]complex64{signal(300001, 0.1)}
	write(t, iqfile.Options{}, "a.sigmf-meta", x)
	data := content(t, "a.sigmf-data")
	wantEqual(t, strings.Contains(content(t, "a.sigmf-meta"), sha(data)), true)
	wantSamples(t, open(t, iqfile.Options{}, "a"), x)
	must(t, os.WriteFile("a.sigmf-data", []byte(data[:len(data)-8]), 0o600))
	_, err := readAll(open(t, iqfile.Options{}, "a"))
	wantEqual(t, errors.Is(err, iqfile.ErrChecksum), true)
}

func TestNamesStayInTheirFolder(t *testing.T) {
	inFolder(t, map[string]string{"outside": cs8})
	must(t, os.Mkdir("in", 0o700))
	must(t, os.WriteFile("in/a.sigmf-meta", []byte(meta("ci8", `,"core:dataset":"link"`)), 0o600))
	if err := os.Symlink("../outside", "in/link"); err != nil && runtime.GOOS != "windows" {
		t.Fatal(err)
	}
	_, err := iqfile.Open([]string{"in/a"}, iqfile.Options{})
	wantError(t, err, nil, "link")
}

// tarOf takes names and contents in turn.
func tarOf(tb testing.TB, files ...string) string {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	for file := range slices.Chunk(files, 2) {
		must(tb, w.WriteHeader(&tar.Header{Name: file[0], Size: int64(len(file[1]))}))
		_, err := io.WriteString(w, file[1])
		must(tb, err)
	}
	must(tb, w.Close())
	return b.String()
}

// archivesOf returns one archive of each kind, by extension.
func archivesOf(tb testing.TB, files ...string) map[string]string {
	var zipped, gzipped, xzipped bytes.Buffer
	z := zip.NewWriter(&zipped)
	for file := range slices.Chunk(files, 2) {
		w, err := z.Create(file[0])
		must(tb, err)
		_, err = io.WriteString(w, file[1])
		must(tb, err)
	}
	must(tb, z.Close())
	x, err := xz.WriterConfig{DictCap: 1 << 16}.NewWriter(&xzipped)
	must(tb, err)
	plain := tarOf(tb, files...)
	for _, w := range []io.WriteCloser{x, gzip.NewWriter(&gzipped)} {
		_, err = io.WriteString(w, plain)
		must(tb, errors.Join(err, w.Close()))
	}
	return map[string]string{".sigmf": plain, ".SIGMF.GZ": gzipped.String(), ".sigmf.xz": xzipped.String(), ".sigmf.zip": zipped.String()}
}

func collectionOf(streams string) string {
	return `{"collection":{"core:version":"1.2.5","core:streams":[` + streams + `]}}`
}

func TestCollectionsAndArchives(t *testing.T) {
	first, second := meta("ci8", `,"core:sha512":"`+sha(cs8)+`"`), meta("ci16_le", "")
	list := collectionOf(fmt.Sprintf(`{"name":"y","hash":%q},["x",%q]`, sha(first), sha(second)))
	both := [][]complex64{asIQ[0], {0, 0}}
	files := map[string]string{"c.sigmf-collection": list, "y.sigmf-meta": first, "y.sigmf-data": cs8, "x.sigmf-meta": second, "x.sigmf-data": little(int64(0))}
	inFolder(t, files)
	r := open(t, iqfile.Options{}, "c.sigmf-collection")
	wantSamples(t, r, both)
	wantWarning(t, r, "")
	wantEqual(t, len(iqfile.Files([]string{"c.sigmf-collection"})), len(files))
	must(t, os.WriteFile("x.sigmf-meta", []byte(second+"\r\n"), 0o600))
	wantWarning(t, open(t, iqfile.Options{}, "c.sigmf-collection"), "has changed since")

	for ext, data := range archivesOf(t, "./y/y.sigmf-data", cs8, "y/._y.sigmf-meta", "\x00", "y/y.sigmf-meta", first,
		"x.sigmf-meta", second, "x.sigmf-data", files["x.sigmf-data"], "c.sigmf-collection", list) {
		inFolder(t, map[string]string{"録音" + ext: data, "cut" + ext: data[:len(data)/2+1]})
		wantSamples(t, open(t, iqfile.Options{}, "録音"+ext), both)
		wantSamples(t, open(t, iqfile.Options{}, "録音"+ext+"#y"), asIQ)
		wantEqual(t, iqfile.Files([]string{"録音" + ext + "#y"}), []string{"録音" + ext})
		_, err := iqfile.Open([]string{"cut" + ext}, iqfile.Options{})
		wantError(t, err, nil, "cut")
	}
}

func TestWrittenArchive(t *testing.T) {
	inFolder(t, nil)
	write(t, iqfile.Options{Format: "cs8"}, "запись 1.sigmf", asIQ)
	entries := tar.NewReader(strings.NewReader(content(t, "запись 1.sigmf")))
	for _, want := range [][2]string{{"запись 1.sigmf-data", cs8}, {"запись 1.sigmf-meta", sha(cs8)}} {
		h, err := entries.Next()
		must(t, err)
		data, err := io.ReadAll(entries)
		must(t, err)
		wantEqual(t, h.Name, want[0])
		wantEqual(t, strings.Contains(string(data), want[1]), true)
	}
	_, err := entries.Next()
	wantEqual(t, err, io.EOF)
}

func chunk(id, body string) string { return little(id, uint32(len(body)), body, "\x00"[:len(body)&1]) }
func riff(chunks ...string) string { return chunk("RIFF", "WAVE"+strings.Join(chunks, "")) }

func format(tag, channels, bits uint16, rate uint32, more ...any) string {
	frame := channels * bits / 8
	return chunk("fmt ", little(tag, channels, rate, rate*uint32(frame), frame, bits)+little(more...))
}

var (
	pcm16    = format(1, 2, 16, 2e6)
	auxi     = chunk("auxi", little(make([]byte, 32), uint32(100e6), make([]byte, 32)))
	hackrf   = little("RIFF", uint32(0), "WAVE", format(1, 2, 8, 0), "data", uint32(0), "\xc0\x00\x80\x60")
	wavFiles = []struct {
		name, data string
		rate, freq float64
	}{
		{"HackRF_20240101_120000Z_433920kHz_IQ.wav", hackrf, 0, 433.92e6},
		{"SDRSharp_20240101_120000Z_7100000Hz_IQ.WAV", riff(chunk("JUNK", "odd"), pcm16, chunk("data", cs16), chunk("LIST", "INFO")), 2e6, 7.1e6},
		{"auxi.wav", riff(pcm16, auxi, chunk("data", cs16)), 2e6, 100e6},
		{"after.wav", riff(pcm16, chunk("data", cs16), auxi), 2e6, 100e6},
		{"xml.wav", riff(pcm16, chunk("auxi", wide(`<?xml version="1.0"?><Definition RadioCenterFreq="5800000000"/>`+"\x00")), chunk("data", cs16)), 2e6, 5.8e9},
		{"24.wav", riff(format(1, 2, 24, 5), chunk("data", "\x00\x00\x40\x00\x00\x80\x00\x00\x00\x00\x00\xe0")), 5, 0},
		{"32.wav", riff(format(1, 2, 32, 5), chunk("data", little(numbers["i32"]))), 5, 0},
		{"64.wav", riff(format(3, 2, 64, 5), chunk("data", little(numbers["f64"]))), 5, 0},
		{"extensible.wav", riff(format(0xFFFE, 2, 32, 5, uint16(22), uint16(32), uint32(3), "\x03\x00\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71"),
			chunk("data", little(numbers["f32"]))), 5, 0},
		{"a.rf64", little("RF64", int32(-1), "WAVE", chunk("ds64", little([]uint64{96, 8, 2}, uint32(0))), pcm16, "data", int32(-1), cs16, chunk("LIST", "INFO")), 2e6, 0},
		{"sox.wav", riff(pcm16) + little("data", uint32(0x7FFFF000), cs16), 2e6, 0},
		{"misnamed.cs8", riff(pcm16, chunk("data", cs16)), 2e6, 0},
	}
)

func feedStdin(t *testing.T, data string) {
	feed := pipeToStdin(t)
	_, err := feed.WriteString(data)
	must(t, errors.Join(err, feed.Close()))
}

func TestWAV(t *testing.T) {
	for _, c := range wavFiles {
		t.Run(c.name, func(t *testing.T) {
			inFolder(t, map[string]string{c.name: c.data})
			r := open(t, iqfile.Options{}, c.name)
			wantEqual(t, r.Format(), frontend.Format{Antennas: 1, Rate: c.rate, Freq: c.freq})
			wantEqual(t, r.Len(), int64(2))
			wantSamples(t, r, asIQ)
			wantSamples(t, open(t, iqfile.Options{Real: true}, c.name), asReal)
			feedStdin(t, c.data)
			wantSamples(t, open(t, iqfile.Options{Format: "wav"}, "-"), asIQ)
		})
	}
}

func TestDamagedWAV(t *testing.T) {
	cut := riff(pcm16) + little("data", uint32(12), cs16)
	inFolder(t, map[string]string{"cut.wav": cut, "killed.wav": hackrf, "wrapped.wav": riff(pcm16, chunk("data", cs16))})
	feedStdin(t, cut)
	for _, path := range []string{"cut.wav", "-"} {
		got, err := readAll(open(t, iqfile.Options{Format: "wav"}, path))
		wantEqual(t, got, asIQ)
		wantError(t, err, iqfile.ErrTruncated, "before the length in its WAV header")
	}
	wantWarning(t, open(t, iqfile.Options{}, "killed.wav"), "counts 0 of 4 bytes")
	feedStdin(t, cut)
	_, err := readAll(open(t, iqfile.Options{Format: "cs16"}, "-"))
	wantError(t, err, nil, "begins with a WAV header")

	must(t, os.Truncate("wrapped.wav", 44+8+1<<32)) // sparse
	wantEqual(t, open(t, iqfile.Options{}, "wrapped.wav").Len(), int64(2+1<<30))
}

func TestWrittenWAV(t *testing.T) {
	inFolder(t, nil)
	for name, want := range map[string][2]string{
		"":     {pcm16, cs16},
		"cu8":  {format(1, 2, 8, 2e6), "\xc0\x00\x80\x60"},
		"cf32": {format(3, 2, 32, 2e6, uint16(0)), little(numbers["f32"])},
	} {
		write(t, iqfile.Options{Format: name, Rate: 2e6, Freq: 100e6}, "a.wav", asIQ)
		got := content(t, "a.wav")
		wantEqual(t, got, chunk("RIFF", got[8:]))
		wantEqual(t, strings.Contains(got, want[0]) && strings.HasSuffix(got, chunk("data", want[1])), true)
	}
	write(t, iqfile.Options{Rate: 2e6, Real: true}, "a.wav", asReal)
	_, err := iqfile.Open([]string{"a.wav"}, iqfile.Options{})
	wantEqual(t, errors.Is(err, iqfile.ErrReal), true)
	wantSamples(t, open(t, iqfile.Options{Real: true}, "a.wav"), asReal)
}

func TestTuning(t *testing.T) {
	for _, c := range []struct {
		name, sidecar, data string
		rate, freq          float64
		from                iqfile.Origin
	}{
		{"gqrx_20240101_120000_145500000_1800000_fc.raw", "", little(numbers["f32"]), 1.8e6, 145.5e6, iqfile.FromName},
		{"g001_433.92M_250k.Complex16S", "", cs8, 250e3, 433.92e6, iqfile.FromName},
		{"x_2.45GHz_8Msps.CFILE", "", little(numbers["f32"]), 8e6, 2.45e9, iqfile.FromName},
		{"first_10k.cs8", "", cs8, 7, 9, iqfile.FromOptions},
		{"A.C16", "center_frequency=433920000\nsample_rate=500000\n", cs16, 5e5, 433.92e6, iqfile.FromSidecar},
		{"A.c8", wide("\uFEFFsample_rate = 500000.0\r\nlatitude=1\r\ncenter_frequency=433920000"), cs8, 5e5, 433.92e6, iqfile.FromSidecar},
	} {
		inFolder(t, map[string]string{c.name: c.data, "A.TXT": c.sidecar})
		r := open(t, iqfile.Options{Rate: 7, Freq: 9}, c.name)
		wantSamples(t, r, asIQ)
		wantEqual(t, r.Format(), frontend.Format{Antennas: 1, Rate: c.rate, Freq: c.freq})
		wantEqual(t, [2]iqfile.Origin{r.Info().RateFrom, r.Info().FreqFrom}, [2]iqfile.Origin{c.from, c.from})
		wantEqual(t, open(t, iqfile.Options{Rate: 7, Freq: 9, Override: true}, c.name).Format(), frontend.Format{Antennas: 1, Rate: 7, Freq: 9})
	}
	write(t, iqfile.Options{Rate: 5e5, Freq: 1e9}, "B.C16", asIQ)
	wantEqual(t, content(t, "B.C16")+content(t, "B.TXT"), cs16+"center_frequency=1000000000\r\nsample_rate=500000\r\n")
	wantEqual(t, iqfile.Files([]string{"B.C16"}), []string{"B.C16", "B.TXT"})
}

func TestRefusedFiles(t *testing.T) {
	m, data := meta("ci8", ""), chunk("data", "")
	var many []string
	for i := range 10001 {
		many = append(many, fmt.Sprint(i), "")
	}
	var huge strings.Builder
	must(t, tar.NewWriter(&huge).WriteHeader(&tar.Header{Name: "a.sigmf-meta", Size: 1 << 40}))
	for _, c := range []struct{ name, data, want string }{
		{"a.sigmf", huge.String(), "metadata is over the limit"},
		{"a.sigmf.xz", "\xfd7zXZ\x00\x00\x04\xe6\xd6\xb4\x46\x02\x00\x21\x01\x28", "dictionary is over the limit"},
		{"a.sigmf", tarOf(t, "../a.sigmf-meta", m), "reaches outside"},
		{"a.sigmf", tarOf(t, "/a.sigmf-meta", m), "reaches outside"},
		{"a.sigmf", tarOf(t, "a.sigmf-meta", m), "lacks its data file a.sigmf#a.sigmf-data"},
		{"a.sigmf", tarOf(t, "a.sigmf-meta", m, "b.sigmf-meta", m), "as in a.sigmf#a"},
		{"a.sigmf", tarOf(t, "a", "", "./a", ""), "twice"},
		{"a.sigmf", tarOf(t, many...), "limit of 10000 entries"},
		{"a.sigmf", "", "holds no .sigmf-meta"},
		{"a.sigmf-meta", strings.Repeat(",", 5<<20), "over the limit"},
		{"a.sigmf-collection", collectionOf(`["../x",""]`), "in the collection's folder"},
		{"a.sigmf-collection", collectionOf(strings.Repeat(`["x",""],`, 64) + `["x",""]`), "1 to 64"},
		{"a.sigmf-collection", collectionOf(`5`), "a name and a hash"},
		{"a.wav", riff(strings.Repeat(chunk("JUNK", ""), 1024)), "limit of 1024 chunks"},
		{"a.wav", riff(little("JUNK", uint32(1<<30))), "limit of 16777216 bytes"},
		{"a.wav", riff(format(1, 130, 8, 1), data), "limit of 64"},
		{"a.wav", riff(format(1, 1, 16, 1), data), "not IQ"},
		{"a.wav", riff(format(0x55, 2, 16, 1), data), "neither PCM nor float"},
		{"a.wav", riff(data), "no fmt chunk"},
		{"a.cfile", "\x09\x07\x02\x00\x04strt\x0b\x00\x00\x00\x00\x00\x00\x00\x96\x09\x07\x02\x00\x07rx_rate\x04", "GNU Radio"},
		{"bad.C8", "", `sample_rate is "500,000"`},
	} {
		inFolder(t, map[string]string{c.name: c.data, "bad.TXT": "sample_rate=500,000"})
		if _, err := iqfile.Open([]string{c.name}, iqfile.Options{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got error %v, want %q", err, c.want)
		}
	}
}

func TestFullDisk(t *testing.T) {
	if runtime.GOOS != "linux" {
		return // only Linux has /dev/full
	}
	for full, path := range map[string]string{
		"a.sigmf-data": "a.sigmf-meta", "a.sigmf-meta": "a.sigmf-meta", "a.TXT": "a.C8", "a.wav": "a.wav", "a.sigmf-collection": "a.sigmf-collection",
	} {
		inFolder(t, nil)
		must(t, os.Symlink("/dev/full", full))
		w, err := iqfile.Create([]string{path}, iqfile.Options{Rate: 1})
		if err == nil {
			err = errors.Join(w.Write(asIQ), w.Close())
		}
		wantError(t, err, nil, "cannot write "+full+": no space")
		entries, err := os.ReadDir(".")
		must(t, err)
		wantEqual(t, len(entries), 1)
	}
}

func TestConstantMemory(t *testing.T) {
	inFolder(t, nil)
	x := frontendtest.Buffers(2, 1<<14)
	for _, path := range []string{"a.sigmf", "a.wav", "a.sigmf-collection"} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		w := create(t, iqfile.Options{Format: "cf32", Antennas: 2, Rate: 1}, path)
		for range 96 { // 24 MiB
			must(t, w.Write(x))
		}
		must(t, w.Close())
		r := open(t, iqfile.Options{}, path)
		var err error
		for err == nil {
			_, err = r.Read(x)
		}
		wantEqual(t, err, io.EOF)
		if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 6<<20 {
			t.Errorf("%s took %d bytes", path, after.TotalAlloc-before.TotalAlloc)
		}
	}
}
