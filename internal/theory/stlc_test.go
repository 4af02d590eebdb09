package theory

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/internal/vec"
)

// A flatRun is one block on each of many lanes.
type flatRun struct {
	code          codes.Code
	h             codes.Batch
	noise         vec.Noise
	ber           float64
	sent, decoded []complex64
}

const flatLanes = 100000

// newFlatRun draws Rayleigh channels: one for each lane, or the same for all.
func newFlatRun(t *testing.T, name string, tx, rx int, same bool) *flatRun {
	t.Helper()
	code, err := catalog.New(codes.Spec{Name: name, Tx: tx, Rx: rx, Mod: codes.QPSK})
	if err != nil {
		t.Fatal(err)
	}
	r := &flatRun{code: code, h: codes.NewBatch(rx, tx, flatLanes)}
	r.noise.Seed(1, 2)
	r.noise.Fill(r.h.Data, 1)
	for i := 0; same && i < len(r.h.Data); i++ {
		r.h.Data[i] = r.h.Data[i-i%flatLanes]
	}
	return r
}

func (r *flatRun) send(snr, mse float64) {
	shape, noise := r.code.Shape(), float32(1/snr)
	bits, rng := make([]byte, shape.Bits*flatLanes), rand.New(rand.NewPCG(3, 4))
	for i := range bits {
		bits[i] = byte(rng.IntN(2))
	}
	var known codes.Batch
	known.Set(r.h)
	r.noise.Add(known.Data, float32(math.Sqrt(mse)))
	encoder, decoder := r.code.NewEncoder(flatLanes), r.code.NewDecoder(flatLanes)
	if precoder, ok := encoder.(codes.Precoder); ok {
		precoder.SetChannel(known, noise)
		known.Resize(shape.KnownRows, shape.KnownCols, flatLanes)
		precoder.Effective(known, r.h)
	}
	tx, rx := codes.NewBatch(r.h.Cols, shape.Slots, flatLanes), codes.NewBatch(r.h.Rows, shape.Slots, flatLanes)
	encoder.Encode(tx, bits)
	r.noise.Fill(rx.Data, float32(math.Sqrt(1/snr)))
	path := make([]complex64, flatLanes)
	for slot := range shape.Slots {
		for i := range rx.Rows * tx.Rows {
			n, m := i/tx.Rows, i%tx.Rows
			vec.Mul(path, r.h.At(n, m), tx.At(m, slot))
			vec.AddScaled(rx.At(n, slot), path, 1)
		}
	}
	llr := make([]float32, len(bits))
	r.sent, r.decoded = make([]complex64, len(bits)/2), make([]complex64, len(bits)/2)
	decoder.SetChannel(known, noise)
	decoder.Decode(llr, r.decoded, rx)
	for k := range shape.Symbols {
		codes.QPSK.Map(r.sent[k*flatLanes:][:flatLanes], bits[2*k*flatLanes:])
	}
	for i, v := range llr {
		r.ber += float64(byte(math.Float32bits(v)>>31)^bits[i]) / float64(len(bits))
	}
}

func TestCSIErrorRatesFollowSimulation(t *testing.T) {
	for _, e := range []CSIError{{2, 0.01}, {2, 0.1}, {4, 0.1}} {
		r := newFlatRun(t, "stlc", e.Paths/2, 2, false)
		r.send(10, e.MSE)
		if ber, _ := e.PSKErrorRates(codes.QPSK, 10); math.Abs(ber/r.ber-1) > 0.05 {
			t.Errorf("%+v: BER %g, simulated %g", e, ber, r.ber)
		}

		// The paper's approximation, averaged over the same channels.
		gammas, want := make([]float32, flatLanes), 0.0
		for path := range e.Paths {
			vec.AddPower(gammas, r.h.Data[path*flatLanes:])
		}
		for _, gamma := range gammas {
			want += math.Erfc(math.Sqrt(e.SNR(float64(gamma), 10)/2)) / 2 / flatLanes
		}
		if ber, _ := e.ErrorRates(codes.QPSK, 10); math.Abs(ber/want-1) > 0.03 {
			t.Errorf("%+v: approximate BER %g, want %g", e, ber, want)
		}
	}
}

func TestCSIErrorSNRFollowsSimulation(t *testing.T) {
	for _, e := range []CSIError{{2, 0.02}, {4, 0.02}} {
		r := newFlatRun(t, "alamouti", 2, e.Paths/2, true)
		r.send(30, e.MSE)
		gamma := float64(vec.Energy(r.h.Data)) / flatLanes
		vec.AddScaled(r.decoded, r.sent, -1)
		if got, want := 2*flatLanes/float64(vec.Energy(r.decoded)), e.SNR(gamma, 30); math.Abs(got/want-1) > 0.05 {
			t.Errorf("%+v: SNR %g, predicted %g", e, got, want)
		}
	}
}

func TestNoCSIErrorIsRayleighFading(t *testing.T) {
	for _, paths := range []int{2, 4, 128} {
		snr := 100 / float64(paths)
		got, _ := CSIError{Paths: paths}.ErrorRates(codes.QAM16, snr)
		if want, _ := codes.QAM16.ErrorRates(codes.Rayleigh(snr/2, paths)); math.Abs(got/want-1) > 1e-6 {
			t.Errorf("%d paths: BER %g, want %g", paths, got, want)
		}
	}
}
