package frontendtest

import (
	"errors"
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stsdr/stsdr/frontend"
)

// wire is a one-antenna frontend with a choice of faults.
type wire struct {
	fault   string
	channel func([]complex64) []complex64
	samples []complex64
}

func (w *wire) pair() Pair { return Pair{Sink: w, Source: func() frontend.Source { return w }} }

func (*wire) Format() frontend.Format { return frontend.Format{Antennas: 1} }

func (w *wire) Write(src [][]complex64) error {
	switch {
	case len(src) != 1 && w.fault == "lax":
	case len(src) != 1:
		return errors.New("wrong antenna count")
	case w.fault == "keeps" && w.samples == nil:
		w.samples = src[0]
	default:
		w.samples = append(w.samples, src[0]...)
		if w.fault == "changes" {
			clear(src[0])
		}
	}
	return nil
}

func (w *wire) Flush() error {
	if w.channel != nil {
		w.samples = w.channel(w.samples)
	}
	return nil
}

func (w *wire) Read(dst [][]complex64) (int, error) {
	if len(dst) != 1 {
		return 0, errors.New("wrong antenna count")
	}
	n := copy(dst[0], w.samples)
	w.samples = w.samples[n:]
	if len(w.samples) == 0 && (n == 0 || w.fault == "both") && w.fault != "neither" {
		return n, io.EOF
	}
	return n, nil
}

// air delays, adds an echo, mistunes by 3% of the rate, and adds DC and noise.
func air(gain complex128) func([]complex64) []complex64 {
	return func(x []complex64) []complex64 {
		rng, y := rand.New(rand.NewPCG(2, 3)), make([]complex64, 5*burstLen)
		for i, v := range x {
			y[i+777] += v
			y[i+780] += 0.8i * v
		}
		for i, v := range y {
			noise := 0.01 * complex(rng.NormFloat64(), rng.NormFloat64())
			y[i] = complex64(gain*complex128(v)*cmplx.Rect(1, 2*math.Pi*0.03*float64(i)) + 0.02 + noise)
		}
		return y
	}
}

func TestSoundFrontendsPass(t *testing.T) {
	Run(t, Config{Exact: true, New: func(*testing.T) Pair { return new(wire).pair() }})
	Run(t, Config{New: func(*testing.T) Pair { return (&wire{channel: air(0.1i)}).pair() }})
}

func TestFaultyFrontendsFail(t *testing.T) {
	mirror := func(x []complex64) []complex64 {
		for i, v := range x {
			x[i] = complex(imag(v), real(v))
		}
		return x
	}
	for _, c := range []struct {
		wire  wire
		exact bool
		want  string
	}{
		{wire{fault: "lax"}, false, "did not refuse"},
		{wire{fault: "keeps"}, false, "unset"},
		{wire{fault: "changes"}, false, "changed its input"},
		{wire{fault: "both"}, false, "returned n = 4096"},
		{wire{fault: "neither"}, false, "returned n = 0"},
		{wire{channel: air(0)}, false, "not found"},
		{wire{channel: mirror}, false, "not found"},
		{wire{channel: func(x []complex64) []complex64 { return make([]complex64, len(x)) }}, false, "not found"},
		{wire{channel: mirror}, true, "sample 0"},
		{wire{channel: func(x []complex64) []complex64 { return x[1:] }}, true, "8191"},
	} {
		err := Config{Exact: c.exact}.check(c.wire.pair(), scenarios[len(scenarios)-1])
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("fault %q: got %v, want %q", c.wire.fault, err, c.want)
		}
	}
}
