package capture

import (
	"errors"
	"io"
	"math"
	"math/cmplx"
	"path/filepath"
	"testing"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/resample"
	"github.com/stsdr/stsdr/internal/vec"
)

// read stores samples at a rate, and opens and reads them.
func read(t *testing.T, x []complex64, rate float64) *Capture {
	paths := []string{filepath.Join(t.TempDir(), "a.sigmf-meta")}
	out, err := Create(paths, iqfile.Options{Rate: rate, Freq: 915e6, SkipChecksum: true}, nil)
	if err == nil {
		_, err = out.Fill(&resample.Memory{X: [][]complex64{x}})
	}
	c, opening := Open(Request{Paths: paths})
	if err := errors.Join(err, opening); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	c.Remember()
	if _, err := baseband.NewReceiver(c).Next(); !errors.Is(err, io.EOF) {
		t.Fatalf("a frame as it is: %v", err)
	}
	return c
}

// The burst comes late, behind a strong echo, in noise, beside DC and a stronger tone
// just outside its band.
func TestRescueFindsALateBurst(t *testing.T) {
	for _, want := range []tuning{{20e6, 8e6, -4.4e6}, {10e6, 2e6, 3.3e6}, {2.4e6, 2e6, 0.1e6}, {8e6, 8e6, 0.8e6}, {20e6, 1e6, 7e6}} {
		air := &resample.Memory{X: [][]complex64{make([]complex64, 2*stretchSamples)}}
		sink, err := resample.NewSink(air, resample.Change{InRate: want.rate, OutRate: want.captureRate, To: want.centre})
		if err != nil {
			t.Fatal(err)
		}
		tx := baseband.NewTransmitter(sink)
		if err := errors.Join(tx.Send(baseband.Header{Code: codes.Spec{Name: "siso", Mod: codes.QPSK}}, make([]byte, 5000), nil), tx.Flush()); err != nil {
			t.Fatal(err)
		}
		x, lag := air.X[0], int(2*want.captureRate/want.rate)
		for i := len(x) - 1; i >= lag; i-- {
			x[i] += 0.8i*x[i-lag] + 0.05 + complex64(cmplx.Rect(0.3, 2*math.Pi*(want.centre+0.5*want.rate)/want.captureRate*float64(i)))
		}
		var noise vec.Noise
		noise.Seed(1, 1)
		noise.Add(x, 0.1)

		c := read(t, x, want.captureRate)
		if _, err := c.Rescue(); err != nil || c.rate != want.rate || math.Abs(c.centre-want.centre) > 1e3 {
			t.Errorf("got %v and %v, want %v", c.tuning, err, want)
		}
	}
}

func TestNoiseIsProbedWithinItsBudget(t *testing.T) {
	x := make([]complex64, 3*stretchSamples)
	var noise vec.Noise
	noise.Seed(2, 1)
	noise.Fill(x, 0.1)
	c := read(t, x, 20e6)
	burst := c.strongest.burst()
	if cost := len(c.guesses(burst)) * len(burst[0]); cost == 0 || cost > blindSamples {
		t.Errorf("noise costs %d samples", cost)
	}
}
