package catalog

import (
	"github.com/stsdr/stsdr/codes/block"
	"github.com/stsdr/stsdr/codes/line"
)

func init() {
	definitions = append(definitions,
		line.MRT, line.C2, line.C3, line.C4, line.C5, line.C6, line.C7,
		block.C2, block.C3, block.C4, block.C5, block.C6, block.C7,
		line.NaiveBF, line.DSTLC, block.DSTTD, block.Precoded, line.PrecodedSM,
	)
}
