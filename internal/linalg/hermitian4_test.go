package linalg

import (
	"math/cmplx"
	"testing"

	"pgregory.net/rapid"

	"github.com/stsdr/stsdr/internal/matrix"
	"github.com/stsdr/stsdr/internal/property"
)

// drawGram draws small whole numbers, so that ties and singular matrices are common.
func drawGram(t *rapid.T) Hermitian4 {
	h, part := matrix.NewBatch(4, rapid.IntRange(1, 6).Draw(t, "columns"), 1), rapid.IntRange(-3, 3)
	for i := range h.Data {
		h.Data[i] = complex(float32(part.Draw(t, "re")), float32(part.Draw(t, "im")))
	}
	return Gram4(h, 0)
}

func TestEigenRebuildsTheMatrix(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		a := drawGram(t)
		spoiled := a
		values, vectors := spoiled.Eigen()
		for i := range 16 {
			var element, dot complex128
			for k, v := range vectors {
				term := v[i/4] * cmplx.Conj(v[i%4])
				element, dot = element+complex(values[k], 0)*term, dot+term
			}
			if i/4 == i%4 {
				dot--
			}
			if !(cmplx.Abs(element-a[i/4][i%4])+cmplx.Abs(dot) < 1e-6) || values[i%3] < values[i%3+1] {
				t.Fatalf("values %v, vectors %v", values, vectors)
			}
		}
	})
}

func TestSolveInvertsTheProduct(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		a, x := drawGram(t), [4]complex128{1, 2i, -3, 1 - 1i}
		var b [4]complex128
		for i := range a {
			a[i][i]++
			for j := range a {
				b[i] += a[i][j] * x[j]
			}
		}
		a.Factor()
		a.Solve(&b)
		for i := range b {
			if !(cmplx.Abs(b[i]-x[i]) < 1e-8) {
				t.Fatalf("got %v, want %v", b, x)
			}
		}
	})
}
