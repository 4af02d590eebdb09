package estimation_test

import (
	"bytes"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/stsdr/stsdr/estimation"
	"github.com/stsdr/stsdr/internal/matrix"
	"github.com/stsdr/stsdr/internal/property"
)

// basis holds the format's orthonormal polynomials, by Stieltjes's recurrence.
var basis = func() [][]float64 {
	previous, p := make([]float64, len(carriers)), make([]float64, len(carriers))
	floats.AddConst(1, p)
	var all [][]float64
	for range 80 {
		norm := floats.Norm(p, 2)
		floats.Scale(1/norm, p)
		all = append(all, p)
		next := make([]float64, len(p))
		for i, k := range carriers { // which are symmetric, so there is no term in p alone
			next[i] = float64(k)*p[i] - norm*previous[i]
		}
		previous, p = p, next
	}
	return all
}()

// readAsDocumented follows docs/air-format.md.
func readAsDocumented(data []byte) estimation.Batch {
	h, count := matrix.NewBatch(int(data[0]), int(data[1]), len(carriers)), int(data[2])
	slope := 1e-4 * float64(int16(data[3])|int16(data[4])<<8)
	for path := range h.Rows * h.Cols {
		b := data[5+path*(1+2*count):]
		for lane, k := range carriers {
			var sum complex128
			for d := range count {
				sum += complex(float64(int8(b[1+2*d])), float64(int8(b[2+2*d]))) * complex(basis[d][lane], 0)
			}
			h.At(path%h.Rows, path/h.Rows)[lane] = complex64(sum * cmplx.Rect(math.Exp2(float64(int8(b[0]))/8)/128, slope*float64(k)))
		}
	}
	return h
}

func TestFeedbackDescribesTheChannel(t *testing.T) {
	r, s := newModel(), estimation.NewSmoother(carriers)
	for _, spread := range []float64{flat, indoor, outdoor} {
		for _, antennas := range []int{1, 3, 64} {
			h := r.channel(2, antennas, spread, r.within(12))
			data, kept := bytes.CutPrefix(s.AppendFeedback([]byte("head"), h, 1<<16), []byte("head"))
			left := decibels(distance(readAsDocumented(data), h) / meanPower(h))
			t.Logf("2×%d, spread %g: %d bytes, error %.1f dB", antennas, spread, len(data), left)
			if !kept || !(left < -36) {
				t.Errorf("want the prefix kept (%t) and an error below −36 dB", kept)
			}
		}
	}
}

func TestFeedbackKeepsToItsLimit(t *testing.T) {
	s, h := estimation.NewSmoother(carriers), newModel().channel(2, 3, outdoor, 0)
	const least = 5 + 6*3
	for limit := -1; limit < 150; limit++ {
		data := s.AppendFeedback(nil, h, limit)
		if room := max(limit, least) - len(data); room < 0 || room >= 6*2 {
			t.Errorf("limit %d: %d bytes", limit, len(data))
		}
		if err := s.ParseFeedback(new(estimation.Batch), data); err != nil {
			t.Errorf("limit %d: %v", limit, err)
		}
	}
}

func TestFeedbackOfZeros(t *testing.T) {
	s := estimation.NewSmoother(carriers)
	if h := readAsDocumented(s.AppendFeedback(nil, matrix.NewBatch(2, 2, len(carriers)), 100)); meanPower(h) != 0 {
		t.Errorf("power %g", meanPower(h))
	}
}

func TestParseFeedbackOnAnyBytes(t *testing.T) {
	s := estimation.NewSmoother(carriers)
	property.Check(t, func(t *rapid.T) {
		var h estimation.Batch
		_ = s.ParseFeedback(&h, rapid.SliceOf(rapid.Byte()).Draw(t, "junk"))

		n, m, count := rapid.IntRange(0, 3).Draw(t, "N"), rapid.IntRange(0, 3).Draw(t, "M"), rapid.IntRange(0, 82).Draw(t, "D")
		extra := rapid.SampledFrom([]int{0, 0, 0, -1, 1}).Draw(t, "extra")
		size := 2 + n*m*(1+2*count) + extra
		data := append([]byte{byte(n), byte(m), byte(count)}, rapid.SliceOfN(rapid.Byte(), size, size).Draw(t, "rest")...)
		err := s.ParseFeedback(&h, data)
		if valid := n*m*count > 0 && count <= 80 && extra == 0; valid != (err == nil) {
			t.Fatalf("valid: %t, error: %v", valid, err)
		}
		if err == nil {
			if want := readAsDocumented(data); !(distance(h, want) <= 1e-9*meanPower(want)) {
				t.Fatalf("error %g on a power of %g", distance(h, want), meanPower(want))
			}
		}
	})
}
