// Package catalog lists the space-time codes and builds them by name.
package catalog

import (
	"fmt"
	"strings"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/block"
	"github.com/stsdr/stsdr/codes/internal/golden"
	"github.com/stsdr/stsdr/codes/internal/line"
	"github.com/stsdr/stsdr/codes/internal/nstbc"
	"github.com/stsdr/stsdr/codes/internal/rgc"
)

// A code's place in this list is its number on the air: add at the end.
var definitions = []codes.Definition{
	block.SISO,
	block.MRC,
	block.Alamouti,
	line.STLC,
	line.C2, line.C3, line.C4, line.C5, line.C6, line.C7,
	block.C2, block.C3, block.C4, block.C5, block.C6, block.C7,
	line.MRT,
	line.NaiveBF,
	line.DSTLC,
	block.DSTTD,
	block.Precoded,
	line.PrecodedSM,
	rgc.STLC,
	golden.Golden, golden.RGolden, golden.RGoldenJ,
	nstbc.Plain, nstbc.Golden,
}

// All returns every code, indexed by its number in the air format.
func All() []codes.Definition { return append([]codes.Definition(nil), definitions...) }

// Find returns the code of that name.
func Find(name string) (codes.Definition, error) {
	var names []string
	for _, d := range definitions {
		if d.Name == name {
			return d, nil
		}
		names = append(names, d.Name)
	}
	return codes.Definition{}, fmt.Errorf("unknown code %q; choose from %s", name, strings.Join(names, ", "))
}

// New builds a code. Its errors give the valid choices.
func New(spec codes.Spec) (codes.Code, error) {
	d, err := Find(spec.Name)
	if err != nil {
		return nil, err
	}
	return d.New(spec)
}

// Uplink returns the block code with which the receiver of a code answers in
// STBLC: the same antennas the other way round, and no CSI at the transmitter.
func Uplink(downlink codes.Code) (codes.Code, error) {
	down := downlink.Spec()
	d, err := Find(down.Name)
	if err != nil {
		return nil, err
	}
	up := codes.Spec{Name: d.Dual, Tx: down.Rx, Rx: down.Tx, Mod: down.Mod}
	switch {
	case up.Name != "":
	case up.Tx == 1 && up.Rx == 1:
		up.Name = block.SISO.Name
	case up.Tx == 2:
		up.Name = block.Alamouti.Name
	case up.Tx == 3:
		up.Name = block.C2.Name
	case up.Tx == 4:
		up.Name = block.C5.Name
	default: // one stream, on all antennas' beam
		up.Name, up.Tx = block.MRC.Name, 1
	}
	dual, err := Find(up.Name)
	if err != nil {
		return nil, err
	}
	if d.Dual != "" && dual.MixSymbols == d.MixSymbols {
		up.Mix = down.Mix
	}
	return dual.New(up)
}
