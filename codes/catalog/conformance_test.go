package catalog

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/property"
)

// A bench is a flat channel between a code's encoder and decoder, in plain loops.
type bench struct {
	*rand.Rand
	shape            codes.Shape
	encoder          codes.Encoder
	decoder          codes.Decoder
	h, known, tx, rx codes.Batch
	bits             []byte
	llr              []float32
	symbols          []complex64
}

func newBench(code codes.Code, blocks int, seed uint64) *bench {
	spec, shape := code.Spec(), code.Shape()
	lanes := blocks * shape.Span
	b := &bench{
		Rand: rand.New(rand.NewPCG(seed, 0)), shape: shape, encoder: code.NewEncoder(lanes), decoder: code.NewDecoder(lanes),
		h: codes.NewBatch(spec.Rx, spec.Tx, lanes), known: codes.NewBatch(shape.KnownRows, shape.KnownCols, lanes),
		tx: codes.NewBatch(spec.Tx, shape.Slots, lanes), rx: codes.NewBatch(spec.Rx, shape.Slots, lanes),
		bits: make([]byte, blocks*shape.Bits), llr: make([]float32, blocks*shape.Bits), symbols: make([]complex64, blocks*len(shape.Symbols)),
	}
	for i := range b.h.Data {
		b.h.Data[i] = b.gaussian(1)
	}
	for i := range b.bits {
		b.bits[i] = byte(b.IntN(2))
	}
	return b
}

func (b *bench) gaussian(power float64) complex64 {
	return complex64(complex(b.NormFloat64(), b.NormFloat64()) * complex(math.Sqrt(power/2), 0))
}

func (b *bench) propagate(noise float64) {
	for slot := range b.rx.Cols {
		for n := range b.rx.Rows {
			for lane := range b.rx.Lanes {
				sum := b.gaussian(noise)
				for m := range b.tx.Rows {
					sum += b.h.At(n, m)[lane] * b.tx.At(m, slot)[lane]
				}
				b.rx.At(n, slot)[lane] = sum
			}
		}
	}
}

func (b *bench) run(noise float64) (errors int) {
	if precoder, ok := b.encoder.(codes.Precoder); ok {
		precoder.SetChannel(b.h, float32(noise))
		precoder.Effective(b.known, b.h)
	} else {
		copy(b.known.Data, b.h.Data)
	}
	b.encoder.Encode(b.tx, b.bits)
	b.propagate(noise)
	b.decoder.SetChannel(b.known, float32(noise))
	b.decoder.Decode(b.llr, b.symbols, b.rx)
	for i, v := range b.llr {
		errors += int(byte(math.Float32bits(v)>>31) ^ b.bits[i])
	}
	return errors
}

func meanPower(x []complex64) (power float64) {
	for _, z := range x {
		power += float64(real(z)*real(z)+imag(z)*imag(z)) / float64(len(x))
	}
	return power
}

// eachCode runs a test on every code of the catalogue.
func eachCode(t *testing.T, test func(*testing.T, codes.Definition)) {
	for _, d := range All() {
		t.Run(d.Name, func(t *testing.T) { test(t, d) })
	}
}

// typical is a code with QPSK, and with more than its fewest antennas if it can.
func typical(t *testing.T, d codes.Definition, detector string) codes.Code {
	t.Helper()
	code, err := d.New(codes.Spec{Tx: min(d.Tx.Max, d.Tx.Min+1), Rx: min(d.Rx.Max, d.Rx.Min+1), Mod: codes.QPSK, Detector: detector})
	if err != nil {
		t.Fatal(err)
	}
	return code
}

func drawSpec(t *rapid.T, d codes.Definition) codes.Spec {
	mods := d.Mods
	if mods == nil {
		mods = codes.Modulations()
	}
	spec := codes.Spec{
		Tx:       rapid.IntRange(d.Tx.Min, d.Tx.Max).Draw(t, "tx"),
		Rx:       rapid.IntRange(d.Rx.Min, d.Rx.Max).Draw(t, "rx"),
		Mod:      rapid.SampledFrom(mods).Draw(t, "mod"),
		Detector: rapid.SampledFrom(d.Detectors).Draw(t, "detector"),
	}
	if d.Variants != nil {
		spec.Variant = rapid.SampledFrom(d.Variants).Draw(t, "variant")
	}
	if rapid.Bool().Draw(t, "mixed") {
		for k := range d.MixSymbols {
			spec.Mix[k] = rapid.SampledFrom(mods).Draw(t, "mix")
		}
	}
	return spec
}

func TestNoiselessBlocksDecode(t *testing.T) {
	eachCode(t, func(t *testing.T, d codes.Definition) {
		property.Check(t, func(t *rapid.T) {
			code, err := d.New(drawSpec(t, d))
			if err != nil {
				t.Fatal(err)
			}
			b := newBench(code, rapid.IntRange(1, 12).Draw(t, "blocks"), rapid.Uint64().Draw(t, "seed"))
			if errors := b.run(0); errors > 0 {
				t.Fatalf("%v: %d bit errors", code.Spec(), errors)
			}
		})
	})
}

func TestTransmitPowerIsOne(t *testing.T) {
	eachCode(t, func(t *testing.T, d codes.Definition) {
		b := newBench(typical(t, d, ""), 4000, 1)
		b.run(0.01)
		if power := meanPower(b.tx.Data) * float64(b.tx.Rows); math.Abs(power-1) > 0.04 {
			t.Errorf("mean power per slot is %g", power)
		}
	})
}

func TestExactPredictionsHold(t *testing.T) {
	eachCode(t, func(t *testing.T, d codes.Definition) {
		code := typical(t, d, "")
		snr := 4 / float64(code.Spec().Tx*code.Spec().Rx)
		b := newBench(code, 20000, 2)
		ber := float64(b.run(1/snr)) / float64(len(b.bits))
		if p := code.Predict(snr); p.Kind == codes.Exact && math.Abs(ber/p.BER-1) > 0.08 {
			t.Errorf("BER %g, predicted %g", ber, p.BER)
		}
	})
}

// A ratio of size L should be wrong with a probability of 1/(1+e^L).
func TestSoftValuesTellHowSureTheyAre(t *testing.T) {
	eachCode(t, func(t *testing.T, d codes.Definition) {
		code := typical(t, d, "")
		b := newBench(code, 5000, 3)
		errors, expected := b.run(float64(code.Spec().Tx*code.Spec().Rx)/6), 0.0
		for _, v := range b.llr {
			expected += 1 / (1 + math.Exp(math.Abs(float64(v))))
		}
		tolerance := 0.2
		if code.Shape().Gain == 0 {
			tolerance = 0.5 // the others' ratios are approximations
		}
		if math.Abs(math.Log(float64(errors)/expected)) > tolerance {
			t.Errorf("%d errors, but the ratios foretell %.0f", errors, expected)
		}
	})
}

func TestDeadLanesAreErasures(t *testing.T) {
	eachCode(t, func(t *testing.T, d codes.Definition) {
		for _, detector := range d.Detectors {
			b := newBench(typical(t, d, detector), 9, 4)
			clear(b.h.Data)
			b.run(0.1)
			for _, v := range b.llr {
				if v != 0 {
					t.Fatalf("%s: a ratio of %g", detector, v)
				}
			}
			if power := meanPower(b.symbols) + meanPower(b.tx.Data); math.IsNaN(power) || math.IsInf(power, 0) {
				t.Fatalf("%s: symbols or samples are not finite", detector)
			}
		}
	})
}

func TestPilotShowsTheEffectiveChannel(t *testing.T) {
	eachCode(t, func(t *testing.T, d codes.Definition) {
		b := newBench(typical(t, d, ""), 50, 5)
		precoder, isPrecoder := b.encoder.(codes.Precoder)
		combiner, isCombiner := b.decoder.(codes.Combiner)
		if want := b.shape.CSI.Precoded(); isPrecoder != want || isCombiner != want {
			t.Fatalf("CSI at %v, but precoder %v and combiner %v", b.shape.CSI, isPrecoder, isCombiner)
		}
		if !isPrecoder {
			return
		}
		b.run(0)
		precoder.Pilot(b.tx)
		b.propagate(0)
		measured := codes.NewBatch(b.known.Rows, b.known.Cols, b.known.Lanes)
		combiner.Measure(measured, b.rx)
		for i, want := range b.known.Data {
			measured.Data[i] -= want
		}
		if miss := meanPower(measured.Data) / meanPower(b.known.Data); !(miss < 1e-6) {
			t.Errorf("relative error %g", miss)
		}
	})
}

func TestNothingIsAllocated(t *testing.T) {
	eachCode(t, func(t *testing.T, d codes.Definition) {
		for _, detector := range d.Detectors {
			b := newBench(typical(t, d, detector), 16, 6)
			if allocations := testing.AllocsPerRun(3, func() { b.run(0.1) }); allocations > 0 {
				t.Errorf("%s: %g allocations", detector, allocations)
			}
		}
	})
}

func TestUplinkReversesTheAntennas(t *testing.T) {
	eachCode(t, func(t *testing.T, d codes.Definition) {
		down := typical(t, d, "")
		up, err := Uplink(down)
		if err != nil {
			t.Fatal(err)
		}
		if up.Shape().CSI.Precoded() || up.Spec().Rx != down.Spec().Tx || up.Spec().Tx != down.Spec().Rx && up.Spec().Tx != 1 {
			t.Errorf("%v answers %v", up.Spec(), down.Spec())
		}
	})
}

func TestRefusalsGiveTheChoices(t *testing.T) {
	for want, spec := range map[string]codes.Spec{
		"siso, mrc, alamouti": {Name: "nonsense"},
		"it takes 2":          {Name: "stlc", Rx: 3},
		"it takes 1 to 64":    {Name: "stlc", Tx: 65},
		"choose from linear":  {Name: "alamouti", Detector: "blind"},
		"has no variant":      {Name: "mrc", Variant: "x"},
		"bpsk, qpsk":          {Name: "siso", Mod: 15},
		"has 2 symbols":       {Name: "stlc", Mix: [codes.MaxSymbols]codes.Modulation{codes.BPSK, codes.BPSK, codes.BPSK}},
	} {
		if _, err := New(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: error %v lacks %q", spec, err, want)
		}
	}
}
