package safefile

import (
	"maps"
	"os"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T, path, text string) *File {
	t.Helper()
	f, err := Create(path)
	must(t, err)
	t.Cleanup(f.Abort)
	_, err = f.Write([]byte(text))
	must(t, err)
	return f
}

// wantFiles compares everything in the working folder with want.
func wantFiles(t *testing.T, want map[string]string) {
	t.Helper()
	entries, err := os.ReadDir(".")
	must(t, err)
	got := map[string]string{}
	for _, e := range entries {
		data, err := os.ReadFile(e.Name())
		must(t, err)
		got[e.Name()] = string(data)
	}
	if !maps.Equal(got, want) {
		t.Errorf("got files %q, want %q", got, want)
	}
}

func TestOnlyCommitReplaces(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, WriteFile("a", []byte("old")))
	f := start(t, "a", "dropped")
	f.Abort()
	if f.Commit() == nil {
		t.Error("Commit succeeded after Abort")
	}
	must(t, start(t, "a", "half").CommitAs("a.partial"))
	wantFiles(t, map[string]string{"a": "old", "a.partial": "half"})

	f = start(t, "a", "now")
	_, err := f.WriteAt([]byte("e"), 1)
	must(t, err)
	must(t, f.Commit())
	f.Abort()
	wantFiles(t, map[string]string{"a": "new", "a.partial": "half"})
}

func TestFailedWriteSpoilsAll(t *testing.T) {
	t.Chdir(t.TempDir())
	a, b := start(t, "a", "good"), start(t, "b", "bad")
	if _, err := b.WriteAt([]byte("x"), -1); err == nil {
		t.Fatal("wrote before the start")
	}
	if err := CommitAll(a, b); err == nil || !strings.HasPrefix(err.Error(), "cannot write b:") {
		t.Errorf("got %v", err)
	}
	wantFiles(t, nil)
}

func TestCreateErrors(t *testing.T) {
	t.Chdir(t.TempDir())
	for path, want := range map[string]string{
		".":      "cannot write .: it is a folder",
		"gone/a": "cannot write gone/a: the folder gone does not exist",
		"":       "the name is empty",
	} {
		if _, err := Create(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestStandardOutput(t *testing.T) {
	t.Chdir(t.TempDir())
	redirected, err := os.Create("log")
	must(t, err)
	defer func(saved *os.File) { os.Stdout = saved }(os.Stdout)
	os.Stdout = redirected
	must(t, WriteFile("-", []byte("one ")))
	must(t, WriteFile("log", []byte("two")))
	if CheckDistinct([]string{"log"}, []string{"-"}) == nil {
		t.Error("standard output may overwrite an input")
	}
	must(t, redirected.Close())
	wantFiles(t, map[string]string{"log": "one two"})
}
