package tdd

import (
	"bytes"
	"math/cmplx"
	"testing"

	"github.com/stsdr/stsdr/estimation"
	"github.com/stsdr/stsdr/internal/ofdm"
)

func FuzzControl(f *testing.F) {
	seed := control{offers: true, session: 1, next: 70, beyond: 5, feedback: []byte{1, 2, 1, 0, 0, 3, 100, 7, 250, 9, 200}}
	f.Add(seed.append(nil))
	smoother := estimation.NewSmoother(ofdm.DataCarriers())
	var h estimation.Batch
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := parseControl(data)
		if err != nil {
			return
		}
		if again := c.append(nil); again[0] != data[0]&15 || !bytes.Equal(again[1:], data[1:]) {
			t.Fatalf("%x is written back as %x", data, again)
		}
		if smoother.ParseFeedback(&h, c.feedback) != nil {
			return
		}
		for _, z := range h.Data {
			if cmplx.IsNaN(complex128(z)) || cmplx.IsInf(complex128(z)) {
				t.Fatalf("the feedback %x gives %v", c.feedback, z)
			}
		}
	})
}
