package iqfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"

	"github.com/stsdr/stsdr/frontend/iqfile/internal/archive"
)

// A folder holds SigMF files, on disk or in an archive.
type folder interface {
	// open returns a size of −1 for a pipe. A name that a file has supplied is
	// foreign, and cannot lead out of the folder.
	open(name string, foreign bool) (r io.Reader, size int64, err error)

	// show returns the name for messages, which on disk is the path.
	show(name string) string
}

type disk struct {
	*opener
	prefix string // empty, or ending in a separator
}

func (d disk) show(name string) string { return d.prefix + name }

func (d disk) open(name string, foreign bool) (io.Reader, int64, error) {
	if !foreign {
		return d.keep(os.Open(d.prefix + name))
	}
	root, err := os.OpenRoot(cmp.Or(d.prefix, "."))
	if err != nil {
		return nil, 0, err
	}
	defer func() { _ = root.Close() }()
	if info, err := root.Stat(name); err == nil && !info.Mode().IsRegular() {
		return nil, 0, errors.New("it is not a regular file")
	}
	return d.keep(root.Open(name))
}

// onDisk returns the folder that path is in, and the name in it.
func (o *opener) onDisk(path string) (disk, string) {
	prefix, name := filepath.Split(path)
	return disk{o, prefix}, name
}

type inArchive struct {
	*archive.Archive
	path, folder string
}

func (a inArchive) show(name string) string { return a.path + "#" + path.Join(a.folder, name) }

func (a inArchive) open(name string, _ bool) (io.Reader, int64, error) {
	return a.Open(path.Join(a.folder, name))
}

// openArchive opens the collection or the recording in an archive: the only one,
// or the one that member names.
func (o *opener) openArchive(name, member string) ([]*dataset, error) {
	file, size, err := o.keep(os.Open(name))
	if err != nil {
		return nil, cannotRead(name, err)
	}
	if size < 0 {
		return nil, fmt.Errorf("%s: an archive in a pipe is %w; save it to a file", name, ErrUnsupported)
	}
	a, err := archive.Read(file, size, func(name string) bool { return hasExt(name, metaExt, collectionExt) }, maxMetaBytes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	for _, ext := range []string{collectionExt, metaExt} {
		var found []string
		for _, entry := range a.Names {
			if hasExt(entry, ext) && (member == "" || member == entry || member == stem(entry) || member == path.Base(stem(entry))) {
				found = append(found, entry)
			}
		}
		if len(found) > 1 {
			return nil, fmt.Errorf("%s holds %d recordings; choose one, as in %s#%s", name, len(found), name, stem(found[0]))
		}
		if len(found) == 0 {
			continue
		}
		f, base := inArchive{a, name, path.Dir(found[0])}, path.Base(found[0])
		if ext == collectionExt {
			return o.openCollection(f, base)
		}
		return one(o.openSigMF(f, base, false))
	}
	return nil, fmt.Errorf("%s holds no %s%s file", name, member, metaExt)
}
