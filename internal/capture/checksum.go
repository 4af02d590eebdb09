package capture

import (
	"errors"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/iqfile"
)

// Hashing takes longer than decoding, which shows above so many samples in all.
const quickToHash = 1 << 22

// DeferChecksum makes the next Rewind leave a long recording's checksum to Verify. It
// is for a reader whose frames prove themselves by their own checksums.
func (c *Capture) DeferChecksum() {
	c.options.SkipChecksum = c.Info().Checksum && c.Len()*int64(c.Format().Antennas) > quickToHash
}

// Verify reads the recording again if its checksum was deferred, through the source
// that watch makes of it. It returns only an error of the checksum.
func (c *Capture) Verify(watch func() frontend.Source) error {
	if !c.options.SkipChecksum {
		return nil
	}
	c.options.SkipChecksum = false
	if err := c.Rewind(); err != nil {
		return err
	}
	source, x := watch(), make([][]complex64, c.Format().Antennas)
	for n := range x {
		x[n] = make([]complex64, 1<<13)
	}
	for {
		if _, err := source.Read(x); errors.Is(err, iqfile.ErrChecksum) {
			return err
		} else if err != nil {
			return nil
		}
	}
}
