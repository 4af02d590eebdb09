package iqfile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/stsdr/stsdr/internal/safefile"
)

const (
	metaExt = ".sigmf-meta"
	dataExt = ".sigmf-data"
)

// Sizes chosen so that a system call's bytes stay in the second-level cache,
// and interleaved samples in the first.
const (
	bufferBytes    = 64 << 10
	scratchSamples = 2048
)

// A layout says where one file of samples is and what its bytes mean.
type layout struct {
	data, meta string // paths; meta is empty for a raw file
	samples    *sampleType
	channels   int
	rate, freq float64
}

// step is the number of bytes that hold one sample of every channel.
func (l layout) step() int { return l.samples.size * l.channels }

// Files returns the files that the names of recordings stand for: both of a
// SigMF pair, and any other name as it is.
func Files(paths []string) []string {
	var files []string
	for _, path := range paths {
		data, meta := split(expandBase(path))
		files = append(files, data)
		if meta != "" {
			files = append(files, meta)
		}
	}
	return files
}

// expandBase turns the bare name of an existing SigMF recording into that of
// its metadata, unless a file has that very name.
func expandBase(path string) string {
	if _, meta := split(path); meta == "" && path != safefile.Stdio && !isFile(path) && isFile(path+metaExt) {
		return path + metaExt
	}
	return path
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// split returns the names of the samples and of the metadata, if there is any.
func split(path string) (data, meta string) {
	ext := filepath.Ext(path)
	sibling := func(other string) string {
		if ext == strings.ToUpper(ext) {
			other = strings.ToUpper(other)
		}
		return strings.TrimSuffix(path, ext) + other
	}
	switch strings.ToLower(ext) {
	case metaExt:
		return sibling(dataExt), path
	case dataExt:
		return path, sibling(metaExt)
	}
	return path, ""
}

// forReading completes what the options say with the name and the metadata.
func (l layout) forReading(path string) (layout, error) {
	path = expandBase(path)
	if path != safefile.Stdio {
		info, err := os.Stat(path)
		if err != nil {
			return l, fmt.Errorf("cannot read %s: %w", path, cause(err))
		}
		if info.IsDir() {
			return l, fmt.Errorf("%s is a folder; name a recording in it", path)
		}
	}
	l.data, l.meta = split(path)
	switch {
	case l.meta == "":
		return l.asRaw()
	case isFile(l.meta):
		return l.withMetadata()
	case l.samples == nil:
		return l, fmt.Errorf("%s lacks its metadata file %s; put that beside it, or give the sample format", path, l.meta)
	}
	l.meta = ""
	return l, nil
}

// forWriting completes what the options say with the name.
func (l layout) forWriting(path string) (_ layout, err error) {
	l.data, l.meta = split(path)
	if l.meta == "" {
		if l, err = l.asRaw(); err != nil {
			return l, err
		}
	} else if l.samples == nil {
		l.samples = cf32
	}
	if l.samples.encode == nil {
		return l, usagef("%s: %s can be read but not written; choose cs8 or cf32", path, l.samples.raw)
	}
	return l, nil
}

// asRaw takes the sample type from the extension if the options gave none.
func (l layout) asRaw() (layout, error) {
	ext := strings.ToLower(strings.TrimPrefix(filepath.Ext(l.data), "."))
	switch ext {
	case "sigmf", "sigmf-collection", "wav":
		return l, fmt.Errorf("%s: .%s files are %w; use a %s file or raw samples", l.data, ext, ErrUnsupported, metaExt)
	}
	if l.samples == nil {
		l.samples = typeNamed(ext)
	}
	switch {
	case l.samples != nil:
		return l, nil
	case l.data == safefile.Stdio:
		return l, usagef("a pipe has no name to tell its sample format; give one of %s", typeNames())
	}
	return l, usagef("cannot tell the format of %s from its name; end it in %s, .cs8 or .cf32, or give a sample format: %s",
		l.data, metaExt, typeNames())
}
