// Package rgc has the line code that sends rotated Golden codewords to two pairs
// of receive antennas in turn, so that every symbol meets both pairs' fades.
//
// Equation numbers are those of Xu, Pillay and Yang, "Rotated Golden Codewords
// Based STLC Systems", doi:10.1109/ACCESS.2022.3176823.
package rgc

import (
	"math"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/design"
	"github.com/stsdr/stsdr/codes/internal/rotated"
)

// STLC is the code's definition.
var STLC = codes.Definition{
	Name: "rgc-stlc", Summary: "Line code of rotated Golden codewords, rate 1",
	Tx: codes.AtLeast(1), Rx: codes.Exactly(4),
	Detectors: []string{"ml", "iqml", "rc-iqml", "tsd", "lcd"},
	Mods:      []codes.Modulation{codes.QPSK, codes.QAM16, codes.QAM64, codes.QAM256, codes.QAM1024, codes.QAM4096},
	Build:     func(s codes.Spec) codes.Code { return code{s} },
}

// table is the combiner (17) for g1 to g4, and so the encoder (12). Codeword k
// travels in half k%2 of the block, to that half's two antennas.
var table = design.Parse("r11 + r22*", "r33 + r44*", "r21* - r12", "r43* - r34")

const halves = 2

type code struct{ spec codes.Spec }

func (c code) Spec() codes.Spec { return c.spec }

func (c code) Shape() codes.Shape {
	return codes.Shape{
		CSI: codes.AtTransmitter, Slots: table.Slots, Span: 1,
		Symbols: c.spec.Mods(table.Symbols), Bits: table.Symbols * c.spec.Mod.Bits(),
		KnownRows: halves, KnownCols: 1,
	}
}

// Predict gives the union bound on ML detection from (36). The rails are detected
// apart, so it adds the errors of one rail at a time.
func (c code) Predict(snr float64) codes.Prediction {
	switch c.spec.Detector {
	case "ml", "iqml":
	default:
		return codes.Prediction{}
	}
	rail, _, unit := rotated.Rails(c.spec.Mod)
	levels, branches := rail.Levels, float64(2*c.spec.Tx)
	// (36) is BPSK's error rate at the SNR ρ(δ1·d1² + δ2·d2²)/8, and linear in that
	// SNR's Laplace transform. One step on a rail is 2·unit.
	sum, _ := codes.BPSK.ErrorRates(func(s float64) (sum float64) {
		s *= snr * unit * unit / 2
		for a := 1; a < levels; a++ {
			for b := 1 - levels; b < levels; b++ {
				d1, d2 := rotate(float64(a), float64(b))
				ways := float64((levels - a) * (levels - max(b, -b)))
				sum += ways * math.Pow((1+s*d1*d1)*(1+s*d2*d2), -branches)
			}
		}
		return sum
	})
	const signs, rails = 2, 2
	return codes.Prediction{Kind: codes.UpperBound, SER: min(1, signs*rails*sum/float64(levels*levels))}
}

// rotate is (21).
func rotate(x1, x2 float64) (g1, g2 float64) {
	return rotated.Beta1*x1 + rotated.Beta2*x2, rotated.Beta2*x1 - rotated.Beta1*x2
}

// rotatePairs is (11) on four planes, and its inverse.
func rotatePairs(dst, src []complex64) {
	half := len(dst) / 2
	rotated.Rotate(dst[:half], src)
	rotated.Rotate(dst[half:], src[half:])
}
