package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestSolvePositiveMatchesGonum(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	draw := func(n int) []float64 {
		x := make([]float64, n)
		for i := range x {
			x[i] = r.NormFloat64()
		}
		return x
	}
	for n := 1; n <= 32; n++ {
		root, b := mat.NewDense(n, n+2, draw(n*(n+2))), draw(n)
		var a mat.Dense
		var want mat.VecDense
		a.Mul(root, root.T())
		if err := want.SolveVec(&a, mat.NewVecDense(n, slices.Clone(b))); err != nil {
			t.Fatal(err)
		}
		if !SolvePositive(a.RawMatrix().Data, b) || !floats.EqualApprox(b, want.RawVector().Data, 1e-9) {
			t.Errorf("size %d: got %v, want %v", n, b, want.RawVector().Data)
		}
	}
}

func TestSolvePositiveRefusesOtherMatrices(t *testing.T) {
	for _, a := range [][]float64{{0, 0, 0, 0}, {1, 1, 1, 1}, {1, 2, 2, 1}, {-1, 0, 0, 1}, {1, math.NaN(), math.NaN(), 1}} {
		if SolvePositive(slices.Clone(a), []float64{1, 1}) {
			t.Errorf("%v passed as positive definite", a)
		}
	}
}
