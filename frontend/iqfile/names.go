package iqfile

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/safefile"
)

const (
	metaExt       = ".sigmf-meta"
	dataExt       = ".sigmf-data"
	collectionExt = ".sigmf-collection"
	archiveExt    = ".sigmf"
)

// Files returns every file that the names of recordings stand for, whether read
// or written: both of a SigMF pair, a core:dataset, the recordings of a
// collection, a sidecar.
func Files(paths []string) []string {
	var files []string
	for _, path := range paths {
		path, _ = cutMember(expandBase(path))
		var own []string
		for _, file := range filesOf(path) {
			if !slices.Contains(own, file) {
				own = append(own, file)
			}
		}
		files = append(files, own...)
	}
	return files
}

func filesOf(path string) []string {
	folder, _ := filepath.Split(path)
	switch data, meta := split(path); {
	case meta != "":
		if m := (metadata{}); peekJSON(meta, &m) && m.Global.Dataset != "" {
			return []string{data, meta, folder + m.Global.Dataset}
		}
		return []string{data, meta}
	case hasExt(path, collectionExt):
		files := []string{path}
		if c := (collection{}); peekJSON(path, &c) && len(c.Body.Streams) <= frontend.MaxAntennas {
			for _, s := range c.Body.Streams {
				files = append(files, filesOf(folder+s.metaName())...)
			}
		}
		for antenna := range frontend.MaxAntennas { // those that Create would replace
			if data, meta := split(streamPath(path, antenna)); isFile(data) || isFile(meta) {
				files = append(files, data, meta)
			}
		}
		return files
	case isPortaPack(path):
		return []string{path, sidecarOf(path)}
	}
	return []string{path}
}

// peekJSON leaves errors to Open, and pipes unread.
func peekJSON(path string, v any) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	var o opener
	defer func() { _ = o.close() }()
	_, err = readJSON(disk{&o, ""}, path, false, v)
	return err == nil
}

// expandBase turns the bare name of an existing SigMF recording into that of
// its metadata, unless a file has that very name.
func expandBase(path string) string {
	if _, meta := split(path); meta == "" && path != safefile.Stdio && !isFile(path) && isFile(path+metaExt) {
		return path + metaExt
	}
	return path
}

// cutMember splits ARCHIVE#RECORDING, unless a file has that very name.
func cutMember(path string) (file, member string) {
	if i := strings.LastIndexByte(path, '#'); i >= 0 && isArchive(path[:i]) && !isFile(path) && isFile(path[:i]) {
		return path[:i], path[i+1:]
	}
	return path, ""
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

func hasExt(path string, exts ...string) bool {
	return slices.ContainsFunc(exts, func(ext string) bool {
		return len(path) >= len(ext) && strings.EqualFold(path[len(path)-len(ext):], ext)
	})
}

func isArchive(path string) bool {
	return hasExt(path, archiveExt, archiveExt+".gz", archiveExt+".xz", archiveExt+".zip")
}

func isWAV(path string) bool       { return hasExt(path, ".wav", ".rf64") }
func isPortaPack(path string) bool { return hasExt(path, ".c8", ".c16") }

func stem(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

// sibling returns path with another extension: one that exists in any letter
// case, or else in the case of the present one.
func sibling(path, ext string) string {
	first, second := ext, strings.ToUpper(ext)
	if own := filepath.Ext(path); own == strings.ToUpper(own) {
		first, second = second, first
	}
	for _, ext := range []string{first, second, second[:2] + first[2:], first[:2] + second[2:]} {
		if isFile(stem(path) + ext) {
			return stem(path) + ext
		}
	}
	return stem(path) + first
}

func sidecarOf(path string) string { return sibling(path, ".txt") }

// split returns the names of the samples and of the metadata, if there is any.
func split(path string) (data, meta string) {
	switch {
	case hasExt(path, metaExt):
		return sibling(path, dataExt), path
	case hasExt(path, dataExt):
		return path, sibling(path, metaExt)
	}
	return path, ""
}

// streamPath names the recording of one antenna of a new collection.
func streamPath(collection string, antenna int) string {
	return fmt.Sprintf("%s-%d%s", stem(collection), antenna, metaExt)
}
