package baseband

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"testing"
)

const junkSamples = 1 << 17

// forJunk visits two-antenna signals that hold no frame.
func forJunk(visit func(name string, s signal)) {
	rng := seeded(8)
	tone := func(i int) complex128 { return cmplx.Rect(0.5, 0.3217*float64(i)) }
	for _, junk := range []struct {
		name  string
		value func(i int) complex128
	}{
		{"noise", func(int) complex128 { return gaussian(rng, 0.04) }},
		{"zeros", func(int) complex128 { return 0 }},
		{"dc", func(int) complex128 { return 0.3 - 0.7i }},
		{"tone", tone},
		{"tone in noise", func(i int) complex128 { return tone(i) + gaussian(rng, 0.01) }},
		{"keyed tone", func(i int) complex128 { return tone(i) * complex(float64(1-i/700%2*2), 0) }},
		{"nan", func(int) complex128 { return cmplx.NaN() }},
		{"inf", func(int) complex128 { return cmplx.Inf() }},
		{"huge", func(int) complex128 { return gaussian(rng, 1e23) }},
		{"tiny", func(int) complex128 { return gaussian(rng, 1e-23) }},
		{"subnormal", func(int) complex128 { return gaussian(rng, 1e-80) }},
		{"random bits", func(int) complex128 {
			return complex128(complex(math.Float32frombits(rng.Uint32()), math.Float32frombits(rng.Uint32())))
		}},
	} {
		visit(junk.name, generate(2, junkSamples, func(_, i int) complex128 { return junk.value(i) }))
	}
}

// A foreignRecording is a file of other radios' signals, and how to read one of its values.
type foreignRecording struct {
	name  string
	width int
	value func([]byte) float64
}

func unsigned8(b []byte) float64 { return (float64(b[0]) - 127.5) / 128 }
func signed16(b []byte) float64  { return float64(int16(binary.LittleEndian.Uint16(b))) / 32768 }
func float32le(b []byte) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(b))) }

var foreignRecordings = []foreignRecording{
	{"bpsk_01.sigmf-data", 4, float32le},
	{"dot11n_6.5mbps.cs16", 2, signed16},
	{"dot11n_65mbps.cs16", 2, signed16},
	{"modes1.cu8", 1, unsigned8},
	{"rtlsdr_868.950M_1M6_samples2.cu8", 1, unsigned8},
	{"sigmf_logo.sigmf-data", 2, signed16},
}

func (r foreignRecording) load(tb testing.TB) signal {
	data, err := os.ReadFile(filepath.Join("..", "..", "shared", "iq", r.name))
	if errors.Is(err, os.ErrNotExist) {
		tb.Skipf("the recording is not installed: %v", err)
	} else if err != nil {
		tb.Fatal(err)
	}
	return generate(1, len(data)/(2*r.width), func(_, i int) complex128 {
		return complex(r.value(data[2*i*r.width:]), r.value(data[(2*i+1)*r.width:]))
	})
}

func TestJunkGivesNoFrames(t *testing.T) {
	forJunk(func(name string, s signal) {
		if count := len(hear(t, s, 0)) + len(hear(t, s[:1], 0)); count > 0 {
			t.Errorf("%s gives %d frames", name, count)
		}
	})
	for _, r := range foreignRecordings {
		t.Run(r.name, func(t *testing.T) { burst{}.expect(t, r.load(t)) })
	}
}

func TestInvalidValuesAreCounted(t *testing.T) {
	nan, inf := float32(math.NaN()), float32(math.Inf(1))
	r := NewReceiver(&player{signal: signal{{1, complex(nan, 0), complex(inf, 3e38), 32768}}})
	if _, err := r.Next(); !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	if total, invalid := r.Samples(); total != 4 || invalid != 3 {
		t.Errorf("got %d samples with %d invalid values, want 4 with 3", total, invalid)
	}
}

func BenchmarkSearch(b *testing.B) {
	forJunk(func(name string, s signal) {
		b.Run(name, func(b *testing.B) { benchmarkReceiver(b, s, 0) })
	})
	for _, r := range foreignRecordings {
		b.Run(r.name, func(b *testing.B) {
			s := r.load(b)
			benchmarkReceiver(b, append(s, s[0]), 0)
		})
	}
}
