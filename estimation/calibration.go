package estimation

import (
	"math"
	"math/cmplx"

	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/vec"
)

// A Chain is the ratio of one radio chain's transmit response to its receive
// response, relative to the other chains of its node.
type Chain struct {
	Gain  float64 `json:"gain"`  // amplitude ratio
	Phase float64 `json:"phase"` // radians, at the carrier
	Delay float64 `json:"delay"` // samples
}

func (c Chain) ramp() (gain complex128, slope float64) {
	return cmplx.Rect(c.Gain, c.Phase), -2 * math.Pi * c.Delay / ofdm.Size
}

// A Calibrator relates the channel that node A measures on the uplink to the one
// that it sends through. Both are node B's antennas × node A's, and
//
//	downlink[n][m] = b[n] · chain[m] · uplink[n][m]
//
// where b, like any factor common to A's chains, is left to B's alignment.
type Calibrator struct {
	band
	model   Batch
	t, term []complex64
}

// NewCalibrator returns a calibrator for channels on the given subcarriers.
func NewCalibrator(carriers []int) *Calibrator {
	n := len(carriers)
	return &Calibrator{band: newBand(carriers), t: make([]complex64, n), term: make([]complex64, n)}
}

// Apply turns an uplink estimate into a downlink one. There is a chain for each
// column.
func (c *Calibrator) Apply(h Batch, chains []Chain) {
	for m, chain := range chains {
		c.setRamp(chain.ramp())
		for n := range h.Rows {
			vec.Mul(h.At(n, m), h.At(n, m), c.ramp)
		}
	}
}

// Fit finds the chains from both directions of one channel, by alternating least
// squares. The misfit is the share of the downlink's energy that they leave
// unexplained: noise, or a channel that moved between the two measurements.
func (c *Calibrator) Fit(chains []Chain, downlink, uplink Batch) (misfit float64) {
	c.model.Set(uplink)
	strongest := 0
	for m := range uplink.Cols {
		if vec.Energy(uplink.Columns(m, 1).Data) > vec.Energy(uplink.Columns(strongest, 1).Data) {
			strongest = m
		}
		chains[m] = Chain{Gain: 1}
	}
	first, end := strongest, strongest+1 // until the chains are known, only one column can show b
	for range 4 {
		for n := range uplink.Rows {
			c.match(downlink, n, n+1, first, end, true)
		}
		for m := range chains {
			step := c.match(downlink, 0, uplink.Rows, m, m+1, false)
			chains[m] = Chain{chains[m].Gain * step.Gain, math.Remainder(chains[m].Phase+step.Phase, 2*math.Pi), chains[m].Delay + step.Delay}
		}
		first, end = 0, uplink.Cols
	}
	vec.AddScaled(c.model.Data, downlink.Data, -1)
	return float64(vec.Energy(c.model.Data) / (vec.Energy(downlink.Data) + vec.Tiny))
}

// match fits one ramp to a rectangle of paths and applies it to the model there,
// or to the whole of those rows.
func (c *Calibrator) match(target Batch, top, bottom, left, right int, wholeRows bool) Chain {
	clear(c.t)
	var want, have float32
	for n := top; n < bottom; n++ {
		for m := left; m < right; m++ {
			vec.MulConj(c.term, target.At(n, m), c.model.At(n, m))
			vec.AddScaled(c.t, c.term, 1)
			want, have = want+vec.Energy(target.At(n, m)), have+vec.Energy(c.model.At(n, m))
		}
	}
	sum, slope := c.fitRamp(c.t)
	// Both sides are noisy, so the gain is a ratio of energies, not a regression.
	step := Chain{math.Sqrt(float64((want + vec.Tiny) / (have + vec.Tiny))), cmplx.Phase(sum), -slope * ofdm.Size / (2 * math.Pi)}
	c.setRamp(step.ramp())
	if wholeRows {
		left, right = 0, target.Cols
	}
	for n := top; n < bottom; n++ {
		for m := left; m < right; m++ {
			vec.Mul(c.model.At(n, m), c.model.At(n, m), c.ramp)
		}
	}
	return step
}
