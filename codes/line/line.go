// Package line has the space-time line codes: the transmitter knows the
// channel, and the receiver only adds, subtracts and conjugates.
//
// Equation numbers are those of J. Joung, "Space-Time Line Code", IEEE Access 6,
// 2018, doi:10.1109/ACCESS.2017.2777528.
package line

import (
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/design"
)

// The codes of this family.
var (
	STLC = define("stlc", "Space-time line code C1, rate 1", design.C1)
)

func define(name, summary string, table design.Table) codes.Definition {
	return codes.Definition{
		Name: name, Summary: summary, Tx: codes.AtLeast(1), Rx: codes.Exactly(table.Antennas),
		Detectors: []string{"blind"}, MixSymbols: table.Symbols,
		Build: func(s codes.Spec) codes.Code {
			return code{design.Orthogonal{Table: table, Chosen: s, CSI: codes.AtTransmitter}}
		},
	}
}

type code struct{ design.Orthogonal }

func (c code) NewEncoder(lanes int) codes.Encoder {
	return newEncoder(c.Table, c.Shape().Symbols, c.Chosen.Tx, lanes)
}

func (c code) NewDecoder(lanes int) codes.Decoder {
	return newCombiner(c.Table, c.Shape().Symbols, lanes)
}
