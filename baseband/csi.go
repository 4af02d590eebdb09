package baseband

import (
	"math"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/vec"
)

// CSI is a channel estimate on the data subcarriers.
type CSI struct {
	// H is node B's antennas × node A's, whichever of them measured it, scaled to
	// a mean |h|² of 1. Noise is on the same scale.
	H     codes.Batch
	Noise float32

	// Uplink says that node A measured it. For more than one antenna at A, that
	// needs calibration before it can serve the downlink.
	Uplink bool

	// Offset is the sender's carrier less the measuring node's, in cycles per sample.
	Offset float64
}

// set fills c from the paths of a frame, receive × transmit antennas.
func (c *CSI) set(paths codes.Batch, noise float32, f *Frame) {
	if f.Uplink {
		c.H.SetTransposed(paths)
	} else {
		c.H.Set(paths)
	}
	power := vec.Energy(c.H.Data)/float32(len(c.H.Data)) + vec.Tiny
	vec.Affine(c.H.Data, c.H.Data, complex(float32(1/math.Sqrt(float64(power))), 0), 0, 0)
	c.Noise, c.Uplink, c.Offset = noise/power, f.Uplink, f.CFO
}

// Set makes c a copy of src, reusing its own storage.
func (c *CSI) Set(src *CSI) {
	c.H.Set(src.H)
	c.Noise, c.Uplink, c.Offset = src.Noise, src.Uplink, src.Offset
}
