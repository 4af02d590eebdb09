package sweep

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/stsdr/stsdr/internal/property"
)

const sample = "testdata/v1-sweep.json"

func TestVersion1StillOpensAndRepeats(t *testing.T) {
	r, err := Load(sample)
	if err != nil {
		t.Fatal(err)
	}
	saved := r.Results()
	if len(saved) != 2 || r.Left() != 0 || saved[1].Code.Name != "stlc" || saved[1].SNR != 10 {
		t.Fatalf("%+v", saved)
	}
	for _, want := range saved {
		// Other kernels may round a decision the other way.
		if got := mustRun(t, want.Point)[0]; got.Bits != want.Bits || max(got.Wrong-want.Wrong, want.Wrong-got.Wrong) > 1 {
			t.Errorf("measured %+v, but the file has %+v", got.Counts, want.Counts)
		}
	}
}

func TestDamagedFilesAreRefused(t *testing.T) {
	text, err := os.ReadFile(sample)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "sweep.json")
	for _, c := range [][3]string{
		{`"version":1`, `"version":2`, "version 2"},
		{`stsdr-sweep`, `other`, "not a sweep file"},
		{`"index":1`, `"index":0`, "not in shard 2/2"},
		{`"index":3`, `"index":1`, "twice"},
		{`"of":2`, `"of":0`, "no shard"},
		{`"bits":`, `"bits":1`, "contradict"},
		{`"min_errors":`, `"min_errors":99`, "contradict"},
		{`"alamouti"`, `"x"`, "unknown code"},
		{`"block"`, `"slow"`, "unknown fading"},
		{`}]}`, ``, "not valid JSON"},
	} {
		if err := os.WriteFile(path, []byte(strings.Replace(string(text), c[0], c[1], 1)), 0o644); err != nil {
			t.Fatal(err)
		}
		if _, err := Load(path); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s for %s: got %v, want %q", c[1], c[0], err, c[2])
		}
	}
}

func TestInterruptedRecordKeepsFinishedPoints(t *testing.T) {
	// The point at 100 dB cannot finish.
	plan := Plan{[]Code{{"mrc", 1, 4, "bpsk", "", "linear", "block"}}, []float64{0, 100}, Trial{MinErrors: 10, MaxBits: maxCount}}
	r, err := NewRecord(plan, Whole)
	if err != nil {
		t.Fatal(err)
	}
	stop := errors.New("stop")
	err = r.Complete(t.Context(), func([]Result) error {
		if r.Left() == 1 {
			return stop
		}
		return nil
	})
	if got := r.Results(); !errors.Is(err, stop) || !slices.Equal(got, mustRun(t, r.points[0])) {
		t.Errorf("%v, with %+v", err, got)
	}
}

func TestParseSNR(t *testing.T) {
	for text, want := range map[string]string{
		"7": "[7]", "-4:2:1": "[-4 -2 0]", "0:0.1:0.3": "[0 0.1 0.2 0.3]", "10:-5:0": "[0 5 10]", "3, -0,1:3": "[0 1 2 3]", "5:1:5": "[5]",
	} {
		if got, err := ParseSNR(text); err != nil || fmt.Sprint(got) != want {
			t.Errorf("%q: %v, %v; want %s", text, got, err, want)
		}
	}
	for _, text := range []string{"", "1,", "5:1:0", "0:0:5", "0:-1:5", "NaN", "inf", "101", "0:1e-9:20", "0:1e-320:1", "1:2:3:4", "ten"} {
		if got, err := ParseSNR(text); err == nil {
			t.Errorf("%q gave %v", text, got)
		}
	}
	property.Check(t, func(t *rapid.T) {
		first, step, steps := rapid.IntRange(-3000, 3000).Draw(t, "first"), rapid.IntRange(1, 100).Draw(t, "step"), rapid.IntRange(0, 60).Draw(t, "steps")
		last := float64(first+steps*step) / 100
		got, err := ParseSNR(fmt.Sprintf("%g:%g:%g", float64(first)/100, float64(step)/100, last))
		if err != nil || len(got) != steps+1 || got[steps] != last {
			t.Fatal(got, err)
		}
	})
}
