package iqfile_test

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/frontendtest"
)

func TestRawSamplesAndTruncation(t *testing.T) {
	for _, c := range []struct {
		name, bytes string
		want        [][]complex64
	}{
		{"a.cs8", "\x40\x80", [][]complex64{{0.5 - 1i}}},
		{"a.cs8", "\x40\x00\x00\x40\xc0\x00\x00\xc0", [][]complex64{{0.5, -0.5}, {0.5i, -0.5i}}},
		{"a.CU8", "\xff\x00", [][]complex64{{1 - 1i}}},
		{"a.cs16", "\x00\x40\xff\xff", [][]complex64{{0.5 - 1i/32768}}},
		{"a.cf32", "\x00\x00\x80\x3f\x00\x00\x00\xc0", [][]complex64{{1 - 2i}}},
	} {
		for spare := range len(c.bytes) / len(c.want[0]) {
			inFolder(t, map[string]string{c.name: c.bytes + c.bytes[:spare]})
			r := open(t, iqfile.Options{Antennas: len(c.want)}, c.name)
			wantEqual(t, r.Len(), int64(len(c.want[0])))
			got, err := readAll(r)
			wantEqual(t, got, c.want)
			if spare == 0 {
				must(t, err)
			} else {
				wantError(t, err, iqfile.ErrTruncated, c.name+" ends inside a sample")
			}
		}
	}
}

func TestFileThatShrinks(t *testing.T) {
	for format, want := range map[string]int{"cs8": 8, "cf32": 2} {
		inFolder(t, map[string]string{"a": strings.Repeat("x", 80)})
		r := open(t, iqfile.Options{Format: format}, "a")
		must(t, os.Truncate("a", 16))
		got, err := readAll(r)
		wantEqual(t, len(got[0]), want)
		wantError(t, err, iqfile.ErrTruncated, "shrank")
	}
}

func pipeToStdin(t *testing.T) (feed *os.File) {
	t.Helper()
	stdin, feed, err := os.Pipe()
	must(t, err)
	saved := os.Stdin
	os.Stdin = stdin
	t.Cleanup(func() {
		os.Stdin = saved
		must(t, stdin.Close())
	})
	return feed
}

func TestPipeGivesWhatIsThere(t *testing.T) {
	feed := pipeToStdin(t)
	r, dst := open(t, iqfile.Options{Format: "ci8"}, "-"), frontendtest.Buffers(1, 100)
	wantEqual(t, r.Len(), int64(-1))
	for _, step := range []struct {
		bytes string
		want  []complex64
	}{{"\x40\x00\x20", []complex64{0.5}}, {"\x40\x00\x80", []complex64{0.25 + 0.5i, -1i}}} {
		_, err := feed.WriteString(step.bytes)
		must(t, err)
		n, err := r.Read(dst)
		must(t, err)
		wantEqual(t, dst[0][:n], step.want)
	}
	must(t, feed.Close())
	_, err := r.Read(dst)
	wantError(t, err, io.EOF, "EOF")
}

func TestPipeShorterThanOtherAntenna(t *testing.T) {
	inFolder(t, map[string]string{"a": "1234"})
	must(t, pipeToStdin(t).Close())
	_, err := readAll(open(t, iqfile.Options{Format: "cs8"}, "a", "-"))
	wantError(t, err, iqfile.ErrTruncated, "standard input ends after 0 samples, but a goes on")
}

func TestBadFiles(t *testing.T) {
	inFolder(t, map[string]string{
		"a.cs8": "12", "b.cs8": "1234", "a.wav": "", "lone.sigmf-data": "12", "bare.sigmf-meta": meta("ci8", ""),
		"slow.sigmf-meta": meta("ci8", `,"core:sample_rate":1e6`), "slow.sigmf-data": "",
		"fast.sigmf-meta": meta("ci8", `,"core:sample_rate":2e6`), "fast.sigmf-data": "",
		"two.sigmf-meta": meta("ci8", `,"core:num_channels":2`), "two.sigmf-data": "",
	})
	for _, c := range []struct {
		paths, want string
		kind        error
	}{
		{"a.cs8 b.cs8", "a.cs8 has 1 samples and b.cs8 has 2", nil},
		{"slow fast", "one sample rate", nil},
		{"slow two", "two has 2 channels", iqfile.ErrUsage},
		{"gone", "cannot read gone", nil},
		{".", "is a folder", nil},
		{"bare", "lacks its data file bare.sigmf-data", nil},
		{"lone.sigmf-data", "lacks its metadata file lone.sigmf-meta", nil},
		{"a.wav", "does not begin like a WAV", nil},
	} {
		_, err := iqfile.Open(strings.Fields(c.paths), iqfile.Options{})
		wantError(t, err, c.kind, c.want)
	}
	wantEqual(t, open(t, iqfile.Options{Format: "cs8"}, "lone.sigmf-data").Len(), int64(1))
}

// BenchmarkRead reads from the page cache, and counts the samples of all antennas.
func BenchmarkRead(b *testing.B) {
	inFolder(b, map[string]string{"a": strings.Repeat("\x11\x22\x33\x3f", 4<<20)})
	for _, format := range []string{"cs8", "cu8", "cs16", "cf32"} {
		for antennas := 1; antennas <= 2; antennas++ {
			b.Run(fmt.Sprintf("%s/%d", format, antennas), func(b *testing.B) {
				dst, samples := frontendtest.Buffers(antennas, 8192), 0
				for b.Loop() {
					r, err := iqfile.Open([]string{"a"}, iqfile.Options{Format: format, Antennas: antennas})
					for err == nil {
						var n int
						n, err = r.Read(dst)
						samples += n * antennas
					}
					if !errors.Is(err, io.EOF) {
						b.Fatal(err)
					}
					must(b, r.Close())
				}
				b.ReportMetric(float64(b.Elapsed())/float64(samples), "ns/sample")
			})
		}
	}
}
