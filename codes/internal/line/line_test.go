package line

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/stsdr/stsdr/codes"
)

func TestEncoderIsEquation13(t *testing.T) {
	code, err := STLC.New(codes.Spec{Mod: codes.QPSK})
	if err != nil {
		t.Fatal(err)
	}
	h1, h2 := 0.3-1.1i, -0.7+0.2i
	x1, x2 := (1-1i)/math.Sqrt2, (-1-1i)/math.Sqrt2
	h, tx := codes.NewBatch(2, 1, 1), codes.NewBatch(1, 2, 1)
	copy(h.Data, []complex64{complex64(h1), complex64(h2)})
	encoder := code.NewEncoder(1).(codes.Precoder)
	encoder.SetChannel(h, 0)
	encoder.Encode(tx, []byte{0, 1, 1, 1})

	c, norm := cmplx.Conj, complex(math.Hypot(cmplx.Abs(h1), cmplx.Abs(h2)), 0)
	for slot, want := range []complex128{c(h1)*x1 + c(h2)*c(x2), c(h2)*c(x1) - c(h1)*x2} {
		if got := complex128(tx.Data[slot]); cmplx.Abs(got-want/norm) > 1e-6 {
			t.Errorf("slot %d is %v, want %v", slot+1, got, want/norm)
		}
	}
}
