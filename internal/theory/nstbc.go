package theory

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/stsdr/stsdr/codes"
)

// NSTBCGoldenBound is (23) of the N-STBC paper: the union bound on the BER of
// Alamouti's code with Golden codewords, at a linear SNR. The paper draws it as the
// lower bound of every order, which it is not. Its (24) is half the pairwise error
// probability; this uses the whole. The constellation is QPSK, 16QAM or 64QAM.
func NSTBCGoldenBound(mod codes.Modulation, rx int, snr float64) (float64, error) {
	if mod != codes.QPSK && mod != codes.QAM16 && mod != codes.QAM64 {
		return 0, fmt.Errorf("the union bound of Golden codewords cannot use %v; choose from qpsk, qam16, qam64", mod)
	}
	// The rails add their distances, so first list the ways that one rail of a pair errs.
	type railError struct{ d1, d2, ways, bits float64 }
	levels := 1 << (mod.Bits() / 2)
	step2 := 6 / float64(levels*levels-1)
	ways, wrongBits := make([]float64, levels), make([]float64, levels)
	for step := range levels {
		for from, to := 0, step; to < levels; from, to = from+1, to+1 {
			ways[step]++
			wrongBits[step] += float64(bits.OnesCount(uint(from ^ from>>1 ^ to ^ to>>1)))
		}
	}
	var list []railError
	for a := range levels {
		for b := 1 - levels; b < levels; b++ {
			size, signs := max(b, -b), float64(1+min(a, 1)) // (a, b) stands for (−a, −b) too
			g1, g2 := float64(a)+math.Phi*float64(b), math.Phi*float64(a)-float64(b)
			const norm = 1 + math.Phi*math.Phi
			list = append(list, railError{
				step2 * g1 * g1 / norm, step2 * g2 * g2 / norm,
				signs * ways[a] * ways[size], signs * (wrongBits[a]*ways[size] + ways[a]*wrongBits[size]),
			})
		}
	}
	// A pairwise error is BPSK's at the SNR ρ(β¹·|d1|² + β²·|d2|²)/8, and linear in that
	// SNR's Laplace transform.
	sum, _ := codes.BPSK.ErrorRates(func(s float64) (sum float64) {
		s *= snr / 8
		for k, i := range list {
			orders := 1.0 // swapping two different errors between the rails gives the same distances
			for _, q := range list[k:] {
				base := 1 / ((1 + s*(i.d1+q.d1)) * (1 + s*(i.d2+q.d2)))
				term := orders * (i.bits*q.ways + i.ways*q.bits)
				for range rx { // math.Pow is many times slower
					term *= base * base
				}
				sum, orders = sum+term, 2
			}
		}
		return sum
	})
	return sum / math.Pow(float64(levels), 4) / float64(2*mod.Bits()), nil
}
