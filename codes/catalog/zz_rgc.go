package catalog

import (
	"github.com/stsdr/stsdr/codes/nstbc"
	"github.com/stsdr/stsdr/codes/rgc"
)

func init() { definitions = append(definitions, rgc.STLC, nstbc.Plain, nstbc.Golden) }
