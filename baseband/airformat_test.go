package baseband_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/frontend"
)

type specSink [][]complex64

func (s specSink) Format() frontend.Format { return frontend.Format{Antennas: len(s)} }
func (s specSink) Flush() error            { return nil }

func (s specSink) Write(src [][]complex64) error {
	for a := range s {
		s[a] = append(s[a], src[a]...)
	}
	return nil
}

// specCompare gives the frame random contents, and sends it with both
// transmitters, moved by shift subcarriers.
func specCompare(t *testing.T, f specFrame, length, shift int) {
	t.Helper()
	name := []string{specSISO: "siso", specMRC: "mrc", specAlamouti: "alamouti", specSTLC: "stlc"}[f.code]
	label := fmt.Sprintf("%s %d×%d, constellations %v, FEC %d, sounding %t, %d bytes, shift %d", name, f.a, f.n, f.mods, f.fec, f.sounding, length, shift)
	var seed [32]byte
	copy(seed[:], fmt.Sprint(f.code, f.a, f.mods, f.fec, length))
	source := rand.NewChaCha8(seed)
	r := rand.New(source)
	f.last, f.control, f.uplink, f.test = r.IntN(2) == 0, r.IntN(2) == 0, r.IntN(2) == 0, r.IntN(2) == 0
	f.sequence, f.stream, f.payload = r.IntN(1<<24), r.IntN(1<<16), make([]byte, length)
	_, _ = source.Read(f.payload)
	csi := &baseband.CSI{H: codes.NewBatch(f.n, f.a, specLanes), Noise: 0.01}
	for i := range csi.H.Data {
		csi.H.Data[i] = complex64(complex(r.NormFloat64(), r.NormFloat64()))
	}
	f.h = func(n, m, lane int) complex128 { return complex128(csi.H.At(n, m)[lane]) }

	code := codes.Spec{Name: name, Tx: f.a, Rx: f.n, Mod: codes.Modulation(f.mods[0])}
	if f.slots() == 1 {
		code.Tx = 1
	}
	if len(f.mods) > 1 {
		code.Mod, code.Mix = 0, [codes.MaxSymbols]codes.Modulation{codes.Modulation(f.mods[0]), codes.Modulation(f.mods[1])}
	}
	got := make(specSink, f.a)
	tx := baseband.NewTransmitter(got)
	tx.Offset = float64(shift) / 256
	if err := tx.Send(baseband.Header{
		Code: code, FEC: baseband.FEC(f.fec), Sequence: f.sequence, Stream: uint16(f.stream),
		Last: f.last, Control: f.control, Sounding: f.sounding, Test: f.test, Uplink: f.uplink,
	}, f.payload, csi); err != nil {
		t.Errorf("%s: %v", label, err)
		return
	}
	saturate := func(x float64) float64 { return max(-127.0/128, min(127.0/128, x)) }
	for a, samples := range f.transmit() {
		if len(got[a]) != len(samples) {
			t.Errorf("%s: %d samples, want %d", label, len(got[a]), len(samples))
			return
		}
		for i, x := range samples {
			x *= cmplx.Rect(1, 2*math.Pi*float64(shift*i)/256)
			if want := complex(saturate(real(x)), saturate(imag(x))); !(cmplx.Abs(complex128(got[a][i])-want) < 2e-5) {
				t.Errorf("%s: antenna %d, sample %d is %.5f, want %.5f", label, a, i, got[a][i], want)
				return
			}
		}
	}
}

func TestAirFormatAntennas(t *testing.T) {
	for _, sounding := range []bool{false, true} {
		specCompare(t, specFrame{code: specAlamouti, a: 2, n: 3, mods: []int{5}, sounding: sounding}, 200, 0)
		for _, a := range []int{1, 2, 3, 4, 5, 9} {
			for code, n := range map[int]int{specSISO: 1, specMRC: 4, specSTLC: 2} {
				specCompare(t, specFrame{code: code, a: a, n: n, mods: []int{5}, fec: 1, sounding: sounding}, 60, 0)
			}
		}
	}
}

func TestAirFormatConstellationsAndRates(t *testing.T) {
	for fec := range 4 {
		for mod := 1; mod <= 9; mod++ {
			specCompare(t, specFrame{code: specSISO, a: 1, n: 1, mods: []int{mod}, fec: fec}, 300+mod, 0)
			specCompare(t, specFrame{code: specAlamouti, a: 2, n: 1, mods: []int{mod}, fec: fec}, 300+mod, 0)
			specCompare(t, specFrame{code: specSTLC, a: 1, n: 2, mods: []int{mod}, fec: fec}, 300+mod, 0)
		}
		specCompare(t, specFrame{code: specAlamouti, a: 2, n: 2, mods: []int{6, 3}, fec: fec}, 500, 0)
		specCompare(t, specFrame{code: specSTLC, a: 2, n: 2, mods: []int{1, 5}, fec: fec}, 500, 0)
	}
}

func TestAirFormatLengths(t *testing.T) {
	for _, length := range []int{0, 1, 17, 18, 19} { // 18 bytes fill a row exactly
		specCompare(t, specFrame{code: specSISO, a: 1, n: 1, mods: []int{1}}, length, 0)
	}
	specCompare(t, specFrame{code: specSISO, a: 1, n: 1, mods: []int{9}, fec: 3}, baseband.MaxLength, 0)
}

func TestAirFormatShift(t *testing.T) {
	for _, shift := range []int{-8, -3, 1, 8} {
		specCompare(t, specFrame{code: specSTLC, a: 2, n: 2, mods: []int{5}}, 300, shift)
	}
}
