// Package design holds the orthogonal designs. One table gives a line code's
// combiner, its encoder, and the block code that is its dual.
package design

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/symbols"
)

// The tables, written as combiners: rNT is the sample of antenna N in slot T.
var (
	Single   = Parse("r11")
	Alamouti = Parse("r11 + r22*", "r21 - r12*")
	C1       = Parse("r11 + r22*", "r21* - r12") // STLC (16): matrix a, type 2

	C2 = Parse("r11* + r22 + r34*", "-r12 + r21* + r33*", "r13* - r24* + r32")
	C3 = Parse(
		"r11* + r15* + r22 + r26 + r33 + r37", "-r12 - r16 + r21* + r25* - r34* - r38*",
		"-r13 + r17 - r24* + r28* + r31* - r35*", "r14* - r18* - r23 + r27 - r32 + r36")
	C4 = Parse("r11* + r22 + r33", "-r12 + r21* + r34", "r17 + r26 + r35")
	C5 = Parse(
		"r11* + r22 - r37* + r48", "-r12 + r21* + r33* - r44", "r13* + r27* + r32 - r46",
		"-r18 + r24 + r35* + r41*", "r16 - r25* + r34 + r43*", "r15* + r26 + r38 + r47*")
	C6 = Parse(
		"r11* + r22 + r33 + r44", "-r12 + r21* + r35 + r46",
		"-r13 - r25 + r31* + r47", "-r14 - r26 - r37 + r41*")
	C7 = Parse("r11* + r22 + r33* + r44", "-r12 + r21* - r34 + r43*")

	// Double is two Alamouti blocks side by side, D-STLC (6) and (9). It is not
	// orthogonal: the two disturb each other.
	Double = Parse("r11 + r22*", "r21 - r12*", "r31 + r42*", "r41 - r32*")
)

// A Term is ±rNT, or its conjugate, in the sum for one symbol. It also says
// that the line code adds ±conj(hN)·x to slot T, and that the block code sends
// ±x from antenna N in slot T, with x conjugated where the term is.
type Term struct {
	Symbol, Antenna, Slot int // from 0
	Sign                  float32
	Conj                  bool
}

// A Table is an orthogonal design.
type Table struct {
	Symbols, Antennas, Slots int
	Terms                    []Term
}

var termPattern = regexp.MustCompile(`([+-]?)r([1-9])([1-9])(\*?)`)

// Parse reads a table from one sum per symbol. It panics on a malformed sum.
func Parse(sums ...string) Table {
	t := Table{Symbols: len(sums)}
	for symbol, sum := range sums {
		sum = strings.ReplaceAll(sum, " ", "")
		if termPattern.ReplaceAllString(sum, "") != "" {
			panic(fmt.Sprintf("design: malformed sum %q", sum))
		}
		for _, match := range termPattern.FindAllStringSubmatch(sum, -1) {
			term := Term{symbol, int(match[2][0] - '1'), int(match[3][0] - '1'), 1, match[4] == "*"}
			if match[1] == "-" {
				term.Sign = -1
			}
			t.Antennas, t.Slots = max(t.Antennas, term.Antenna+1), max(t.Slots, term.Slot+1)
			t.Terms = append(t.Terms, term)
		}
	}
	return t
}

// Repeats is how often each symbol meets each antenna.
func (t Table) Repeats() int { return len(t.Terms) / (t.Symbols * t.Antennas) }

// Orthogonal is the part of codes.Code that a line code and its dual share.
type Orthogonal struct {
	Table  Table
	Chosen codes.Spec
	CSI    codes.CSI
}

// Spec implements codes.Code.
func (o Orthogonal) Spec() codes.Spec { return o.Chosen }

// Shape implements codes.Code.
func (o Orthogonal) Shape() codes.Shape {
	t, mods := o.Table, o.Chosen.Mods(o.Table.Symbols)
	shape := codes.Shape{
		CSI: o.CSI, Slots: t.Slots, Span: 1, Symbols: mods, Bits: symbols.Bits(mods),
		KnownRows: o.Chosen.Rx, KnownCols: o.Chosen.Tx,
		Gain: float64(t.Slots) / float64(t.Symbols*t.Antennas),
	}
	if o.CSI.Precoded() {
		shape.KnownRows, shape.KnownCols = 1, 1
	}
	return shape
}

// Predict implements codes.Code.
func (o Orthogonal) Predict(snr float64) codes.Prediction {
	shape := o.Shape()
	ber, ser := shape.ErrorRates(codes.Rayleigh(shape.Gain*snr, o.Chosen.Tx*o.Chosen.Rx))
	return codes.Prediction{Kind: codes.Exact, BER: ber, SER: ser}
}
