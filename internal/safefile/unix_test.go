//go:build unix

package safefile

import (
	"io"
	"os"
	"strings"
	"syscall"
	"testing"
)

func TestLinksAreFollowed(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.Symlink("target", "link"))
	for _, text := range []string{"through a dangling link", "through a live one"} {
		must(t, WriteFile("link", []byte(text)))
		wantFiles(t, map[string]string{"link": text, "target": text})
	}
}

func TestUmaskSetsPermissions(t *testing.T) {
	t.Chdir(t.TempDir())
	defer syscall.Umask(syscall.Umask(0o027))
	must(t, WriteFile("a", nil))
	info, err := os.Stat("a")
	must(t, err)
	if info.Mode() != 0o640 {
		t.Errorf("mode is %v", info.Mode())
	}
}

func TestFIFOIsWrittenDirectly(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, syscall.Mkfifo("fifo", 0o600))
	reader, err := os.OpenFile("fifo", os.O_RDONLY|syscall.O_NONBLOCK, 0)
	must(t, err)
	f := start(t, "fifo", "hello")
	if _, err := f.WriteAt(nil, 0); err == nil || f.Seekable() {
		t.Error("a FIFO is seekable")
	}
	must(t, f.Commit())
	if got, err := io.ReadAll(reader); string(got) != "hello" || err != nil {
		t.Errorf("read %q, %v", got, err)
	}
	must(t, reader.Close())
	if start(t, "a", "").CommitAs("fifo") == nil {
		t.Error("CommitAs replaced a FIFO")
	}
}

func TestCheckDistinct(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, WriteFile("in", nil))
	must(t, os.Link("in", "hard"))
	must(t, os.Symlink("in", "soft"))
	must(t, os.Symlink("new", "dangling"))
	must(t, os.Symlink(".", "here"))
	for outputs, ok := range map[string]bool{
		"new other": true, "-": true, "/dev/null /dev/null": true,
		"./in": false, "hard": false, "soft": false, "new here/new": false, "new dangling": false, "- -": false,
	} {
		if err := CheckDistinct([]string{"in", "-", ""}, strings.Fields(outputs)); (err == nil) != ok {
			t.Errorf("outputs %s: got %v", outputs, err)
		}
	}
}
