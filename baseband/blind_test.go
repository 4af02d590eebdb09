package baseband

import (
	"bytes"
	"slices"
	"testing"

	"github.com/stsdr/stsdr/codes"
)

func TestBlindGain(t *testing.T) {
	for _, spec := range []codes.Spec{
		stlcSpec,
		{Name: "mrt", Tx: 2, Rx: 1},
		{Name: "stlc-c3", Tx: 1, Rx: 3},
		{Name: "naive-bf", Tx: 2, Rx: 2},
		{Name: "d-stlc", Tx: 4, Rx: 4},
		{Name: "precoded-stbc", Tx: 3, Rx: 4},
	} {
		t.Run(spec.Name, func(t *testing.T) {
			spec.Mod = codes.QAM16
			h := Header{Code: spec}
			length, _ := frameLengths(t, h)
			b := sendBurst(t, h, length)
			heard := b.noisy(35, 1)
			gains := func(blind bool) []complex64 {
				r := NewReceiver(&player{signal: heard})
				r.Options.BlindGain = blind
				f, err := r.Next()
				if err != nil || f.Err != nil || !bytes.Equal(f.Payload, b.payloads[0]) {
					t.Fatalf("blind %v: the frame is lost (%v)", blind, err)
				}
				return f.Known.Data
			}
			pilots, blind := gains(false), gains(true)
			if same := slices.Equal(pilots, blind); same != (spec.Name == "precoded-stbc") {
				t.Errorf("the two estimates are the same: %v", same)
			}
			for i, want := range pilots {
				if miss := (blind[i] - want) / want; !(real(miss)*real(miss)+imag(miss)*imag(miss) < 0.05*0.05) {
					t.Fatalf("gain %d is %v, and %v by pilots", i, blind[i], want)
				}
			}
		})
	}
}
