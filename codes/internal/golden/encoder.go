package golden

import (
	"math"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/symbols"
	"github.com/stsdr/stsdr/internal/vec"
)

type encoder struct {
	code
	mods  []codes.Modulation
	phase [2][2]complex128
	x     codes.Batch
}

func (c code) NewEncoder(lanes int) codes.Encoder {
	return &encoder{c, c.spec.Mods(4), c.form.phases(), codes.NewBatch(4, 1, lanes/c.span())}
}

func (e *encoder) Encode(tx codes.Batch, bits []byte) {
	n := e.x.Lanes
	sent := func(slot, antenna int) []complex64 { return tx.Data[e.plane(antenna, 2, slot)*n:][:n] }
	symbols.Map(e.x.Data, bits, e.mods)
	superposeRails(sent(0, 0), sent(1, 1), e.x.At(0, 0), e.x.At(1, 0))
	superposeRails(sent(0, 1), sent(1, 0), e.x.At(2, 0), e.x.At(3, 0))
	switch e.form {
	case realFormJ:
		swapRails(sent(1, 0))
	case complexForm:
		for slot, phases := range e.phase {
			for antenna, phase := range phases {
				vec.Affine(sent(slot, antenna), sent(slot, antenna), complex64(phase), 0, 0)
			}
		}
	}
}

// superposeRails makes the two slots' super-symbols of a pair, (4). I and Q never meet.
func superposeRails(first, second, a, b []complex64) {
	for k := range first {
		firstI, secondI := superpose(real(a[k]), real(b[k]))
		firstQ, secondQ := superpose(imag(a[k]), imag(b[k]))
		first[k], second[k] = complex(firstI, firstQ), complex(secondI, secondQ)
	}
}

// superpose is (8) on one rail, at half power because two antennas send.
func superpose(a, b float32) (first, second float32) {
	const weak, strong = beta1 / math.Sqrt2, beta2 / math.Sqrt2
	return weak*a + strong*b, strong*a - weak*b
}

// swapRails multiplies by j.
func swapRails(x []complex64) {
	for k, v := range x {
		x[k] = complex(-imag(v), real(v))
	}
}
