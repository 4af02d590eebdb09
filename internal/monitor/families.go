package monitor

import (
	"math"
	"math/cmplx"
	"slices"
	"strconv"

	"github.com/stsdr/stsdr/codes"
)

// familyViews are the plots that only some codes have.
func (s *snapshot) familyViews(streams [][]complex64) []constellation {
	switch spec := s.header.Code; {
	case spec.Name == "golden":
		return goldenViews(streams, spec.Mod)[:1]
	case spec.Name == "r-golden", spec.Name == "r-golden-j", spec.Name == "rgc-stlc":
		return goldenViews(streams, spec.Mod)
	case hasPhases(spec):
		return s.phaseViews(streams)
	}
	return nil
}

func hasPhases(spec codes.Spec) bool {
	return spec.Name == "n-stbc" || spec.Name == "n-stbc-golden"
}

// superpose gives the two Golden codewords of a pair, without their fixed phases.
func superpose(a, b complex64) (g1, g2 complex128) {
	norm := complex(math.Hypot(1, math.Phi), 0)
	return (complex128(a) + math.Phi*complex128(b)) / norm, (math.Phi*complex128(a) - complex128(b)) / norm
}

// goldenViews returns the codewords and their two rails. The streams are the
// zero-forcing estimates, so superposing them gives those of the codewords.
func goldenViews(streams [][]complex64, mod codes.Modulation) []constellation {
	words := constellation{Name: "Codewords", Note: "two symbols superposed", Axes: iq}
	i := constellation{Name: "I rail", Note: "a pair's two codewords", Axes: [2]string{"I₁", "I₂"}}
	q := constellation{Name: "Q rail", Note: i.Note, Axes: [2]string{"Q₁", "Q₂"}}
	for k := 0; k < len(streams); k += 2 {
		for n, a := range streams[k] {
			g1, g2 := superpose(a, streams[k+1][n])
			words.Points.addPoint([2]complex128{g1, g2}[n%2])
			if n%2 == 0 {
				i.Points.addPoint(complex(real(g1), real(g2)))
			} else {
				q.Points.addPoint(complex(imag(g1), imag(g2)))
			}
		}
	}
	if points := mod.Points(); len(points) <= smallIdeal {
		for _, a := range points {
			// A square constellation's points are also all pairs of a rail's levels.
			g1, g2 := superpose(complex(real(a), 0), complex(imag(a), 0))
			i.Ideal.addPoint(complex(real(g1), real(g2)))
			for n := 0; n < len(points) && len(points)*len(points) <= smallIdeal; n++ {
				g1, _ = superpose(a, points[n])
				words.Ideal.addPoint(g1)
			}
		}
	}
	q.Ideal = i.Ideal
	return []constellation{words, i, q}
}

// phaseViews shows the phase p of N-STBC, whose block on a lane is
//
//	S = ⎡ x1   −x2* ⎤ / √2,  antennas × slots.
//	    ⎣p·x2  p·x1*⎦
//
// Two receive antennas give S by zero forcing, and then p is det S over the
// power of its first row, whatever the symbols.
// With one, every p explains the samples, and only the constellation
// tells them apart.
func (s *snapshot) phaseViews(streams [][]complex64) []constellation {
	spec := s.header.Code
	ring := constellation{Name: "Phase ring", Note: "before any decision", Axes: iq}
	order, _ := strconv.Atoi(spec.Variant) // the code has checked it
	for k := range order {
		ring.Ideal.addPoint(cmplx.Rect(1, 2*math.Pi*float64(k)/float64(order)))
	}
	plain := spec.Name == "n-stbc"
	if s.received.Rows == 1 {
		if ring.Note = "needs two receive antennas"; plain {
			ring.Note, ring.Points = "one antenna: given the symbols", s.aidedPhases(streams)
		}
		return []constellation{ring}
	}
	words := constellation{Name: "Codewords", Note: "two symbols superposed", Axes: iq}
	for lane := range s.received.Lanes {
		first, second := s.zeroForce(lane, 0), s.zeroForce(lane, 1)
		energy := power(first[0]) + power(second[0])
		ring.Points.addPoint((first[0]*second[1] - second[0]*first[1]) / complex(energy, 0))
		words.Points.addPoint(math.Sqrt2 * first[0])
	}
	if plain {
		return []constellation{ring}
	}
	return []constellation{ring, words}
}

// zeroForce returns (HᴴH)⁻¹Hᴴr: what two transmit antennas sent in a slot.
func (s *snapshot) zeroForce(lane, slot int) [2]complex128 {
	var a, b, d, z1, z2 complex128
	for n := range s.received.Rows {
		h1, h2, r := complex128(s.known.At(n, 0)[lane]), complex128(s.known.At(n, 1)[lane]), complex128(s.received.At(n, slot)[lane])
		a, b, d = a+cmplx.Conj(h1)*h1, b+cmplx.Conj(h1)*h2, d+cmplx.Conj(h2)*h2
		z1, z2 = z1+cmplx.Conj(h1)*r, z2+cmplx.Conj(h2)*r
	}
	det := a*d - b*cmplx.Conj(b)
	return [2]complex128{(d*z1 - b*z2) / det, (a*z2 - cmplx.Conj(b)*z1) / det}
}

// aidedPhases fits p to one antenna's samples, given the nearest symbols.
func (s *snapshot) aidedPhases(streams [][]complex64) (phases series) {
	points, width := s.header.Code.Mod.Points(), s.received.Lanes/2
	for lane := range s.received.Lanes {
		symbol := func(k int) complex128 {
			stream := streams[2*(lane/width)+k]
			x := stream[len(stream)-width+lane%width]
			return complex128(slices.MinFunc(points, func(a, b complex64) int {
				return int(math.Copysign(1, power(complex128(a-x))-power(complex128(b-x))))
			})) / math.Sqrt2
		}
		x1, x2 := symbol(0), symbol(1)
		h1, h2 := complex128(s.known.At(0, 0)[lane]), complex128(s.known.At(0, 1)[lane])
		r1, r2 := complex128(s.received.At(0, 0)[lane]), complex128(s.received.At(0, 1)[lane])
		fit := cmplx.Conj(x2)*(r1-h1*x1) + x1*(r2+h1*cmplx.Conj(x2))
		phases.addPoint(fit / (h2 * complex(power(x1)+power(x2), 0)))
	}
	return phases
}
