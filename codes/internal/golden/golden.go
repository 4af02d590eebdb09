// Package golden has the Golden code and its forms with real coefficients, from
// Xu and Pillay, "An Alternative Encoding of the Golden Code and Its Low
// Complexity Detection", doi:10.1109/ACCESS.2022.3159682. Equation numbers are
// that paper's.
//
// The detector ml is exact. With M points it tries at most M² + 800 values of two
// symbols, each in 2√M steps, whatever the input. Usually it tries a handful, but
// a channel of rank one, or nearly so, can need all M²: for qam1024 and qam4096
// that is far slower than real time.
package golden

import (
	"math"
	"math/cmplx"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/symbols"
)

// The codes of this family.
var (
	Golden   = define("golden", "The Golden code: four symbols in two slots, with full diversity", complexForm)
	RGolden  = define("r-golden", "The Golden code with real coefficients; full diversity only in fast fading", realForm)
	RGoldenJ = define("r-golden-j", "The Golden code with real coefficients and full diversity", realFormJ)
)

// The real coefficients of (4). Their ratio is the golden one, and their squares add to 1.
const (
	beta1 = 0.5257311121191336
	beta2 = 0.8506508083520399
)

// A form is one of the three codes. They differ only in the phase of each
// super-symbol.
type form int

const (
	complexForm form = iota
	realForm
	realFormJ
)

// phases returns what turns (4) into the form, by slot and antenna.
func (f form) phases() [2][2]complex128 {
	switch f {
	case complexForm:
		alpha, alphaBar := cmplx.Rect(1, math.Atan(1-math.Phi)), cmplx.Rect(1, math.Atan(math.Phi))
		return [2][2]complex128{{alpha, alpha}, {1i * alphaBar, alphaBar}}
	case realFormJ:
		return [2][2]complex128{{1, 1}, {1i, 1}}
	}
	return [2][2]complex128{{1, 1}, {1, 1}}
}

func define(name, summary string, f form) codes.Definition {
	detectors := []string{"ml", "fe-ml", "fe-ml-sds", "fe-ml-asds", "qr", "tsd"}
	if f == complexForm {
		detectors = []string{"ml", "fe-ml", "fe-ml-sds", "qr"}
	}
	return codes.Definition{
		Name: name, Summary: summary, Tx: codes.Exactly(2), Rx: codes.AtLeast(2), Detectors: detectors, FastFading: true,
		Mods:  []codes.Modulation{codes.QPSK, codes.QAM16, codes.QAM64, codes.QAM256, codes.QAM1024, codes.QAM4096},
		Build: func(s codes.Spec) codes.Code { return code{s, f} },
	}
}

type code struct {
	spec codes.Spec
	form form
}

func (c code) Spec() codes.Spec { return c.spec }

func (c code) Shape() codes.Shape {
	mods := c.spec.Mods(4)
	return codes.Shape{
		CSI: codes.AtReceiver, Slots: 2 / c.span(), Span: c.span(), Symbols: mods, Bits: symbols.Bits(mods),
		KnownRows: c.spec.Rx, KnownCols: 2,
	}
}

func (c code) span() int {
	if c.spec.FastFading {
		return 2
	}
	return 1
}

// plane says which plane of a batch of samples has an antenna's slot, a plane
// being one value for each block.
func (c code) plane(antenna, antennas, slot int) int {
	if c.spec.FastFading {
		return 2*antenna + slot
	}
	return slot*antennas + antenna
}

// Predict is the lower bound (14): the errors of one symbol when the other three
// are known, at one bit each. It holds for block fading too, because a symbol
// changes antenna between the slots.
func (c code) Predict(snr float64) codes.Prediction {
	weak, strong := codes.Rayleigh(beta1*beta1*snr/2, c.spec.Rx), codes.Rayleigh(beta2*beta2*snr/2, c.spec.Rx)
	_, ser := c.spec.Mod.ErrorRates(func(s float64) float64 { return weak(s) * strong(s) })
	return codes.Prediction{Kind: codes.LowerBound, BER: ser / float64(c.spec.Mod.Bits()), SER: ser}
}
