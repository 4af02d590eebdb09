package capture

import (
	"fmt"
	"math"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/ofdm"
)

// halfBand is how far the signal reaches to either side, as a share of its rate.
const halfBand = (ofdm.Edge + 0.5) / ofdm.Size

// Annotation places a frame of the signal in the capture.
func (c *Capture) Annotation(f *baseband.Frame) iqfile.Annotation {
	at := func(sample int64) int64 {
		return max(0, min(c.Len(), int64(math.Round(float64(sample)*c.captureRate/c.rate))))
	}
	offset := f.CFO * c.rate
	if f.Mirrored != (c.Passband() && !c.radio) {
		offset = -offset
	}
	centre, status := c.freq+c.centre+offset, "good"
	if f.Err != nil {
		status = f.Err.Error()
	}
	return iqfile.Annotation{
		Start: at(f.Start), Count: at(f.Start+int64(f.Samples)) - at(f.Start),
		Label:   fmt.Sprintf("%s #%d", f.Code.Name, f.Sequence),
		Comment: fmt.Sprintf("%v, FEC %v, %d bytes: %s", f.Code, f.FEC, f.Length, status),
		Low:     math.Round(centre - halfBand*c.rate), High: math.Round(centre + halfBand*c.rate),
	}
}
