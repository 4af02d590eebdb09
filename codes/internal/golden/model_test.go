package golden

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/stsdr/stsdr/codes"
)

var family = []codes.Definition{Golden, RGolden, RGoldenJ}

// codeword is the paper's (3) or (4), by slot and antenna.
func codeword(name string, x [4]complex128) [2][2]complex128 {
	const theta, thetaBar = math.Phi, 1 - math.Phi
	root5 := complex(math.Sqrt(5), 0)
	a, aBar, j := (1+1i*thetaBar)/root5, (1+1i*theta)/root5, 1i
	if name != "golden" {
		a, aBar = complex(cmplx.Abs(a), 0), complex(cmplx.Abs(aBar), 0)
	}
	if name == "r-golden" {
		j = 1
	}
	return [2][2]complex128{
		{a * (x[0] + x[1]*theta), a * (x[2] + x[3]*theta)},
		{j * aBar * (x[2] + x[3]*thetaBar), aBar * (x[0] + x[1]*thetaBar)},
	}
}

// A trial is some blocks on their way through the model (6).
type trial struct {
	*rand.Rand
	spec      codes.Spec
	blocks    int
	points    []complex64
	encoder   codes.Encoder
	decoder   codes.Decoder
	h, tx, rx codes.Batch
	bits      []byte
	llr       []float32
	estimates []complex64
}

func newTrial(d codes.Definition, spec codes.Spec, blocks int, seed uint64) *trial {
	c, err := d.New(spec)
	if err != nil {
		panic(err)
	}
	spec, shape := c.Spec(), c.Shape()
	n := blocks * shape.Span
	t := &trial{
		Rand: rand.New(rand.NewPCG(seed, 1)), spec: spec, blocks: blocks, points: spec.Mod.Points(),
		encoder: c.NewEncoder(n), decoder: c.NewDecoder(n),
		h: codes.NewBatch(spec.Rx, 2, n), tx: codes.NewBatch(2, shape.Slots, n), rx: codes.NewBatch(spec.Rx, shape.Slots, n),
		bits: make([]byte, blocks*shape.Bits), llr: make([]float32, blocks*shape.Bits), estimates: make([]complex64, 4*blocks),
	}
	for i := range t.h.Data {
		t.h.Data[i] = t.gaussian(1)
	}
	return t
}

func (t *trial) gaussian(power float64) complex64 {
	return complex64(scale(complex(t.NormFloat64(), t.NormFloat64()), math.Sqrt(power/2)))
}

// correlate makes the second antenna's paths a multiple of the first's, plus a little.
func (t *trial) correlate(factor complex64, rest float64) {
	first, second := t.h.Columns(0, 1).Data, t.h.Columns(1, 1).Data
	for i := range second {
		second[i] = factor*first[i] + t.gaussian(rest)
	}
}

func (t *trial) send(noise float64) {
	for i := range t.bits {
		t.bits[i] = byte(t.IntN(2))
	}
	t.encoder.Encode(t.tx, t.bits)
	for slot := range t.rx.Cols {
		for n := range t.rx.Rows {
			for lane := range t.rx.Lanes {
				t.rx.At(n, slot)[lane] = t.gaussian(noise) +
					t.h.At(n, 0)[lane]*t.tx.At(0, slot)[lane] + t.h.At(n, 1)[lane]*t.tx.At(1, slot)[lane]
			}
		}
	}
}

func (t *trial) run(noise float64) {
	t.send(noise)
	t.decoder.SetChannel(t.h, float32(noise))
	t.decoder.Decode(t.llr, t.estimates, t.rx)
}

func (t *trial) place(block, slot int) (lane, column int) {
	if t.spec.FastFading {
		return block + slot*t.blocks, 0
	}
	return block, slot
}

// model returns a block's samples and the columns of (25).
func (t *trial) model(block int) (y []complex128, columns [4][]complex128) {
	for slot := range 2 {
		lane, column := t.place(block, slot)
		for n := range t.spec.Rx {
			y = append(y, complex128(t.rx.At(n, column)[lane]))
			for s := range columns {
				var x [4]complex128
				x[s] = 1 / math.Sqrt2
				w := codeword(t.spec.Name, x)[slot]
				columns[s] = append(columns[s], complex128(t.h.At(n, 0)[lane])*w[0]+complex128(t.h.At(n, 1)[lane])*w[1])
			}
		}
	}
	return y, columns
}

func metric(y []complex128, c *[4][]complex128, x [4]complex128) (sum float64) {
	for i, v := range y {
		sum += power(v - c[0][i]*x[0] - c[1][i]*x[1] - c[2][i]*x[2] - c[3][i]*x[3])
	}
	return sum
}

// symbols maps a block's bits, first bit highest.
func (t *trial) symbols(label int) (x [4]complex128) {
	for s := range x {
		x[s] = complex128(t.points[label>>((3-s)*t.spec.Mod.Bits())&(len(t.points)-1)])
	}
	return x
}

func (t *trial) sent(block int) (label int) {
	for i := block; i < len(t.bits); i += t.blocks {
		label = label<<1 | int(t.bits[i])
	}
	return label
}

func (t *trial) decided(block int) (label int) {
	for i := block; i < len(t.llr); i += t.blocks {
		label = label<<1 | int(math.Float32bits(t.llr[i])>>31)
	}
	return label
}

func (t *trial) nearest(v complex128) (best complex128) {
	best = cmplx.Inf()
	for _, p := range t.points {
		if power(v-complex128(p)) < power(v-best) {
			best = complex128(p)
		}
	}
	return best
}

func (t *trial) metrics() float64 {
	return float64(t.decoder.(codes.Counter).Metrics()) / float64(t.blocks)
}

func BenchmarkDecode(b *testing.B) {
	const blocks = 1024
	for _, c := range []struct {
		name  string
		hard  bool
		dB    float64
		reuse int
	}{{"hard/25dB/reused", true, 25, 64}, {"hard/25dB/fresh", true, 25, 1}, {"soft/25dB/reused", false, 25, 64}, {"soft/15dB/reused", false, 15, 64}} {
		b.Run(c.name, func(b *testing.B) {
			t, noise := newTrial(RGoldenJ, codes.Spec{Mod: codes.QAM16, Hard: c.hard}, blocks, 1), math.Pow(10, -c.dB/10)
			var rows [16]codes.Batch
			for i := range rows {
				t.send(noise)
				rows[i].Set(t.rx)
			}
			for i := 0; b.Loop(); i++ {
				if i%c.reuse == 0 {
					t.decoder.SetChannel(t.h, float32(noise))
				}
				t.decoder.Decode(t.llr, t.estimates, rows[i%len(rows)])
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*blocks), "ns/codeword")
			b.ReportMetric(t.metrics()/float64(b.N), "metrics/codeword")
		})
	}
}
