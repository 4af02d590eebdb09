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
	MRT  = defineMRT()
	STLC = defineC1()
	C2   = define("stlc-c2", "Space-time line code C2, rate 3/4", design.C2, "stbc-c2")
	C3   = define("stlc-c3", "Space-time line code C3, rate 1/2", design.C3, "stbc-c3")
	C4   = define("stlc-c4", "Space-time line code C4, rate 3/7", design.C4, "stbc-c4")
	C5   = define("stlc-c5", "Space-time line code C5, rate 3/4", design.C5, "stbc-c5")
	C6   = define("stlc-c6", "Space-time line code C6, rate 4/7", design.C6, "stbc-c6")
	C7   = define("stlc-c7", "Space-time line code C7, rate 1/2", design.C7, "stbc-c7")
)

func defineMRT() codes.Definition {
	d := define("mrt", "Maximum-ratio transmission", design.Single, "")
	d.Detectors = []string{"linear"}
	return d
}

func define(name, summary string, table design.Table, dual string) codes.Definition {
	return codes.Definition{
		Name: name, Summary: summary, Tx: codes.AtLeast(1), Rx: codes.Exactly(table.Antennas),
		Detectors: []string{"blind"}, MixSymbols: table.Symbols, Dual: dual,
		Build: func(s codes.Spec) codes.Code { return newCode(table, s) },
	}
}

type code struct{ design.Orthogonal }

func newCode(table design.Table, s codes.Spec) code {
	return code{design.Orthogonal{Table: table, Chosen: s, CSI: codes.AtTransmitter}}
}

func (c code) NewEncoder(lanes int) codes.Encoder {
	return newEncoder(c.Table, c.Shape().Symbols, c.Chosen.Tx, lanes)
}

func (c code) NewDecoder(lanes int) codes.Decoder {
	return newCombiner(c.Table, c.Shape().Symbols, lanes)
}
