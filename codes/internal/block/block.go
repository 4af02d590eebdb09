// Package block has the space-time block codes that a linear receiver with CSI
// decodes: the orthogonal ones, two built on Alamouti's, and the one-antenna
// baselines.
package block

import (
	"math"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/design"
	"github.com/stsdr/stsdr/codes/internal/lanes"
	"github.com/stsdr/stsdr/codes/internal/symbols"
	"github.com/stsdr/stsdr/internal/vec"
)

// The codes of this family.
var (
	SISO     = define("siso", "One antenna at each end", design.Single, codes.Exactly(1))
	MRC      = define("mrc", "Maximum-ratio combining", design.Single, codes.AtLeast(1))
	Alamouti = define("alamouti", "Alamouti's block code", design.Alamouti, codes.AtLeast(1))

	C2 = define("stbc-c2", "Block code dual to stlc-c2, rate 3/4", design.C2, codes.AtLeast(1))
	C3 = define("stbc-c3", "Block code dual to stlc-c3, rate 1/2", design.C3, codes.AtLeast(1))
	C4 = define("stbc-c4", "Block code dual to stlc-c4, rate 3/7", design.C4, codes.AtLeast(1))
	C5 = define("stbc-c5", "Block code dual to stlc-c5, rate 3/4", design.C5, codes.AtLeast(1))
	C6 = define("stbc-c6", "Block code dual to stlc-c6, rate 4/7", design.C6, codes.AtLeast(1))
	C7 = define("stbc-c7", "Block code dual to stlc-c7, rate 1/2", design.C7, codes.AtLeast(1))
)

func define(name, summary string, table design.Table, rx codes.Antennas) codes.Definition {
	return codes.Definition{
		Name: name, Summary: summary, Tx: codes.Exactly(table.Antennas), Rx: rx,
		Detectors: []string{"linear"}, MixSymbols: table.Symbols,
		Build: func(s codes.Spec) codes.Code {
			return code{design.Orthogonal{Table: table, Chosen: s, CSI: codes.AtReceiver}}
		},
	}
}

type code struct{ design.Orthogonal }

// amplitude brings the mean power of a slot to 1.
func amplitude(t design.Table) float32 {
	return float32(math.Sqrt(float64(t.Slots) / float64(len(t.Terms))))
}

type encoder struct {
	table design.Table
	mods  []codes.Modulation
	x     codes.Batch
}

func (c code) NewEncoder(n int) codes.Encoder { return c.newEncoder(n) }

func (c code) newEncoder(n int) *encoder {
	return &encoder{c.Table, c.Shape().Symbols, codes.NewBatch(c.Table.Symbols, 1, n)}
}

func (e *encoder) Encode(tx codes.Batch, bits []byte) {
	symbols.Map(e.x.Data, bits, e.mods)
	e.spread(tx)
}

// spread lays the symbols in e.x out over antennas and slots.
func (e *encoder) spread(tx codes.Batch) {
	if len(e.table.Terms) < tx.Rows*tx.Cols {
		clear(tx.Data)
	}
	for _, term := range e.table.Terms {
		direct, conjugate := complex(term.Sign*amplitude(e.table), 0), complex64(0)
		if term.Conj {
			direct, conjugate = conjugate, direct
		}
		vec.Affine(tx.At(term.Antenna, term.Slot), e.x.At(term.Symbol, 0), direct, conjugate, 0)
	}
}

// decoder is the matched filter, STLC (10), scaled to unit gain.
type decoder struct {
	table           design.Table
	mods            []codes.Modulation
	mixer           lanes.Mixer
	inverse, weight []float32
}

func (c code) NewDecoder(n int) codes.Decoder { return c.newDecoder(n) }

func (c code) newDecoder(n int) *decoder {
	t, antennas := c.Table, c.Chosen.Rx
	mixer := lanes.NewMixer(t.Symbols, len(t.Terms)*antennas, n)
	for i, term := range t.Terms {
		for antenna := range antennas {
			mixer.Connect(term.Symbol, i*antennas+antenna, term.Slot*antennas+antenna, term.Conj)
		}
	}
	return &decoder{t, c.Shape().Symbols, mixer, make([]float32, n), make([]float32, n)}
}

func (d *decoder) SetChannel(h codes.Batch, noise float32) {
	gain := amplitude(d.table) * float32(d.table.Repeats())
	lanes.Gamma(d.weight, h)
	vec.Reciprocal(d.inverse, d.weight, 1/gain)
	lanes.Scale(d.weight, d.weight, amplitude(d.table)*gain*lanes.Precision(noise))
	d.match(h)
}

// match sets the filter to the one matched to h, times d.inverse.
func (d *decoder) match(h codes.Batch) {
	for i, term := range d.table.Terms {
		for antenna := range h.Rows {
			lanes.Signed(d.mixer.Weight(i*h.Rows+antenna), h.At(antenna, term.Antenna), d.inverse, term.Sign, !term.Conj)
		}
	}
}

func (d *decoder) Decode(llr []float32, x []complex64, rx codes.Batch) {
	d.mixer.Apply(x, rx.Data)
	symbols.Demap(llr, x[:len(d.mods)*rx.Lanes], d.weight, d.mods)
}
