package line

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/stsdr/stsdr/codes"
)

// Table 4's types 1 to 8: what is conjugated. Types 9 to 16 are their negatives.
var table4 = [8]string{"", "x1 f1", "x2 f2", "x1 x2 f1 f2", "C f1 f2", "C x1 f2", "C x2 f1", "C x1 x2"}

func TestStructuresAreTable4(t *testing.T) {
	c := cmplx.Conj
	h1, h2 := 0.6-0.48i, -0.64+0i // of unit norm
	x1, x2 := (1-1i)/math.Sqrt2, (-1-1i)/math.Sqrt2
	r11, r21, r12, r22 := 0.3+0.9i, -1.7+0.2i, 0.5-2.3i, 1.1+0.4i
	for name, m := range map[string]struct {
		c [4]complex128
		f [2]complex128
	}{
		"a": {[4]complex128{h1, h2, c(h2), -c(h1)}, [2]complex128{c(r11) + r22, c(r21) - r12}},
		"b": {[4]complex128{h1, h2, -c(h2), c(h1)}, [2]complex128{c(r11) - r22, c(r21) + r12}},
		"c": {[4]complex128{h1, -h2, c(h2), c(h1)}, [2]complex128{c(r11) + r22, -c(r21) + r12}},
		"d": {[4]complex128{-h1, h2, c(h2), c(h1)}, [2]complex128{-c(r11) + r22, c(r21) + r12}},
	} {
		for kind := range 16 {
			star := func(what string, z complex128) complex128 {
				if strings.Contains(table4[kind%8], what) {
					return c(z)
				}
				return z
			}
			row := func(i int) complex128 {
				return star("C", m.c[2*i])*star("x1", x1) + star("C", m.c[2*i+1])*star("x2", x2)
			}
			// C gives s1* and s2; C* gives s1 and s2*.
			want := []complex128{c(star("C", row(0))), star("C", row(1)), star("f1", m.f[0]), star("f2", m.f[1])}

			variant := fmt.Sprint(name, kind+1)
			code, err := STLC.New(codes.Spec{Mod: codes.QPSK, Variant: variant})
			if err != nil {
				t.Fatal(err)
			}
			got := make([]complex64, 4)
			encoder, decoder := code.NewEncoder(1).(codes.Precoder), code.NewDecoder(1)
			encoder.SetChannel(oneLane(2, h1, h2), 0)
			encoder.Encode(codes.Batch{Rows: 1, Cols: 2, Lanes: 1, Data: got[:2]}, []byte{0, 1, 1, 1})
			decoder.SetChannel(oneLane(1, 1), 1)
			decoder.Decode(make([]float32, 4), got[2:], oneLane(2, r11, r21, r12, r22))
			for i, z := range want {
				if z *= complex(float64(1-kind/8*2), 0); cmplx.Abs(complex128(got[i])-z) > 1e-6 {
					t.Errorf("%s: value %d of s1, s2, x1, x2 is %v, want %v", variant, i, got[i], z)
				}
			}
		}
	}
}

func oneLane(rows int, values ...complex128) codes.Batch {
	b := codes.NewBatch(rows, len(values)/rows, 1)
	for i, z := range values {
		b.Data[i] = complex64(z)
	}
	return b
}

func TestStructuresKeepTheirNumbers(t *testing.T) {
	v := STLC.Variants
	if got := fmt.Sprint(len(v), v[:3], v[15:17], v[63]); got != "64 [a2 a1 a3] [a16 b1]d16" {
		t.Error(got)
	}
}

func TestGainsAreTable7(t *testing.T) {
	for i, d := range []codes.Definition{STLC, C2, C3, C4, C5, C6, C7} {
		code, err := d.New(codes.Spec{})
		if err != nil {
			t.Fatal(err)
		}
		want := []float64{1. / 2, 4. / 9, 2. / 3, 7. / 9, 1. / 3, 7. / 16, 1. / 2}[i]
		if got := code.Shape().Gain; math.Abs(got-want) > 1e-12 {
			t.Errorf("%s: gain %g, want %g", d.Name, got, want)
		}
	}
}
