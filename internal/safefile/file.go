// Package safefile writes files that appear under their names only when whole.
package safefile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// Stdio is the path that stands for standard input or output.
const Stdio = "-"

// A File is an output in the making. Until Commit, its bytes are in a temporary
// file in the same folder. Standard output, FIFOs and devices cannot wait, and
// are written directly.
type File struct {
	file   *os.File // nil once closed
	name   string   // as the user knows it
	target string   // name with its symbolic links followed
	temp   string   // empty if there is none, or none any more
	err    error    // the first failed write, which rules out Commit
}

// Create starts the file that Commit will put at path.
func Create(path string) (*File, error) {
	if path == Stdio {
		return &File{file: os.Stdout, name: "standard output"}, nil
	}
	f := &File{name: path}
	if err := f.open(); err != nil {
		return nil, f.describe(err)
	}
	return f, nil
}

func (f *File) open() (err error) {
	if f.name == "" {
		return errors.New("the name is empty")
	}
	info, err := os.Stat(f.name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case info.IsDir():
		return errors.New("it is a folder; give the name of a file")
	case isStdout(info):
		f.file = os.Stdout
		return nil
	case !info.Mode().IsRegular():
		f.file, err = os.OpenFile(f.name, os.O_WRONLY, 0)
		return err
	}
	f.target = followLinks(f.name)
	folder, _ := filepath.Split(f.target)
	f.temp = folder + ".stsdr-" + rand.Text()[:12] + ".tmp"
	f.file, err = os.OpenFile(f.temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	temporaries.Store(f.temp, nil)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("the folder %s does not exist", filepath.Clean(folder))
	}
	return err
}

// isStdout recognises names such as /dev/stdout, which the shell may have
// pointed at a regular file that is not ours to replace.
func isStdout(info fs.FileInfo) bool {
	stdout, err := os.Stdout.Stat()
	return err == nil && os.SameFile(info, stdout)
}

// followLinks returns the file that path leads to, which need not exist. It
// cleans nothing, since "link/.." is not ".".
func followLinks(path string) string {
	const maxLinks = 255
	for range maxLinks {
		next, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(next) {
			folder, _ := filepath.Split(path)
			next = folder + next
		}
		path = next
	}
	return path
}

// Seekable reports whether the bytes are in a temporary file, so that WriteAt
// works and Abort takes them back.
func (f *File) Seekable() bool { return f.target != "" }

// Write implements io.Writer.
func (f *File) Write(p []byte) (int, error) {
	if err := f.usable(); err != nil {
		return 0, err
	}
	n, err := f.file.Write(p)
	f.err = f.describe(err)
	return n, f.err
}

// WriteAt implements io.WriterAt for a file that is Seekable.
func (f *File) WriteAt(p []byte, offset int64) (int, error) {
	if err := f.usable(); err != nil {
		return 0, err
	}
	if !f.Seekable() {
		return 0, f.describe(errors.New("a pipe or device takes bytes only in order"))
	}
	n, err := f.file.WriteAt(p, offset)
	f.err = f.describe(err)
	return n, f.err
}

// Commit syncs and closes the file and gives it its name. If that or any
// earlier write failed, it removes the temporary instead.
func (f *File) Commit() error { return CommitAll(f) }

// CommitAs is Commit under another name, for keeping an incomplete result. A
// file that is not Seekable has gone out already, and is only closed.
func (f *File) CommitAs(path string) error {
	if f.temp != "" {
		f.name, f.target = path, followLinks(path)
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
			f.err = f.describe(errors.New("it is not a regular file"))
		}
	}
	return f.Commit()
}

// CommitAll commits files that belong together. All reach the disk before any
// gets its name, and they get their names in order.
func CommitAll(files ...*File) error {
	for _, f := range files {
		defer f.Abort()
	}
	for _, f := range files {
		if err := f.usable(); err != nil {
			return err
		}
		if f.Seekable() {
			if err := f.file.Sync(); err != nil {
				return f.describe(err)
			}
		}
		if err := f.close(); err != nil {
			return f.describe(err)
		}
	}
	for _, f := range files {
		if f.Seekable() {
			if err := os.Rename(f.temp, f.target); err != nil {
				return f.describe(err)
			}
			f.forgetTemporary()
		}
	}
	return nil
}

// Abort closes and removes the temporary. It does nothing after Commit, so it
// can be deferred.
func (f *File) Abort() {
	_ = f.close()
	if f.temp != "" {
		_ = os.Remove(f.temp)
		f.forgetTemporary()
	}
}

var temporaries sync.Map // of paths

func (f *File) forgetTemporary() {
	temporaries.Delete(f.temp)
	f.temp = ""
}

// RemoveTemporaries cleans up for a process that must exit without unwinding.
func RemoveTemporaries() {
	for path := range temporaries.Range {
		_ = os.Remove(path.(string))
	}
}

func (f *File) close() error {
	file := f.file
	f.file = nil
	if file == nil || file == os.Stdout {
		return nil
	}
	return file.Close()
}

func (f *File) usable() error {
	if f.err == nil && f.file == nil {
		return f.describe(fs.ErrClosed)
	}
	return f.err
}

// describe puts the user's name for the file in place of the temporary's.
func (f *File) describe(err error) error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("cannot write %s: %w", f.name, err)
}

// WriteFile creates, writes and commits a file.
func WriteFile(path string, data []byte) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Abort()
	if _, err := f.Write(data); err != nil {
		return err
	}
	return f.Commit()
}
