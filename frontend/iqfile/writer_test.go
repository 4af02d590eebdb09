package iqfile_test

import (
	"math"
	"os"
	"testing"

	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/frontendtest"
)

func content(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func TestSaturation(t *testing.T) {
	inFolder(t, nil)
	w := create(t, iqfile.Options{}, "a.cs8")
	must(t, w.Write([][]complex64{{1 - 1i, -3 + 0.5i, complex64(complex(math.Inf(1), math.NaN()))}}))
	must(t, w.Close())
	wantEqual(t, content(t, "a.cs8"), "\x7f\x80\x80\x40\x7f\x00")
	wantEqual(t, w.Clipped(), int64(3))
}

func TestUnfinishedRecordingLeavesNothing(t *testing.T) {
	inFolder(t, map[string]string{"a.sigmf-data": "old"})
	w := create(t, iqfile.Options{}, "a.sigmf-meta", "b.cs8")
	wantError(t, w.Write([][]complex64{{1}, {1, 2}}), nil, "unequal lengths")
	must(t, w.Write(frontendtest.Buffers(2, 100000)))
	must(t, w.Flush())
	w.Abort()
	wantError(t, w.Close(), nil, "closed")
	_, err := iqfile.Create([]string{"a.sigmf-meta", "gone/b.cs8"}, iqfile.Options{})
	wantError(t, err, nil, "gone/b.cs8")

	entries, err := os.ReadDir(".")
	must(t, err)
	wantEqual(t, len(entries), 1)
	wantEqual(t, content(t, "a.sigmf-data"), "old")
}

func TestMetadataComesAfterData(t *testing.T) {
	inFolder(t, nil)
	w := create(t, iqfile.Options{}, "a.sigmf-meta")
	must(t, os.Mkdir("a.sigmf-data", 0o700))
	wantError(t, w.Close(), nil, "cannot write a.sigmf-data")
	if _, err := os.Stat("a.sigmf-meta"); err == nil {
		t.Error("there is metadata without data")
	}
}
