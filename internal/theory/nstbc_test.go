package theory

import (
	"math"
	"math/bits"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/stsdr/stsdr/codes"
)

// The reference averages Q over both gains' densities, for every two pairs of points.
func TestNSTBCGoldenBoundIsTheAverageOfQ(t *testing.T) {
	const snr = 10
	mean := func(f func(float64) float64) float64 { // over the gain of two Rayleigh paths, by its root
		return quad.Fixed(func(r float64) float64 { return 2 * r * r * r * math.Exp(-r*r) * f(r*r) }, 0, 5, 40, quad.Legendre{}, 0)
	}
	points, exact, printed := codes.QPSK.Points(), 0.0, 0.0
	for n := range 256 {
		sent, decided := n/16, n%16
		a, b := complex128(points[sent/4]-points[decided/4]), complex128(points[sent%4]-points[decided%4])
		d1 := math.Pow(cmplx.Abs((1+1i*(1-math.Phi))*(a+math.Phi*b)), 2) / 5
		d2 := math.Pow(cmplx.Abs((1+1i*math.Phi)*(a+(1-math.Phi)*b)), 2) / 5
		share := float64(bits.OnesCount(uint(sent^decided))) / (16 * 4)
		exact += share * mean(func(g1 float64) float64 {
			return mean(func(g2 float64) float64 { return math.Erfc(math.Sqrt(snr/8.0*(g1*d1+g2*d2))) / 2 })
		})
		const steps = 32
		for k := 1; k <= steps; k++ { // (24) as printed
			s := snr / 8.0 / math.Pow(math.Sin(float64(k)*math.Pi/(2*steps)), 2)
			printed += share * math.Pow((1+s*d1)*(1+s*d2), -2) / (4 * steps) / float64(1+k/steps)
		}
	}
	got, err := NSTBCGoldenBound(codes.QPSK, 1, snr)
	if err != nil || math.Abs(got/exact-1) > 1e-4 || math.Abs(printed/exact-0.5) > 1e-4 {
		t.Errorf("bound %g (%v), integral %g, as printed %g", got, err, exact, printed)
	}
	if _, err := NSTBCGoldenBound(codes.PSK8, 1, snr); err == nil {
		t.Error("8PSK has a bound")
	}
}
