package safefile

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// CheckDistinct refuses an output that is the same file as an input or as
// another output, under whatever name. It ignores empty paths.
func CheckDistinct(inputs, outputs []string) error {
	var read, written []place
	for _, path := range inputs {
		read = append(read, locate(path, os.Stdin))
	}
	for _, path := range outputs {
		out := locate(path, os.Stdout)
		for _, in := range read {
			// One socket or terminal may be both standard input and output.
			if out.same(in) && !out.is(fs.ModeSocket|fs.ModeCharDevice) {
				return fmt.Errorf("the output %s would overwrite the input %s; choose another name", path, in.path)
			}
		}
		for _, other := range written {
			// Several outputs may be thrown into /dev/null.
			if path == Stdio && other.path == Stdio || out.same(other) && !out.is(fs.ModeCharDevice) {
				return fmt.Errorf("the outputs %s and %s are the same file; give each its own name", other.path, path)
			}
		}
		written = append(written, out)
	}
	return nil
}

// A place identifies a file, or a name in a folder if there is no file yet.
type place struct {
	path string
	info fs.FileInfo // of the file or else the folder; nil if neither exists
	name string      // within the folder; empty if the file exists
}

func locate(path string, stdio *os.File) place {
	p := place{path: path}
	switch path {
	case "":
	case Stdio:
		p.info, _ = stdio.Stat()
	default:
		if p.info, _ = os.Stat(path); p.info == nil {
			folder, name := filepath.Split(followLinks(path))
			p.info, _ = os.Stat(folder + ".")
			p.name = name
		}
	}
	return p
}

func (p place) same(q place) bool {
	return p.info != nil && q.info != nil && p.name == q.name && os.SameFile(p.info, q.info)
}

func (p place) is(kinds fs.FileMode) bool { return p.info.Mode()&kinds != 0 }
