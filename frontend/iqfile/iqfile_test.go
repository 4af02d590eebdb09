package iqfile_test

import (
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/frontendtest"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// inFolder moves to a new folder that holds the given files.
func inFolder(tb testing.TB, files map[string]string) {
	tb.Helper()
	tb.Chdir(tb.TempDir())
	for name, content := range files {
		must(tb, os.WriteFile(name, []byte(content), 0o600))
	}
}

func open(tb testing.TB, o iqfile.Options, paths ...string) *iqfile.Reader {
	tb.Helper()
	r, err := iqfile.Open(paths, o)
	must(tb, err)
	tb.Cleanup(func() { must(tb, r.Close()) })
	return r
}

func create(tb testing.TB, o iqfile.Options, paths ...string) *iqfile.Writer {
	tb.Helper()
	w, err := iqfile.Create(paths, o)
	must(tb, err)
	tb.Cleanup(w.Abort)
	return w
}

// readAll returns the samples and the error that ended them, unless it is io.EOF.
func readAll(r *iqfile.Reader) ([][]complex64, error) {
	all, dst := frontendtest.Buffers(r.Format().Antennas, 0), frontendtest.Buffers(r.Format().Antennas, 10000)
	for {
		n, err := r.Read(dst)
		if errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return all, err
		}
		for a := range all {
			all[a] = append(all[a], dst[a][:n]...)
		}
	}
}

func wantEqual(t *testing.T, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// wantError checks the words of err, and that it is of the given kind (if not nil) alone.
func wantError(t *testing.T, err, kind error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got error %v, want %q", err, words)
	}
	for _, k := range []error{iqfile.ErrUsage, iqfile.ErrUnsupported, iqfile.ErrTruncated, io.EOF} {
		if errors.Is(err, k) != errors.Is(kind, k) {
			t.Errorf("error %q should be of kind %v", err, kind)
		}
	}
}

func TestConformance(t *testing.T) {
	for _, c := range []struct {
		paths, format string
		antennas      int
	}{
		{"a.cs8", "", 1}, {"a.CF32", "", 1}, {"a.Cs8", "", 3}, {"a.bin", "cf32_le", 2}, {"a.cs8 b.cf32 c.sigmf-meta", "", 3},
		{"a.sigmf-meta", "", 2}, {"запись.SIGMF-DATA", "cs8", frontend.MaxAntennas},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			paths, o := strings.Fields(c.paths), iqfile.Options{Format: c.format, Antennas: c.antennas}
			frontendtest.Run(t, frontendtest.Config{Exact: true, New: func(t *testing.T) frontendtest.Pair {
				inFolder(t, nil)
				w := create(t, o, paths...)
				return frontendtest.Pair{Sink: w, Source: func() frontend.Source {
					must(t, w.Close())
					return open(t, o, paths...)
				}}
			}})
		})
	}
}

func TestFiles(t *testing.T) {
	wantEqual(t, iqfile.Files([]string{"testdata/pair", "-", "a.cs8", "B.SIGMF-META"}),
		[]string{"testdata/pair.sigmf-data", "testdata/pair.sigmf-meta", "-", "a.cs8", "B.SIGMF-DATA", "B.SIGMF-META"})
}

func TestWrongUsage(t *testing.T) {
	inFolder(t, map[string]string{"a.cs8": "", "b.cs8": "", "a.bin": ""})
	for _, c := range []struct {
		paths []string
		o     iqfile.Options
		want  string
	}{
		{nil, iqfile.Options{}, "no recording"},
		{[]string{"a.cs8"}, iqfile.Options{Format: "mp3"}, "choose from cs8"},
		{[]string{"a.cs8"}, iqfile.Options{Antennas: 65}, "1 to 64"},
		{[]string{"a.cs8"}, iqfile.Options{Rate: -1}, "sample rate"},
		{[]string{"a.cs8"}, iqfile.Options{Freq: 1e13}, "frequency"},
		{[]string{"a.cs8", "b.cs8"}, iqfile.Options{Antennas: 3}, "2 files"},
		{slices.Repeat([]string{"a.cs8"}, 65), iqfile.Options{}, "at most 64"},
		{[]string{"a.bin"}, iqfile.Options{}, "cannot tell the format of a.bin"},
		{[]string{"-"}, iqfile.Options{}, "pipe"},
		{[]string{"-", "-"}, iqfile.Options{Format: "cs8"}, "; "},
	} {
		_, err := iqfile.Open(c.paths, c.o)
		wantError(t, err, iqfile.ErrUsage, c.want)
		_, err = iqfile.Create(c.paths, c.o)
		wantError(t, err, iqfile.ErrUsage, c.want)
	}
	_, err := iqfile.Create([]string{"c.sigmf-meta", "c.sigmf-data"}, iqfile.Options{})
	wantError(t, err, iqfile.ErrUsage, "same file")
	_, err = iqfile.Create([]string{"c.sigmf.gz"}, iqfile.Options{})
	wantError(t, err, iqfile.ErrUsage, "not written")
}

func TestNoAllocation(t *testing.T) {
	inFolder(t, nil)
	for _, o := range []iqfile.Options{{Format: "cs8", Antennas: 2}, {Format: "cf32", Antennas: 1}} {
		x, w := frontendtest.Buffers(o.Antennas, 40000), create(t, o, "a")
		wantEqual(t, testing.AllocsPerRun(3, func() { must(t, w.Write(x)) }), 0.0)
		must(t, w.Close())
		r := open(t, o, "a")
		wantEqual(t, testing.AllocsPerRun(3, func() {
			_, err := r.Read(x)
			must(t, err)
		}), 0.0)
	}
}
