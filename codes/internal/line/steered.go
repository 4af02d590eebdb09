package line

import (
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/design"
	"github.com/stsdr/stsdr/codes/internal/lanes"
	"github.com/stsdr/stsdr/internal/linalg"
	"github.com/stsdr/stsdr/internal/vec"
)

// The codes that put another precoding matrix W in the place of Hᴴ, and keep the
// blind combiner. D-STLC is that of J. Joung, J. Choi and B. C. Jung, "Double
// Space-Time Line Codes", doi:10.1109/TVT.2019.2958666.
var (
	NaiveBF = steering{
		table: design.Parse("r11 + r21"), steer: towardsSum, predict: predictSum,
	}.define("naive-bf", "Beamforming to the plain sum of two antennas", 1, "blind", "")

	DSTLC = steering{
		table: design.Double, steer: leastError, biased: true,
	}.define("d-stlc", "Double space-time line code, rate 2", 2, "blind", "dsttd")

	PrecodedSM = steering{
		table: design.Parse("r11", "r21", "r31", "r41"), steer: invert,
	}.define("precoded-sm", "Four streams by channel inversion, rate 4", 4, "linear", "dsttd")
)

type steering struct {
	table  design.Table
	biased bool // the receiver divides by more than the symbols' gain

	// steer sets e.beams to Wᴴ, at any scale in each lane.
	steer   func(e *steeredEncoder, h codes.Batch, noise float32)
	predict func(c steeredCode, snr float64) codes.Prediction // nil if theory is silent
}

func (s steering) define(name, summary string, fewestTx int, detector, dual string) codes.Definition {
	d := define(name, summary, s.table, dual)
	d.Tx, d.Detectors = codes.AtLeast(fewestTx), []string{detector}
	d.Build = func(spec codes.Spec) codes.Code { return steeredCode{newCode(s.table, spec), s} }
	return d
}

type steeredCode struct {
	code
	steering
}

func (c steeredCode) Shape() codes.Shape {
	shape := c.code.Shape()
	shape.Gain = 0
	if c.biased {
		shape.KnownRows = 2
	}
	return shape
}

func (c steeredCode) Predict(snr float64) codes.Prediction {
	if c.predict == nil {
		return codes.Prediction{}
	}
	return c.predict(c, snr)
}

func (c steeredCode) NewEncoder(n int) codes.Encoder {
	e := &steeredEncoder{
		encoder: newEncoder(c.table, c.Shape().Symbols, c.Chosen.Tx, n), steer: c.steer,
		beams: codes.NewBatch(c.Chosen.Rx, c.Chosen.Tx, n), bias: make([]float32, n), errors: make([]float32, 2*n),
	}
	for i := range e.bias {
		e.bias[i] = 1
	}
	return e
}

type steeredEncoder struct {
	*encoder
	steer  func(e *steeredEncoder, h codes.Batch, noise float32)
	beams  codes.Batch
	bias   []float32 // the gain that the receiver divides by, over the symbols' mean gain
	errors []float32
}

func (e *steeredEncoder) SetChannel(h codes.Batch, noise float32) {
	e.steer(e, h, noise)
	e.encoder.SetChannel(e.beams, noise)
}

func (e *steeredEncoder) Effective(known, h codes.Batch) {
	gain := known.At(known.Rows-1, 0)
	e.meanGain(gain, h, e.table.Symbols)
	vec.MulReal(known.At(0, 0), gain, e.bias)
}

// towardsSum is (66) and (69). The second row of beams stays 0.
func towardsSum(e *steeredEncoder, h codes.Batch, _ float32) {
	for m := range h.Cols {
		copy(e.beams.At(0, m), h.At(0, m))
		vec.AddScaled(e.beams.At(0, m), h.At(1, m), 1)
	}
}

// predictSum is exact: adding two antennas doubles both a path's power and the
// noise, which leaves maximum-ratio transmission to one antenna.
func predictSum(c steeredCode, snr float64) codes.Prediction {
	ber, ser := c.Shape().ErrorRates(codes.Rayleigh(snr, c.Chosen.Tx))
	return codes.Prediction{Kind: codes.Exact, BER: ber, SER: ser}
}

// leastError is D-STLC (17), as W = Hᴴ·F⁻¹. The receiver divides by the g of
// D-STLC (10), so the symbols keep the bias of an MMSE estimate.
func leastError(e *steeredEncoder, h codes.Batch, noise float32) {
	lanes.SeparatePairs(e.beams, e.errors, h, lanes.AlongRows, noise)
	for i := range e.bias {
		e.bias[i] = 1 - (e.errors[i]+e.errors[h.Lanes+i])/2
	}
	vec.Reciprocal(e.bias, e.bias, 1)
}

// invert is W = Hᴴ·(H·Hᴴ)⁻¹.
func invert(e *steeredEncoder, h codes.Batch, _ float32) {
	for lane := range h.Lanes {
		gram := linalg.Gram4(h, lane)
		gram.Factor()
		for m := range h.Cols {
			column := linalg.Column4(h, m, lane)
			gram.Solve(&column)
			for n, v := range column {
				e.beams.Data[h.Offset(n, m)+lane] = complex64(v)
			}
		}
	}
}
