package linalg

import (
	"math"
	"math/cmplx"

	"github.com/stsdr/stsdr/internal/matrix"
)

// A Hermitian4 is a positive semidefinite 4 × 4 matrix.
type Hermitian4 [4][4]complex128

// Column4 returns a column of one lane of a batch with four rows.
func Column4(h matrix.Batch, col, lane int) (column [4]complex128) {
	for row := range column {
		column[row] = complex128(h.Data[h.Offset(row, col)+lane])
	}
	return column
}

// Gram4 returns H·Hᴴ for one lane of a batch with four rows.
func Gram4(h matrix.Batch, lane int) (a Hermitian4) {
	for col := range h.Cols {
		column := Column4(h, col, lane)
		for i := range a {
			for j := range a {
				a[i][j] += column[i] * cmplx.Conj(column[j])
			}
		}
	}
	return a
}

func (a *Hermitian4) trace() float64 { return real(a[0][0] + a[1][1] + a[2][2] + a[3][3]) }

// Factor prepares Solve: it puts L of A = L·Lᴴ below the diagonal, and the
// reciprocals of L's diagonal on it. A singular A is loaded with a part in 10¹³.
func (a *Hermitian4) Factor() {
	floor := max(1e-13*a.trace(), 1e-30)
	for i := range a {
		for j := range i + 1 {
			sum := a[i][j]
			for k := range j {
				sum -= a[i][k] * cmplx.Conj(a[j][k])
			}
			if j < i {
				a[i][j] = sum * a[j][j]
			} else {
				a[i][i] = complex(1/math.Sqrt(max(real(sum), 0)+floor), 0)
			}
		}
	}
}

// Solve replaces b by A⁻¹·b, after Factor.
func (a *Hermitian4) Solve(b *[4]complex128) {
	for i := range b {
		for k := range i {
			b[i] -= a[i][k] * b[k]
		}
		b[i] *= a[i][i]
	}
	for i := len(b) - 1; i >= 0; i-- {
		for k := i + 1; k < len(b); k++ {
			b[i] -= cmplx.Conj(a[k][i]) * b[k]
		}
		b[i] *= a[i][i]
	}
}

// Eigen returns the eigenvalues, largest first, and a unit eigenvector for each,
// by Jacobi's rotations. It spoils a.
func (a *Hermitian4) Eigen() (values [4]float64, vectors [4][4]complex128) {
	const sweeps = 12 // about four are needed
	for i := range vectors {
		vectors[i][i] = 1
	}
	negligible := 1e-20 * a.trace() * a.trace()
	for sweep, turned := 0, true; turned && sweep < sweeps; sweep++ {
		turned = false
		for p := range a {
			for q := range p {
				if off := real(a[p][q] * cmplx.Conj(a[p][q])); off > negligible {
					a.rotate(&vectors, p, q, off)
					turned = true
				}
			}
		}
	}
	for i := range values {
		values[i] = real(a[i][i])
		for j := i; j > 0 && values[j] > values[j-1]; j-- {
			values[j], values[j-1] = values[j-1], values[j]
			vectors[j], vectors[j-1] = vectors[j-1], vectors[j]
		}
	}
	return values, vectors
}

// rotate zeroes a[p][q], whose squared magnitude is off.
func (a *Hermitian4) rotate(vectors *[4][4]complex128, p, q int, off float64) {
	half := real(a[q][q]-a[p][p]) / 2
	t := 1 / (half + math.Copysign(math.Sqrt(half*half+off), half)) // the tangent over |a[p][q]|
	cos := 1 / math.Sqrt(1+t*t*off)
	c, s := complex(cos, 0), complex(cos*t, 0)*a[p][q]
	turn := func(x, y complex128) (complex128, complex128) { return c*x - cmplx.Conj(s)*y, s*x + c*y }
	for k := range a {
		vectors[p][k], vectors[q][k] = turn(vectors[p][k], vectors[q][k])
		if k != p && k != q {
			a[k][p], a[k][q] = turn(a[k][p], a[k][q])
			a[p][k], a[q][k] = cmplx.Conj(a[k][p]), cmplx.Conj(a[k][q])
		}
	}
	shift := complex(t*off, 0)
	a[p][p], a[q][q], a[p][q], a[q][p] = a[p][p]-shift, a[q][q]+shift, 0, 0
}
