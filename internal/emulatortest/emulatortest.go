// Package emulatortest gives tests emulated HackRFs. A test skips, with a message,
// where Linux, a C compiler or libhackrf is missing.
package emulatortest

import (
	"bytes"
	"cmp"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stsdr/stsdr/hwtest/emulator"
)

const dirVariable = "STSDR_EMULATOR_TEST_DIR"

// missing names the first thing that the emulator needs and does not find.
var missing = sync.OnceValue(func() string {
	if runtime.GOOS != "linux" {
		return "Linux"
	}
	compiler := strings.Fields(cmp.Or(strings.TrimSpace(os.Getenv("CC")), "cc"))[0]
	if _, err := exec.LookPath(compiler); err != nil {
		return "a C compiler (Debian: gcc)"
	}
	ldconfig, _ := exec.LookPath("ldconfig")
	libraries, _ := exec.Command(cmp.Or(ldconfig, "/sbin/ldconfig"), "-p").Output()
	if !bytes.Contains(libraries, []byte("libhackrf.so.0")) {
		return "libhackrf (Debian: libhackrf0)"
	}
	return ""
})

// Require skips the test unless the emulator and the given hackrf tools can run.
func Require(t testing.TB, tools ...string) {
	t.Helper()
	if missing() != "" {
		t.Skip("needs " + missing())
	}
	for _, tool := range tools {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skipf("needs %s (Debian: hackrf)", tool)
		}
	}
}

// Start returns radios for the processes that the test starts with their Environ.
// They last as long as the test.
func Start(t testing.TB, c emulator.Config) *emulator.Emulator {
	t.Helper()
	Require(t)
	e, err := emulator.Start(c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := e.Close(); err != nil {
			t.Error(err)
		}
	})
	return e
}

// Run returns radios for a test that loads libhackrf itself. The loader reads its
// path only when a process starts, so Run repeats the test or subtest in a child
// process, reports the outcome and returns nil. In the child it returns the radios:
//
//	e := emulatortest.Run(t, emulator.Config{})
//	if e == nil {
//		return
//	}
//
// Call it once, before the test does anything else.
func Run(t *testing.T, c emulator.Config) *emulator.Emulator {
	t.Helper()
	if c.Dir = os.Getenv(dirVariable); c.Dir != "" {
		return Start(t, c)
	}
	Require(t)
	dir, err := os.MkdirTemp("", "stsdr-test-") // t.TempDir is too long for a socket
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(t.Name()), "/", "$/^") + "$"
	child := exec.CommandContext(t.Context(), self, "-test.v", "-test.run="+pattern)
	if deadline, ok := t.Deadline(); ok { // so that a hang shows the child's stacks
		child.Args = append(child.Args, "-test.timeout="+(time.Until(deadline)*9/10).String())
	}
	child.Env = append(emulator.Environ(dir), dirVariable+"="+dir)
	output, err := child.CombinedOutput()
	switch {
	case err == nil && bytes.Contains(output, []byte("--- SKIP: "+t.Name()+" ")):
		t.Skipf("under the emulator:\n%s", output)
	case err != nil || !bytes.Contains(output, []byte("--- PASS: "+t.Name()+" ")):
		t.Fatalf("under the emulator: %v\n%s", err, output)
	}
	t.Logf("under the emulator:\n%s", output)
	return nil
}
