package passband

import (
	"errors"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/stsdr/stsdr/internal/resample"
)

// signal is three tones, at a time in samples.
func signal(t float64) complex128 {
	return cmplx.Rect(0.3, 2*math.Pi*0.44*t) + cmplx.Rect(0.2, 1-2*math.Pi*0.37*t) + cmplx.Rect(0.4, 2+2*math.Pi*0.05*t)
}

func TestBothDirectionsFollowTheFormula(t *testing.T) {
	const samples, edge = 3000, 30
	for _, m := range []Mapping{
		{Carrier: 8e6, SignalRate: 8e6, RealRate: DefaultRate(8e6, 8e6)},
		{Carrier: 4e6, SignalRate: 8e6, RealRate: 16e6},
		{Carrier: 12345, SignalRate: 8e3, RealRate: 44100},
		{Carrier: 12345, SignalRate: 8e3, RealRate: 44100, Radio: true},
	} {
		ratio := m.RealRate / m.SignalRate
		x, y := make([]complex64, samples), make([]complex64, int(math.Ceil(samples*ratio)))
		for i := range x {
			x[i] = complex64(signal(float64(i)))
		}
		for i := range y {
			z := signal(float64(i) / ratio)
			sin, cos := math.Sincos(2 * math.Pi * m.Carrier * float64(i) / m.RealRate)
			if m.Radio {
				sin = -sin
			}
			y[i] = complex(float32(real(z)*cos+imag(z)*sin), 0)
		}
		compare := func(what string, got, want []complex64, edge int) {
			if len(got) < len(want) || len(got) > len(want)+1 {
				t.Fatalf("%+v, %s: %d samples, want %d", m, what, len(got), len(want))
			}
			for i := edge; i < len(want)-edge; i++ {
				if cmplx.Abs(complex128(got[i]-want[i])) > 1e-3 {
					t.Fatalf("%+v, %s: sample %d is %v, want %v", m, what, i, got[i], want[i])
				}
			}
		}

		up := &resample.Memory{X: make([][]complex64, 1)}
		sink, err := m.Modulate(up)
		if err != nil || errors.Join(sink.Write([][]complex64{x}), sink.Flush()) != nil {
			t.Fatal(err)
		}
		compare("up", up.X[0], y, int(edge*ratio))

		source, err := m.Demodulate(&resample.Memory{X: [][]complex64{y}})
		var down []complex64
		for buffer := make([]complex64, 500); err == nil; {
			var count int
			count, err = source.Read([][]complex64{buffer})
			down = append(down, buffer[:count]...)
		}
		compare("down", down, x, edge)
	}
}

func TestImpossibleMappingsNameTheRange(t *testing.T) {
	for want, m := range map[string]Mapping{
		"from 4 MHz":   {Carrier: 1e6, SignalRate: 8e6, RealRate: 32e6},
		"to 4.092 GHz": {Carrier: 5e9, SignalRate: 8e6, RealRate: 11e9},
		"from 28 MHz":  {Carrier: 10e6, SignalRate: 8e6, RealRate: 27e6},
		"above 0":      {Carrier: 1},
		"NaN":          {Carrier: math.NaN(), SignalRate: 1, RealRate: 4},
	} {
		if err := m.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", m, err, want)
		}
	}
}
