package line

import (
	"math"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/design"
	"github.com/stsdr/stsdr/codes/internal/lanes"
	"github.com/stsdr/stsdr/codes/internal/symbols"
	"github.com/stsdr/stsdr/internal/vec"
)

// encoder runs one line per transmit antenna, (13) and (18).
type encoder struct {
	table     design.Table
	mods      []codes.Modulation
	mixer     lanes.Mixer // a weight for each term and transmit antenna
	eta       []float32
	x, pilots []complex64
	terms     []vec.Term
}

func newEncoder(t design.Table, mods []codes.Modulation, antennas, n int) *encoder {
	mixer := lanes.NewMixer(antennas*t.Slots, len(t.Terms)*antennas, n)
	for i, term := range t.Terms {
		for m := range antennas {
			mixer.Connect(term.Slot*antennas+m, i*antennas+m, term.Symbol, term.Conj)
		}
	}
	return &encoder{
		table: t, mods: mods, mixer: mixer, eta: make([]float32, n),
		x: make([]complex64, t.Symbols*n), pilots: symbols.Pilots(t.Symbols, n),
		terms: make([]vec.Term, antennas),
	}
}

func (e *encoder) SetChannel(h codes.Batch, _ float32) {
	t := e.table
	lanes.Gamma(e.eta, h)
	vec.Reciprocal(e.eta, e.eta, float32(t.Slots*t.Antennas)/float32(len(t.Terms))) // η², (36)
	for i, square := range e.eta {
		e.eta[i] = float32(math.Sqrt(float64(square)))
	}
	for i, term := range t.Terms {
		for m := range h.Cols {
			lanes.Signed(e.mixer.Weight(i*h.Cols+m), h.At(term.Antenna, m), e.eta, term.Sign, true)
		}
	}
}

func (e *encoder) Encode(tx codes.Batch, bits []byte) {
	symbols.Map(e.x, bits, e.mods)
	e.mixer.Apply(tx.Data, e.x)
}

func (e *encoder) Pilot(tx codes.Batch) { e.mixer.Apply(tx.Data, e.pilots) }

// Effective needs only the first symbol, since an orthogonal code gives all the
// same real gain.
func (e *encoder) Effective(known, h codes.Batch) { e.meanGain(known.At(0, 0), h, 1) }

// meanGain follows the first count symbols through the channel and the combiner.
func (e *encoder) meanGain(gain []complex64, h codes.Batch, count int) {
	part := e.x[:h.Lanes]
	clear(gain)
	for i, sent := range e.table.Terms {
		if sent.Symbol >= count {
			continue
		}
		for _, heard := range e.table.Terms {
			if heard.Symbol != sent.Symbol || heard.Slot != sent.Slot || heard.Conj != sent.Conj {
				continue
			}
			for m := range e.terms {
				e.terms[m] = vec.Term{W: (i*h.Cols + m) * h.Lanes, X: h.Offset(heard.Antenna, m)}
			}
			vec.Combine(part, e.mixer.Weights, h.Data, e.terms)
			vec.AddScaled(gain, part, complex(heard.Sign, 0))
		}
	}
	keepReal(gain, 1/float32(count))
}
