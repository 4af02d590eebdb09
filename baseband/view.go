package baseband

import (
	"math"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/vec"
)

// A view shows a received frame as the code's antennas see it. Each array has one.
type view interface {
	// load sets rx, antennas × symbols, aligned if the code is precoded.
	load(rx *codes.Batch, first, end int)

	// channel sets h to the code's channel, unless the code is precoded.
	channel(h *codes.Batch)

	// sounding sets h to all paths, receive × transmit, as CSI holds them.
	sounding(h *codes.Batch)

	// noisePower is that on each value of load.
	noisePower() float32
}

// A plan is what a header says of the frame behind it.
type plan struct {
	Header
	scheme  *scheme // the receiver's
	layout  layout
	aligned bool
}

type radiosView struct {
	*physical
	*plan
}

func (v *radiosView) start(p *physical, plan *plan) {
	v.physical, v.plan = p, plan
	if antennas := v.scheme.spec.Rx; v.aligned {
		v.align(antennas, 0, antennas, v.layout.pilots)
	}
}

func (v *radiosView) load(rx *codes.Batch, first, end int) {
	v.physical.load(rx, v.scheme.spec.Rx, first, end)
	for slot := 0; v.aligned && slot < rx.Cols; slot++ {
		column := rx.Columns(slot, 1).Data
		vec.Mul(column, column, v.weights.Data)
	}
}

func (v *radiosView) channel(h *codes.Batch) {
	v.estimate(h, v.scheme.spec.Rx, v.scheme.spec.Tx, v.layout.pilots)
}

func (v *radiosView) sounding(h *codes.Batch) { v.estimate(h, v.chains, v.Antennas, v.layout.sounding) }

func (v *radiosView) noisePower() float32 {
	if v.aligned {
		return v.noise * meanPower(v.weights.Data)
	}
	return v.noise
}

// A subbandView adds up the slices of each receive antenna. One radio chain has
// carried them all, so one alignment across the whole band serves every slice.
type subbandView struct {
	*physical
	*plan
	band codes.Batch
}

func (v *subbandView) start(p *physical, plan *plan) {
	v.physical, v.plan = p, plan
	if v.aligned {
		v.align(1, 0, 1, v.layout.pilots)
	} else {
		v.unaligned(1)
	}
	w := v.weights.Data
	vec.MulConj(w, w, sliceSigns[:])
	vec.Affine(w, w, amplitude(1/float64(v.Antennas)), 0, 0)
}

func (v *subbandView) load(rx *codes.Batch, first, end int) {
	rx.Resize(v.Code.Rx, end-first, v.scheme.lanes)
	clear(rx.Data)
	for slot := range rx.Cols {
		v.physical.load(&v.band, 1, first+slot, first+slot+1)
		vec.Mul(v.band.Data, v.band.Data, v.weights.Data)
		column := rx.Columns(slot, 1).Data
		for m := range v.Antennas {
			vec.AddScaled(column, v.band.Data[m*len(column):], 1)
		}
	}
}

func (v *subbandView) channel(h *codes.Batch) {
	v.estimate(&v.band, 1, 1, v.layout.pilots)
	h.Set(slicesOf(v.band, v.Code.Rx, v.Antennas, v.scheme.lanes))
}

func (v *subbandView) sounding(h *codes.Batch) { v.estimate(h, 1, 1, v.layout.sounding) }

func (v *subbandView) noisePower() float32 { return v.noise }

// slicesOf returns the paths, receive × transmit, that a band's slices stand for.
// A batch keeps its elements in just that order.
func slicesOf(band codes.Batch, rx, tx, lanes int) codes.Batch {
	return codes.Batch{Rows: rx, Cols: tx, Lanes: lanes, Data: band.Data[:rx*tx*lanes]}
}

func amplitude(power float64) complex64 { return complex(float32(math.Sqrt(power)), 0) }
