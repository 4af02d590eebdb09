package block

import (
	"math/cmplx"
	"testing"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/vec"
)

func TestBeamsAreContinuous(t *testing.T) {
	const lanes = 400
	for antennas := 2; antennas <= 6; antennas++ {
		code, err := Precoded.New(codes.Spec{Tx: antennas})
		if err != nil {
			t.Fatal(err)
		}
		h, known := codes.NewBatch(4, antennas, lanes), codes.NewBatch(4, beams, lanes)
		var noise vec.Noise
		noise.Seed(uint64(antennas), 0)
		for path := range 4 * antennas {
			var taps [2]complex64
			noise.Fill(taps[:], 1)
			for lane := range lanes {
				h.Data[path*lanes+lane] = taps[0] + taps[1]*complex64(cmplx.Rect(1, float64(lane)/100))
			}
		}
		precoder := code.NewEncoder(lanes).(codes.Precoder)
		precoder.SetChannel(h, 0)
		precoder.Effective(known, h)
		for i := range known.Data {
			if i%lanes > 0 && cmplx.Abs(complex128(known.Data[i]-known.Data[i-1])) > 0.2 {
				t.Fatalf("%d antennas: a jump from %v to %v at lane %d", antennas, known.Data[i-1], known.Data[i], i%lanes)
			}
		}
	}
}
