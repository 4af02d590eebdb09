// Package nstbc has the N-ary Alamouti codes: two Alamouti blocks on independent
// fades, with log2 N more bits in the phase of the second antenna.
//
// Equation numbers are those of Xu, Pillay and Yang, "N-Ary Alamouti STBC",
// doi:10.1109/ACCESS.2023.3334167.
package nstbc

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
	"strconv"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/rotated"
)

// The codes of this family.
var (
	Plain  = define("n-stbc", "Alamouti's code with extra bits in a pair of phases", false, "ml")
	Golden = define("n-stbc-golden", "N-STBC of Golden codewords, for twice the diversity", true, "ml", "sds-ml", "l-ml")
)

func define(name, summary string, golden bool, detectors ...string) codes.Definition {
	return codes.Definition{
		Name: name, Summary: summary, Tx: codes.Exactly(2), Rx: codes.AtLeast(1), Detectors: detectors,
		Mods:     slices.DeleteFunc(codes.Modulations(), func(m codes.Modulation) bool { return m == codes.PSK8 }),
		Variants: []string{"16", "1", "2", "4", "8", "32"}, VariantKind: "order",
		Build: func(s codes.Spec) codes.Code {
			order, _ := strconv.Atoi(s.Variant) // one of the above
			return code{s, golden, newPhases(order)}
		},
	}
}

// blockSymbols is the number of QAM symbols in a block: two for each of its lanes.
const blockSymbols = 4

// multipliers gives for each order the second phase's index over the first's.
var multipliers = map[int]int{1: 1, 2: 1, 4: 3, 8: 5, 16: 9, 32: 7}

// A phasePair has the second antenna's phasor in each half of a block.
type phasePair [2]complex128

// newPhases returns the two mappers, indexed by the phase bits with the first highest.
func newPhases(order int) []phasePair {
	phases := make([]phasePair, order)
	phasor := func(index int) complex128 { return cmplx.Rect(1, 2*math.Pi*float64(index%order)/float64(order)) }
	for index := range phases {
		phases[index^index>>1] = phasePair{phasor(index), phasor(index * multipliers[order])}
	}
	return phases
}

// The phases of α and ᾱ in (7). Their sizes are in the rotation.
var alpha = [2]complex128{complex(rotated.Beta2, -rotated.Beta1), complex(rotated.Beta1, rotated.Beta2)}

type code struct {
	spec   codes.Spec
	golden bool
	phases []phasePair
}

func (c code) phaseBits() int { return bits.Len(uint(len(c.phases) - 1)) }

func (c code) Spec() codes.Spec { return c.spec }

func (c code) Shape() codes.Shape {
	return codes.Shape{
		CSI: codes.AtReceiver, Slots: 2, Span: 2,
		Symbols: c.spec.Mods(blockSymbols), Bits: blockSymbols*c.spec.Mod.Bits() + c.phaseBits(),
		KnownRows: c.spec.Rx, KnownCols: c.spec.Tx,
	}
}

// Predict gives the rates of a receiver that is told the phases, which is (20), and
// for Golden codewords the other symbol of the pair too. The phase bits count as
// right.
func (c code) Predict(snr float64) codes.Prediction {
	kind, branches := codes.LowerBound, 2*c.spec.Rx
	fading := codes.Rayleigh(snr/2, branches)
	switch {
	case c.golden:
		weak := codes.Rayleigh(snr/2*rotated.Beta1*rotated.Beta1, branches)
		strong := codes.Rayleigh(snr/2*rotated.Beta2*rotated.Beta2, branches)
		fading = func(s float64) float64 { return weak(s) * strong(s) }
	case len(c.phases) == 1:
		kind = codes.Exact
	}
	ber, ser := c.Shape().ErrorRates(fading)
	return codes.Prediction{Kind: kind, BER: ber, SER: ser}
}
