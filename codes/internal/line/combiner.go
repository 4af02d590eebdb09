package line

import (
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/design"
	"github.com/stsdr/stsdr/codes/internal/lanes"
	"github.com/stsdr/stsdr/codes/internal/symbols"
	"github.com/stsdr/stsdr/internal/vec"
)

// combiner is the blind combiner (16), followed by a division by the real
// effective gain. The first known row is that divisor. The last is the gain that
// the symbols really have, which is less only under an MMSE precoder. Pilots and
// power show only the latter, so Measure and AddPower give it for both.
type combiner struct {
	mods         []codes.Modulation
	terms        float32     // in each sum, and so its noise over one antenna's
	sums, scaled lanes.Mixer // weights ±1, and ±1/gain
	weight       []float32
	y, pilots    codes.Batch
}

func newCombiner(t design.Table, mods []codes.Modulation, n int) *combiner {
	c := &combiner{
		mods: mods, terms: float32(len(t.Terms) / t.Symbols),
		sums: signedSums(t, n), scaled: signedSums(t, n), weight: make([]float32, n),
		y: codes.NewBatch(t.Symbols, 1, n),
	}
	c.pilots = codes.Batch{Rows: t.Symbols, Cols: 1, Lanes: n, Data: symbols.Pilots(t.Symbols, n)}
	return c
}

// The two weights of a combiner's mixer.
const (
	plus = iota
	minus
)

func signedSums(t design.Table, n int) lanes.Mixer {
	mixer := lanes.NewMixer(t.Symbols, 2, n)
	for _, term := range t.Terms {
		sign := plus
		if term.Sign < 0 {
			sign = minus
		}
		mixer.Connect(term.Symbol, sign, term.Slot*t.Antennas+term.Antenna, term.Conj)
	}
	for i := range n {
		mixer.Weight(plus)[i], mixer.Weight(minus)[i] = 1, -1
	}
	return mixer
}

func (c *combiner) SetChannel(known codes.Batch, noise float32) {
	up, down := c.scaled.Weight(plus), c.scaled.Weight(minus)
	precision := lanes.Precision(noise) / c.terms
	actual := known.At(known.Rows-1, 0)
	for i, g := range known.At(0, 0) {
		gain, inverse := max(real(g), 0), float32(0)
		if gain*gain > vec.Tiny {
			inverse = 1 / gain
		}
		up[i], down[i] = complex(inverse, 0), complex(-inverse, 0)
		c.weight[i] = gain * max(real(actual[i]), 0) * precision
	}
}

func (c *combiner) Decode(llr []float32, x []complex64, rx codes.Batch) {
	c.scaled.Apply(x, rx.Data)
	symbols.Demap(llr, x[:len(c.y.Data)], c.weight, c.mods)
}

func (c *combiner) Measure(known, rx codes.Batch) {
	c.sums.Apply(c.y.Data, rx.Data)
	vec.MulConj(c.y.Data, c.y.Data, c.pilots.Data)
	gain := known.At(0, 0)
	clear(gain)
	for k := range c.y.Rows {
		vec.AddScaled(gain, c.y.At(k, 0), 1)
	}
	keepReal(gain, 1/float32(c.y.Rows))
	copy(known.At(known.Rows-1, 0), gain)
}

func (c *combiner) AddPower(power, rx codes.Batch, noise float32) {
	c.sums.Apply(c.y.Data, rx.Data)
	vec.MulConj(c.y.Data, c.y.Data, c.y.Data)
	sum := power.At(0, 0)
	for k := range c.y.Rows {
		vec.AddScaled(sum, c.y.At(k, 0), complex(1/float32(c.y.Rows), 0))
	}
	vec.Affine(sum, sum, 1, 0, complex(-c.terms*noise, 0))
	copy(power.At(power.Rows-1, 0), sum)
}

// keepReal replaces x by scale·Re x.
func keepReal(x []complex64, scale float32) {
	half := complex(scale/2, 0)
	vec.Affine(x, x, half, half, 0)
}
