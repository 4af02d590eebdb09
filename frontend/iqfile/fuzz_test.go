package iqfile_test

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/frontendtest"
)

// fuzzFile puts each input in a file beside some sound ones, and opens a path.
// What opens must end, and if it ends well, after as many samples as Len says.
func fuzzFile(f *testing.F, fuzzed, opened string, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed), false)
	}
	folder := f.TempDir()
	for name, data := range map[string]string{"a.sigmf-meta": meta("ci8", ""), "a.sigmf-data": cs16, "b.bin": cs16 + cs16} {
		must(f, os.WriteFile(filepath.Join(folder, name), []byte(data), 0o600))
	}
	f.Fuzz(func(t *testing.T, data []byte, isReal bool) {
		_ = os.Remove(filepath.Join(folder, fuzzed)) // truncating it would wait for the disk
		must(t, os.WriteFile(filepath.Join(folder, fuzzed), data, 0o600))
		paths := []string{filepath.Join(folder, opened)}
		iqfile.Files(paths)
		r, err := iqfile.Open(paths, iqfile.Options{Real: isReal})
		if err != nil {
			return
		}
		defer func() { must(t, r.Close()) }()
		dst, total := frontendtest.Buffers(r.Format().Antennas, 256), int64(0)
		for err == nil && total < 1<<20 {
			var n int
			if n, err = r.Read(dst); n == 0 && err == nil {
				t.Fatal("no samples and no error")
			}
			total += int64(n)
		}
		if total > r.Len() || errors.Is(err, io.EOF) && total != r.Len() {
			t.Fatalf("%d samples, but Len is %d", total, r.Len())
		}
		r.Diagnose()
		if a, err := r.Annotate(); err == nil {
			a.Abort()
		}
	})
}

func FuzzMetadata(f *testing.F) {
	seeds := []string{fmt.Sprintf(oddMetadata, ""), wide(meta("cu16_be", `,"stsdr:settings":{"a":1}`))}
	for _, c := range refusedMetadata {
		seeds = append(seeds, c.text)
	}
	fuzzFile(f, "a.sigmf-meta", "a", seeds...)
}

func FuzzCollection(f *testing.F) {
	fuzzFile(f, "a.sigmf-collection", "a.sigmf-collection", collectionOf(`["a",""],{"name":"a","hash":"0"}`))
}

func FuzzArchive(f *testing.F) {
	all := archivesOf(f, "a/a.sigmf-data", cs8, "a/a.sigmf-meta", meta("ci8", ""))
	fuzzFile(f, "a.sigmf", "a.sigmf", all[".sigmf"], all[".SIGMF.GZ"], all[".sigmf.xz"], all[".sigmf.zip"])
}

func FuzzWAV(f *testing.F) {
	seeds := []string{riff(pcm16, chunk("sgmf", meta("ri16_le", `,"core:sample_rate":2e6`)), chunk("data", cs16))}
	for _, c := range wavFiles {
		seeds = append(seeds, c.data)
	}
	fuzzFile(f, "a.wav", "a.wav", seeds...)
}
