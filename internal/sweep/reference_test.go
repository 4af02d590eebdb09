package sweep

import (
	"math"
	"testing"

	"github.com/stsdr/stsdr/codes"
)

// Error rates from closed forms, and from a model that shares no code with this one.
var reference = []struct {
	code        codes.Spec
	csiMSE, snr float64
	ber, ser    float64
	errors      float64 // the bit errors that the model counted; 0 for a closed form
}{
	{codes.Spec{Name: "siso", Tx: 1, Rx: 1, Mod: codes.BPSK}, 0, 20, 2.4814e-03, 0, 0},
	{codes.Spec{Name: "mrc", Tx: 1, Rx: 2, Mod: codes.BPSK}, 0, 10, 1.5991e-03, 0, 0},
	{codes.Spec{Name: "mrt", Tx: 4, Rx: 1, Mod: codes.QAM16}, 0, 12, 2.7734e-03, 0, 0},
	{codes.Spec{Name: "alamouti", Tx: 2, Rx: 1, Mod: codes.BPSK}, 0, 10, 5.5282e-03, 0, 0},
	{codes.Spec{Name: "alamouti", Tx: 2, Rx: 2, Mod: codes.QAM16}, 0, 16, 1.5014e-03, 0, 0},
	{codes.Spec{Name: "stlc", Tx: 1, Rx: 2, Mod: codes.BPSK}, 0, 10, 5.5282e-03, 0, 0},
	{codes.Spec{Name: "stlc", Tx: 64, Rx: 2, Mod: codes.QAM16}, 0, -3, 4.4673e-03, 0, 0},
	{codes.Spec{Name: "stlc", Tx: 2, Rx: 2, Mod: codes.QAM16}, 0, 12, 1.3490e-02, 0, 0},
	{codes.Spec{Name: "stlc-c2", Tx: 2, Rx: 3, Mod: codes.QAM16}, 0, 12, 4.9299e-03, 0, 0},
	{codes.Spec{Name: "stlc-c3", Tx: 2, Rx: 3, Mod: codes.QAM16}, 0, 12, 1.4694e-03, 0, 0},
	{codes.Spec{Name: "stlc-c4", Tx: 2, Rx: 3, Mod: codes.QAM16}, 0, 12, 8.7251e-04, 0, 0},
	{codes.Spec{Name: "stlc-c5", Tx: 2, Rx: 4, Mod: codes.QAM16}, 0, 12, 3.8560e-03, 0, 0},
	{codes.Spec{Name: "stlc-c6", Tx: 2, Rx: 4, Mod: codes.QAM16}, 0, 12, 1.5882e-03, 0, 0},
	{codes.Spec{Name: "stlc-c7", Tx: 2, Rx: 4, Mod: codes.QAM16}, 0, 12, 9.7743e-04, 0, 0},
	{codes.Spec{Name: "stlc", Tx: 1, Rx: 2, Mod: codes.QPSK}, 0.01, 15, 4.0583e-03, 7.7706e-03, 20129},
	{codes.Spec{Name: "stlc", Tx: 1, Rx: 2, Mod: codes.QPSK}, 0.1, 15, 2.6470e-02, 5.0048e-02, 21176},
	{codes.Spec{Name: "rgc-stlc", Tx: 1, Rx: 4, Mod: codes.QAM16, Detector: "lcd"}, 0, 20, 3.5017e-03, 1.3063e-02, 20170},
	{codes.Spec{Name: "rgc-stlc", Tx: 1, Rx: 4, Mod: codes.QAM16, Detector: "iqml"}, 0, 20, 1.6553e-03, 6.2095e-03, 20128},
	{codes.Spec{Name: "rgc-stlc", Tx: 2, Rx: 4, Mod: codes.QAM16, Detector: "lcd"}, 0, 15, 2.1721e-03, 8.5185e-03, 20157},
	{codes.Spec{Name: "rgc-stlc", Tx: 2, Rx: 4, Mod: codes.QAM16, Detector: "iqml"}, 0, 15, 1.4176e-03, 5.5961e-03, 20186},
	{codes.Spec{Name: "d-stlc", Tx: 2, Rx: 4, Mod: codes.QPSK}, 0, 16, 2.9201e-03, 5.7026e-03, 20090},
	{codes.Spec{Name: "dsttd", Tx: 4, Rx: 2, Mod: codes.QPSK}, 0, 16, 3.9439e-03, 7.6484e-03, 20193},
	{codes.Spec{Name: "d-stlc", Tx: 4, Rx: 4, Mod: codes.QPSK}, 0, 10, 6.0919e-04, 1.2149e-03, 20079},
	{codes.Spec{Name: "dsttd", Tx: 4, Rx: 4, Mod: codes.QPSK}, 0, 10, 9.6168e-04, 1.9097e-03, 20003},
	{codes.Spec{Name: "d-stlc", Tx: 6, Rx: 4, Mod: codes.QAM16}, 0, 13, 1.5779e-03, 6.2850e-03, 20197},
	{codes.Spec{Name: "dsttd", Tx: 4, Rx: 6, Mod: codes.QAM16}, 0, 13, 1.9398e-03, 7.7019e-03, 20484},
	{codes.Spec{Name: "golden", Tx: 2, Rx: 2, Mod: codes.QPSK, Detector: "ml", FastFading: true}, 0, 16, 3.9542e-04, 7.4951e-04, 8035},
	{codes.Spec{Name: "golden", Tx: 2, Rx: 2, Mod: codes.QPSK, Detector: "ml"}, 0, 16, 9.0513e-04, 1.4978e-03, 8110},
	{codes.Spec{Name: "r-golden", Tx: 2, Rx: 2, Mod: codes.QPSK, Detector: "ml", FastFading: true}, 0, 16, 3.9075e-04, 7.4419e-04, 8065},
	{codes.Spec{Name: "r-golden", Tx: 2, Rx: 2, Mod: codes.QPSK, Detector: "ml"}, 0, 16, 1.8107e-03, 3.4433e-03, 8112},
	{codes.Spec{Name: "r-golden-j", Tx: 2, Rx: 2, Mod: codes.QPSK, Detector: "ml", FastFading: true}, 0, 16, 3.9180e-04, 7.4248e-04, 8024},
	{codes.Spec{Name: "r-golden-j", Tx: 2, Rx: 2, Mod: codes.QPSK, Detector: "ml"}, 0, 16, 9.1125e-04, 1.5075e-03, 8019},
	{codes.Spec{Name: "r-golden", Tx: 2, Rx: 3, Mod: codes.QAM16, Detector: "ml", FastFading: true}, 0, 17, 2.3997e-03, 8.8557e-03, 8447},
	{codes.Spec{Name: "n-stbc", Tx: 2, Rx: 2, Mod: codes.QAM16, Detector: "ml", Variant: "16"}, 0, 16, 2.8017e-03, 8.9597e-03, 10086},
	{codes.Spec{Name: "n-stbc-golden", Tx: 2, Rx: 2, Mod: codes.QAM16, Detector: "ml", Variant: "16"}, 0, 16, 2.2998e-03, 6.1193e-03, 10119},
	{codes.Spec{Name: "n-stbc", Tx: 2, Rx: 4, Mod: codes.QAM16, Detector: "ml", Variant: "16"}, 0, 12, 9.7471e-04, 4.2308e-03, 10137},
	{codes.Spec{Name: "n-stbc-golden", Tx: 2, Rx: 4, Mod: codes.QAM16, Detector: "ml", Variant: "16"}, 0, 12, 7.0514e-04, 2.7160e-03, 10154},
}

func TestReferenceErrorRates(t *testing.T) {
	const errors, sigmas = 8000, 4
	points := make([]Point, len(reference))
	for i, row := range reference {
		points[i] = Point{row.code, row.snr, Trial{CSIMSE: row.csiMSE, MinErrors: errors, MaxBits: int64(2 * errors / row.ber), Seed: 1}}
	}
	for i, r := range mustRun(t, points...) {
		row := reference[i]
		// Errors in clumps count as fewer independent ones, on both sides.
		clump, uncertainty := float64(r.Squares)/float64(r.Wrong), 1/float64(r.Wrong)
		if row.errors > 0 {
			uncertainty += 1 / row.errors
		} else if p := r.Predict(); p.Kind != codes.Exact || math.Abs(p.BER/row.ber-1) > 1e-4 {
			t.Errorf("%v: theory gives %+v, want exactly %g", row.code, p, row.ber)
		}
		sigma := math.Sqrt(clump * uncertainty)
		check := func(name string, got, want float64) {
			off := (got/want - 1) / sigma
			t.Logf("%v %s, %g dB: %s %.4e for %.4e, %+.1f σ", row.code, row.code.Detector, row.snr, name, got, want, off)
			if !(math.Abs(off) < sigmas) {
				t.Errorf("%+v: the %s is %.4e, off by %.1f σ", row, name, got, off)
			}
		}
		if check("BER", r.BER(), row.ber); row.ser > 0 {
			check("SER", r.SER(), row.ser)
		}
	}
}
