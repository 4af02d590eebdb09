package theory

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/internal/vec"
)

func TestStreamsForetellTheErrors(t *testing.T) {
	const snr = 5
	c5, err := catalog.New(codes.Spec{Name: "stlc-c5"})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		name    string
		tx, rx  int
		streams func(mat.CMatrix, float64) Streams
		mmse    float64 // 1 if the error is 1/(1+SINR)
		group   int     // symbols over which the errors must agree
	}{
		{"d-stlc", 2, 4, DSTLCStreams, 1, 4},
		{"dsttd", 4, 2, DSTTDStreams, 1, 1},
		{"precoded-stbc", 5, 4, PrecodedSTBCStreams, 0, 1},
		{"precoded-sm", 5, 4, PrecodedSMStreams, 0, 1},
		{"stlc-c5", 2, 4, func(h mat.CMatrix, snr float64) Streams { return OrthogonalStreams(c5.Shape(), h, snr) }, 0, 1},
	} {
		r := newFlatRun(t, c.name, c.tx, c.rx, true)
		r.send(snr, 0)
		h := mat.NewCDense(c.rx, c.tx, nil)
		for i := range c.rx * c.tx {
			h.Set(i/c.tx, i%c.tx, complex128(r.h.At(i/c.tx, i%c.tx)[0]))
		}
		s := c.streams(h, snr)
		if shape := r.code.Shape(); len(s.SINR) != len(shape.Symbols) || s.Slots != shape.Slots {
			t.Fatalf("%s: streams %+v", c.name, s)
		}
		vec.AddScaled(r.decoded, r.sent, -1)
		for first := 0; first < len(s.SINR); first += c.group {
			var want float64
			for _, sinr := range s.SINR[first:][:c.group] {
				want += 1 / (c.mmse + sinr)
			}
			got := float64(vec.Energy(r.decoded[first*flatLanes:][:c.group*flatLanes])) / flatLanes
			if math.Abs(got/want-1) > 0.015 {
				t.Errorf("%s: symbol %d has error %g, want %g", c.name, first, got, want)
			}
		}
	}
}

func TestRateIsEquation19(t *testing.T) {
	s := Streams{SINR: []float64{1, 3, 7, 15}, Slots: 2}
	if s.Rate() != 5 || s.MeanSINR() != 6.5 {
		t.Errorf("rate %g, mean SINR %g", s.Rate(), s.MeanSINR())
	}
}

// The reference builds the precoder, and sends bits through it and through noise.
func TestRegularisedSMMatchesSimulation(t *testing.T) {
	const streams, antennas, snr, blocks = 4, 5, 2.0, 40000
	random, h := rand.New(rand.NewPCG(1, 2)), mat.NewCDense(streams, antennas, nil)
	form := mat.NewDense(2*streams, 2*antennas, nil)
	for path := range streams * antennas {
		n, m, re, im := path/antennas, path%antennas, random.NormFloat64(), random.NormFloat64()
		h.Set(n, m, complex(re, im))
		form.Set(n, m, re)
		form.Set(n, antennas+m, -im)
		form.Set(streams+n, m, im)
		form.Set(streams+n, antennas+m, re)
	}
	var gram, transposed, heard mat.Dense
	gram.Mul(form, form.T())
	for i := range 2 * streams {
		gram.Set(i, i, gram.At(i, i)+streams/snr)
	}
	if err := transposed.Solve(&gram, form); err != nil {
		t.Fatal(err)
	}
	signs := mat.NewDense(2*streams, blocks, nil)
	signs.Apply(func(int, int, float64) float64 { return float64(2*random.IntN(2) - 1) }, signs)
	heard.Product(form, transposed.T(), signs)
	want, size := 0.0, mat.Norm(&transposed, 2)
	for i, sign := range signs.RawMatrix().Data {
		if sign*(heard.RawMatrix().Data[i]/size+random.NormFloat64()/math.Sqrt(2*snr)) < 0 {
			want += 1.0 / (2 * streams * blocks)
		}
	}
	if got := RegularisedSMErrorRate(h, snr); math.Abs(got/want-1) > 0.02 {
		t.Errorf("BER %g, simulated %g", got, want)
	}
}
