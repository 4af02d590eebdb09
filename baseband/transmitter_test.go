package baseband

import (
	"errors"
	"math"
	"math/cmplx"
	"testing"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/vec"
)

// A payload that undoes the scrambler puts one point on every subcarrier, which
// makes an impulse far above full scale.
func TestTransmitterSaturatesAndCounts(t *testing.T) {
	s := make(signal, 1)
	tx, h, payload := NewTransmitter(&s), Header{Code: sisoSpec}, make([]byte, 880)
	h.Code.Mod = codes.QPSK
	if err := tx.Send(h, payload, nil); err != nil {
		t.Fatal(err)
	}
	before := tx.Clipped()
	s.rewind()
	scramble(payload, &tx.header)
	if err := tx.Send(h, payload, nil); err != nil {
		t.Fatal(err)
	}
	var atLimit int64
	for _, z := range s[0] {
		for _, v := range []float32{real(z), imag(z)} {
			if v = max(v, -v); v > vec.FullScale {
				t.Fatalf("%v exceeds full scale", z)
			} else if v == vec.FullScale {
				atLimit++
			}
		}
	}
	if got := tx.Clipped() - before; got != atLimit || got == 0 {
		t.Errorf("counted %d values, and %d are at full scale", got, atLimit)
	}
	peak := s[0][samplesUpTo(headerSymbols+pilotSymbols(1))+ofdm.Prefix]
	if point := h.Code.Mod.Points()[0]; math.Abs(cmplx.Phase(complex128(peak/point))) > 0.01 {
		t.Errorf("the impulse of %v came out as %v", point, peak)
	}
}

func TestTransmitterRefusesBeforeItWrites(t *testing.T) {
	_, longest := frameLengths(t, Header{Code: sisoSpec})
	for name, c := range map[string]struct {
		h      Header
		length int
		csi    *CSI
		is     error
	}{
		"no code":      {},
		"too long":     {h: Header{Code: sisoSpec}, length: longest + 1},
		"FEC":          {h: Header{Code: sisoSpec, FEC: Rate3of4 + 1}},
		"sequence":     {h: Header{Code: sisoSpec, Sequence: MaxSequence + 1}},
		"antennas":     {h: Header{Code: alamoutiSpec}},
		"no CSI":       {h: Header{Code: stlcSpec}, is: ErrNoCSI},
		"another size": {h: Header{Code: stlcSpec}, csi: flatCSI(alamoutiSpec)},
	} {
		s := make(signal, 1)
		err := NewTransmitter(&s).Send(c.h, make([]byte, c.length), c.csi)
		if err == nil || c.is != nil && !errors.Is(err, c.is) || len(s[0]) > 0 {
			t.Errorf("%s: got error %v after %d samples", name, err, len(s[0]))
		}
	}
}
