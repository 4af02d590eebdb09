package baseband

import (
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/vec"
)

// CSI is a channel estimate on the data subcarriers. With Subband it has one path,
// that of the whole band.
type CSI struct {
	// H is node B's antennas × node A's, whichever of them measured it, scaled to
	// a mean |h|² of 1. Noise is on the same scale.
	H     codes.Batch
	Noise float32
	Power float64 // the mean |h|² before that scaling, on the scale of Frame.Signal

	// Uplink says that node A measured it. For more than one antenna at A, that
	// needs calibration before it can serve the downlink.
	Uplink bool

	// Offset is the sender's carrier less the measuring node's, in cycles per sample.
	Offset float64
}

// set fills c from the paths of a frame, receive × transmit antennas.
func (c *CSI) set(paths codes.Batch, f *Frame) {
	if f.Uplink {
		c.H.SetTransposed(paths)
	} else {
		c.H.Set(paths)
	}
	power := float64(meanPower(c.H.Data)) + vec.Tiny
	vec.Affine(c.H.Data, c.H.Data, amplitude(1/power), 0, 0)
	c.Power = power * f.Level / Occupancy
	c.Noise, c.Uplink, c.Offset = float32(f.Noise/c.Power), f.Uplink, f.CFO
}

// Set makes c a copy of src, reusing its own storage.
func (c *CSI) Set(src *CSI) {
	c.H.Set(src.H)
	c.Noise, c.Power, c.Uplink, c.Offset = src.Noise, src.Power, src.Uplink, src.Offset
}

// Paths returns the channel that a code meets on an array, sharing c's storage. It
// is empty if the CSI is not of that shape.
func (c *CSI) Paths(spec codes.Spec, array Array) codes.Batch {
	switch h := c.H; {
	case h.Lanes != ofdm.Lanes || array.Check(spec.Tx, spec.Rx) != nil:
	case array == Subband && h.Rows*h.Cols == 1:
		return slicesOf(h, spec.Rx, spec.Tx, array.lanes(spec.Tx, spec.Rx, 1))
	case array != Subband && h.Rows == spec.Rx && h.Cols == spec.Tx:
		return h
	}
	return codes.Batch{}
}
