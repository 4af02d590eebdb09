package line

import (
	"math"
	"testing"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/vec"
)

func TestPowerOfNoiseIsTakenOff(t *testing.T) {
	const lanes = 20000
	for _, d := range []codes.Definition{MRT, STLC, C2, C3, C4, C5, C6, C7, NaiveBF, DSTLC, PrecodedSM} {
		code, err := d.New(codes.Spec{})
		if err != nil {
			t.Fatal(err)
		}
		shape := code.Shape()
		rx, power := codes.NewBatch(d.Rx.Min, shape.Slots, lanes), codes.NewBatch(shape.KnownRows, 1, lanes)
		var noise vec.Noise
		noise.Seed(1, 0)
		noise.Fill(rx.Data, 0.5)
		code.NewDecoder(lanes).(codes.BlindCombiner).AddPower(power, rx, 0.25)
		if mean := real(vec.Sum(power.Data)) / lanes; math.Abs(float64(mean)) > 0.02 {
			t.Errorf("%s: noise alone shows a squared gain of %g", d.Name, mean)
		}
	}
}
