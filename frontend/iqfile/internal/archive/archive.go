// Package archive reads the members of tar and zip files in place. It unpacks
// nothing, and follows no links.
package archive

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"

	"github.com/ulikunitz/xz"
)

const (
	maxEntries        = 10000
	maxDirectoryBytes = 8 << 20 // of a zip file's list of entries
	maxNameBytes      = 4096
	maxDictionaryCode = 28 // 64 MiB, as xz -9 uses
)

// An Archive lists the regular files in an archive.
type Archive struct {
	Names   []string
	members map[string]member
	entries int
}

type member struct {
	size int64
	open func() (io.Reader, error)
}

// Open returns a member's bytes and their number.
func (a *Archive) Open(name string) (io.Reader, int64, error) {
	m, ok := a.members[name]
	if !ok {
		return nil, 0, fs.ErrNotExist
	}
	r, err := m.open()
	return r, m.size, err
}

// Read lists an archive, whose kind it tells from the first bytes. The members
// that isText selects may have maxText bytes in all, and a tar file's stay in
// memory, which saves decompressing it again.
func Read(file io.ReaderAt, size int64, isText func(name string) bool, maxText int64) (*Archive, error) {
	a := &Archive{members: map[string]member{}}
	head := make([]byte, 64)
	_, _ = file.ReadAt(head, 0) // a short file fails below
	whole := func() *io.SectionReader { return io.NewSectionReader(file, 0, size) }
	left := maxText
	admit := func(name string, size int64) (text bool, err error) {
		if text = isText(name); text && size > left {
			return false, fmt.Errorf("its metadata is over the limit of %d bytes", maxText)
		} else if text {
			left -= size
		}
		return text, nil
	}
	switch {
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return a, a.listZip(file, size, admit)
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return a, a.listTar(func() (io.Reader, error) { return gzip.NewReader(whole()) }, admit)
	case bytes.HasPrefix(head, []byte("\xfd7zXZ\x00")):
		// The first block's header follows the stream's 12 bytes, and names its filter.
		if i := bytes.Index(head[14:], []byte{0x21, 1}); i >= 0 && 16+i < len(head) && head[12] != 0 && head[16+i] > maxDictionaryCode {
			return nil, errors.New("its xz dictionary is over the limit of 64 MiB")
		}
		return a, a.listTar(func() (io.Reader, error) { return xz.NewReader(bufio.NewReader(whole())) }, admit)
	}
	return a, a.listTar(func() (io.Reader, error) { return whole(), nil }, admit)
}

type admitFunc func(name string, size int64) (text bool, err error)

// check counts an entry, and returns its clean name, or "" if it is of no interest.
func (a *Archive) check(name string, regular bool) (string, error) {
	if a.entries++; a.entries > maxEntries {
		return "", fmt.Errorf("it is over the limit of %d entries", maxEntries)
	}
	if len(name) > maxNameBytes {
		return "", fmt.Errorf("a name is over the limit of %d bytes", maxNameBytes)
	}
	name = path.Clean(strings.ReplaceAll(name, `\`, "/"))
	if path.IsAbs(name) || name == ".." || strings.HasPrefix(name, "../") {
		return "", fmt.Errorf("the name %.80q reaches outside the archive", name)
	}
	if !regular || strings.HasPrefix(path.Base(name), "._") { // macOS adds those
		return "", nil
	}
	if _, ok := a.members[name]; ok {
		return "", fmt.Errorf("it holds %.80q twice", name)
	}
	a.Names = append(a.Names, name)
	return name, nil
}

func (a *Archive) listTar(rewind func() (io.Reader, error), admit admitFunc) error {
	stream, err := rewind()
	if err != nil {
		return damaged(err)
	}
	entries := tar.NewReader(stream)
	for index := 0; ; index++ {
		h, err := entries.Next()
		if errors.Is(err, io.EOF) {
			// A compressor's own checksum comes after the padding.
			if _, err = io.CopyN(io.Discard, stream, 1<<20); errors.Is(err, io.EOF) {
				return nil
			}
			return damaged(err)
		} else if err != nil {
			return damaged(err)
		}
		name, err := a.check(h.Name, h.Typeflag == tar.TypeReg || h.Typeflag == tar.TypeGNUSparse)
		if err != nil {
			return err
		} else if name == "" {
			continue
		}
		m := member{h.Size, func() (io.Reader, error) { return reach(rewind, index) }}
		if text, err := admit(name, h.Size); err != nil {
			return err
		} else if text {
			data, err := io.ReadAll(entries)
			if err != nil {
				return damaged(err)
			}
			m.open = func() (io.Reader, error) { return bytes.NewReader(data), nil }
		}
		a.members[name] = m
	}
}

// reach returns the entry with the given index. Package tar seeks if it can.
func reach(rewind func() (io.Reader, error), index int) (io.Reader, error) {
	stream, err := rewind()
	entries := tar.NewReader(stream)
	for ; index >= 0 && err == nil; index-- {
		_, err = entries.Next()
	}
	return entries, damaged(err)
}

func (a *Archive) listZip(file io.ReaderAt, size int64, admit admitFunc) error {
	rationed := &rationedFile{ReaderAt: file, left: maxDirectoryBytes}
	z, err := zip.NewReader(rationed, size)
	if rationed.left < 0 {
		return fmt.Errorf("its list of entries is over the limit of %d bytes", maxDirectoryBytes)
	} else if err != nil {
		return damaged(err)
	}
	rationed.free = true
	for _, f := range z.File {
		name, err := a.check(f.Name, f.Mode().IsRegular())
		if err != nil {
			return err
		} else if name == "" {
			continue
		}
		size := int64(min(f.UncompressedSize64, 1<<62))
		if _, err := admit(name, size); err != nil {
			return err
		}
		a.members[name] = member{size, func() (io.Reader, error) { return f.Open() }}
	}
	return nil
}

// A rationedFile stops package zip from loading a list of any length.
type rationedFile struct {
	io.ReaderAt
	left int
	free bool
}

func (f *rationedFile) ReadAt(p []byte, offset int64) (int, error) {
	if !f.free {
		if f.left -= len(p); f.left < 0 {
			return 0, fs.ErrInvalid
		}
	}
	return f.ReaderAt.ReadAt(p, offset)
}

// damaged does not wrap err, since an io.EOF in it is no regular end.
func damaged(err error) error {
	if err == nil {
		return nil
	}
	return errors.New("it is cut short, damaged or not an archive: " + err.Error())
}
