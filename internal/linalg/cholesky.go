// Package linalg solves the small systems of the hot path without allocating.
package linalg

import "math"

// SolvePositive replaces b by A⁻¹b for a symmetric positive definite A, which
// it spoils. It reports whether A was positive definite.
func SolvePositive(a, b []float64) bool {
	n := len(b)
	for i := range n {
		row := a[i*n:][:i+1]
		for j := range row {
			above := a[j*n:][:j+1]
			sum := row[j]
			for k := range j {
				sum -= row[k] * above[k]
			}
			switch {
			case j < i:
				row[j] = sum / above[j]
			case sum > 0:
				row[j] = math.Sqrt(sum)
			default:
				return false
			}
		}
		for k := range i {
			b[i] -= row[k] * b[k]
		}
		b[i] /= row[i]
	}
	for i := n - 1; i >= 0; i-- {
		for k := i + 1; k < n; k++ {
			b[i] -= a[k*n+i] * b[k]
		}
		b[i] /= a[i*n+i]
	}
	return true
}
