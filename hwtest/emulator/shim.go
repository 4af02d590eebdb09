package emulator

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

//go:embed shim/libusb.c
var shimSource []byte

const (
	shimName   = "libusb-1.0.so.0"
	socketName = "usb"
)

// findCompiler returns the words of $CC, or cc.
func findCompiler() ([]string, error) {
	compiler := strings.Fields(cmp.Or(strings.TrimSpace(os.Getenv("CC")), "cc"))
	_, err := exec.LookPath(compiler[0])
	return compiler, err
}

// buildShim compiles the stand-in libusb into dir.
func buildShim(dir string, flags ...string) error {
	compiler, err := findCompiler()
	if err != nil {
		return fmt.Errorf("the emulator needs a C compiler; install gcc or set CC: %w", err)
	}
	cmd := exec.Command(compiler[0], compiler[1:]...)
	cmd.Args = append(append(cmd.Args, flags...), "-shared", "-fPIC", "-pthread", "-Wl,-z,nodelete,-soname,"+shimName,
		"-o", filepath.Join(dir, shimName), "-x", "c", "-")
	cmd.Stdin = bytes.NewReader(shimSource)
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("building the stand-in libusb, which needs the C library's headers (libc6-dev): %w\n%s", err, output)
	}
	return nil
}

// Environ returns this process's environment, changed so that a program started
// with it finds the emulator whose folder is dir in place of any real USB device.
func Environ(dir string) []string {
	path := dir
	if others := os.Getenv("LD_LIBRARY_PATH"); others != "" {
		path += ":" + others
	}
	cmd := exec.Cmd{Env: append(os.Environ(), "LD_LIBRARY_PATH="+path, "STSDR_EMULATOR="+filepath.Join(dir, socketName))}
	return cmd.Environ() // drops the values that were replaced
}
