package main

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// A shell runs commands in a folder of its own.
type shell struct {
	*testing.T
	stdout, stderr string
}

func newShell(t *testing.T) *shell {
	t.Chdir(t.TempDir())
	return &shell{T: t}
}

// expect runs a command line and checks its exit status.
func (s *shell) expect(status int, line string) *shell {
	s.Helper()
	var stdout, stderr bytes.Buffer
	got := run(s.Context(), strings.Fields(line), &stdout, &stderr)
	if s.stdout, s.stderr = stdout.String(), stderr.String(); got != status {
		s.Fatalf("stsdr %s: status %d, want %d\n%s%s", line, got, status, s.stdout, s.stderr)
	}
	return s
}

func (s *shell) run(lines ...string) *shell {
	s.Helper()
	for _, line := range lines {
		s.expect(0, line)
	}
	return s
}

// says checks that the last command's messages hold some text.
func (s *shell) says(text string) {
	s.Helper()
	if !strings.Contains(s.stderr, text) {
		s.Errorf("%q is not in the messages: %s", text, s.stderr)
	}
}

// summary returns the last line of JSON.
func (s *shell) summary() (object map[string]any) {
	s.Helper()
	for line := range strings.Lines(s.stdout) {
		object = nil
		if err := json.Unmarshal([]byte(line), &object); err != nil {
			s.Fatalf("%v: %s", err, line)
		}
	}
	return object
}

func (s *shell) write(name string, data []byte) {
	s.Helper()
	if err := os.WriteFile(name, data, 0o644); err != nil {
		s.Fatal(err)
	}
}

func (s *shell) read(name string) []byte {
	s.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		s.Fatal(err)
	}
	return data
}

// payload writes the file "in".
func (s *shell) payload(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(data)
	s.write("in", data)
	return data
}

// arrived checks that the file "out" is the file "in", and removes it.
func (s *shell) arrived() {
	s.Helper()
	if !bytes.Equal(s.read("in"), s.read("out")) {
		s.Error("the output differs from the input")
	}
	if err := os.Remove("out"); err != nil {
		s.Fatal(err)
	}
}

// holds checks that the folder has just these files.
func (s *shell) holds(names string) {
	s.Helper()
	if found, err := filepath.Glob("*"); err != nil || strings.Join(found, " ") != names {
		s.Errorf("the folder holds %q, want %q", found, names)
	}
}

func TestWrongUsageIsStatus2(t *testing.T) {
	s := newShell(t)
	s.payload(10)
	for line, want := range map[string]string{
		"nonsense":                           "unknown command",
		"link extra":                         "extra",
		"link --nonsense":                    "unknown flag",
		"link --rx 3":                        "it takes 2",
		"link --tx 0":                        "from 1 to 64",
		"link --code x":                      "alamouti",
		"link --mod qam32":                   "qam16",
		"link --fec 5/6":                     "3/4",
		"link --channel x":                   "outdoor",
		"link --radio x":                     "hackrf",
		"link --csi x":                       "feedback",
		"link --gain x":                      "blind",
		"link --code rgc-stlc --mod psk8":    "qam16",
		"link --code golden --detector lcd":  "fe-ml",
		"link --code n-stbc --order 3":       "16, 1, 2",
		"link --order 4":                     "n-stbc",
		"link --structure e1":                "a2",
		"link --array x":                     "radios",
		"link --snr NaN":                     "SNR",
		"link --rate 8m":                     "--rate",
		"link --frames 0":                    "--frames",
		"link --frame-size 99999":            "holds 1 to",
		"link --radio hackrf --tx 2":         "phase",
		"link --channel awgn --doppler 5":    "fading",
		"link --out out":                     "needs --in",
		"link --in in --out in":              "in",
		"tx --out x.cs8":                     "--sound",
		"tx --in in":                         "--out",
		"tx --in in --out x.bin":             "--format",
		"tx --in in --out x.cs8 --code stlc": "--csi",
		"tx --in in --out x.cs8 --out y.cs8": "antenna",
		"rx":                                 "--in",
		"rx --in in":                         "--format",
		"rx --in in --format cs8 --detector nonsense": "linear",
		"channel --in in --format cs8 --out in":       "in",
		"link --array subband --tx 9":                 "16 pairs",
		"link --array switch --tx 9":                  "8 ports",
		"node":                                        "a, which",
		"node a":                                      "--freq",
		"node a --freq 2.45G --lna 41":                "40",
		"node b --freq 2.45G --array radios":          "2 radios",
		"node a --freq 2.45G --device 1,2 --tx 2":     "phase",
		"node a --freq 2.45G --csi perfect":           "simulation",
		"tx --in in --device 1":                       "--freq",
		"tx --in in --device 1 --out x.cs8":           "either",
		"calibrate":                                   "--uplink",
	} {
		s.expect(exitUsage, line).says(want)
	}
	s.holds("in")
}

func TestMissingFilesAreStatus1(t *testing.T) {
	s := newShell(t)
	for _, line := range []string{
		"link --in gone --out out", "tx --in gone --out x.cs8", "rx --in gone.cs8 --out out",
		"channel --in gone.sigmf-meta --out x.cs8", "tx --sound --out gone/x.cs8", "tx --in - --csi gone --out x.cs8",
	} {
		s.expect(exitFailed, line).says("gone")
	}
	s.holds("")
}
