package estimation

import (
	"math"
	"math/cmplx"

	"github.com/stsdr/stsdr/internal/linalg"
	"github.com/stsdr/stsdr/internal/matrix"
	"github.com/stsdr/stsdr/internal/vec"
)

// Each antenna's log gain and phase is a cubic across the band. These are the
// spreads expected of its terms, in nepers or radians; they matter only where
// the pilots say little, as on an antenna in a deep fade.
var (
	gainSpread  = [alignTerms]float64{0.3, 0.03, 0.03, 0.03}
	phaseSpread = [alignTerms]float64{3, 3, 0.03, 0.03}
)

const alignTerms = 4

// An Aligner finds the phase, delay and gain of each receive antenna, which a
// blind combiner needs because it adds one antenna to the conjugate of another.
//
// The transmitter sends a pilot matched to each receive antenna, so what arrives
// is E·H·Hᴴ, up to a real factor in each lane, with the antennas' responses on
// the diagonal of E. Aligned, that matrix is Hermitian with a positive diagonal,
// which is just the condition for the combiner's cross terms to cancel.
type Aligner struct {
	band
	shapes      Batch // products of two of the cubic's terms, which have unit mean square; the first is 1
	aligned     Batch
	t, term     []complex64
	done        []bool
	gain, phase alignFit
}

// An alignFit is a Gauss–Newton fit of all antennas' cubics.
type alignFit struct {
	value, normal, step []float64
}

// NewAligner returns an aligner for pilots on the given subcarriers.
func NewAligner(carriers []int) *Aligner {
	n := len(carriers)
	a := &Aligner{band: newBand(carriers), shapes: matrix.NewBatch(alignTerms, alignTerms, n), t: make([]complex64, n), term: make([]complex64, n)}
	basis := polynomials(carriers, alignTerms)
	for p := range basis {
		for q := range basis {
			for i := range n {
				a.shapes.At(p, q)[i] = complex(float32(basis[p][i]*basis[q][i]*float64(n)), 0)
			}
		}
	}
	return a
}

// Fit sets the weights, antennas × 1, by which to multiply each antenna's
// subcarriers. gram is antennas × pilots, with noise of the given power on each
// value. The weights' geometric mean magnitude is 1.
func (a *Aligner) Fit(weights, gram Batch, noise float32) {
	a.aligned.Set(gram)
	a.fitRamps(weights)
	size := gram.Rows * alignTerms
	for _, fit := range [2]*alignFit{&a.gain, &a.phase} {
		fit.value, fit.step = matrix.Grow(fit.value, size), matrix.Grow(fit.step, size)
		fit.normal = matrix.Grow(fit.normal, size*size)
		clear(fit.value)
	}
	// The floor stands for the error in the transmitter's CSI.
	variance := float64(noise + 1e-5*vec.Energy(gram.Data)/float32(len(gram.Data)) + vec.Tiny)
	for range 3 {
		a.gain.start(gainSpread, variance)
		a.phase.start(phaseSpread, variance)
		for n := range gram.Rows {
			for other := range n + 1 {
				a.addPair(n, other, weights, noise)
			}
		}
		a.gain.solve()
		a.phase.solve()
		for n := range gram.Rows {
			a.stepAntenna(weights, n)
		}
	}
}

// fitRamps finds phase and delay, strongest antenna first. A weak antenna's own
// pilot is weak twice over, so its products with those already aligned count too.
func (a *Aligner) fitRamps(weights Batch) {
	g := a.aligned
	a.done = matrix.Grow(a.done, g.Rows)
	clear(a.done)
	for range g.Rows {
		n, strongest := 0, float32(-1)
		for i, done := range a.done {
			if e := vec.Energy(g.At(i, i)); !done && e > strongest {
				n, strongest = i, e
			}
		}
		vec.Affine(a.t, g.At(n, n), complex(float32(math.Sqrt(float64(strongest)/float64(g.Lanes))), 0), 0, 0)
		for other, done := range a.done {
			if done {
				vec.Mul(a.term, g.At(n, other), g.At(other, n))
				vec.AddScaled(a.t, a.term, 1)
			}
		}
		sum, slope := a.fitRamp(a.t)
		a.setRamp(cmplx.Rect(1, -cmplx.Phase(sum)), -slope)
		copy(weights.At(n, 0), a.ramp)
		a.turnRow(n, a.ramp)
		a.done[n] = true
	}
}

func (a *Aligner) turnRow(n int, by []complex64) {
	for col := range a.aligned.Cols {
		vec.Mul(a.aligned.At(n, col), a.aligned.At(n, col), by)
	}
}

// addPair adds the condition that u = G[n][other] be the conjugate of
// v = G[other][n]. Their magnitudes give the difference of the two antennas' log
// gains, and their phases the sum of the two phases.
func (a *Aligner) addPair(n, other int, weights Batch, noise float32) {
	strength, errors := a.t, a.term // errors has the gain's as its real part, and the phase's
	us, vs, wn, wo := a.aligned.At(n, other), a.aligned.At(other, n), weights.At(n, 0), weights.At(other, 0)
	for i := range strength {
		u, v := us[i], complex(real(vs[i]), -imag(vs[i]))
		strength[i] = complex(power(u+v)/4, 0)
		errors[i] = complex((power(u)-power(v)-noise*(power(wn[i])-power(wo[i])))/2, imag(u)*real(v)-real(u)*imag(v))
	}
	var normal [alignTerms][alignTerms]float64
	var gain, phase [alignTerms]float64
	for p := range alignTerms {
		sum := vec.Dot(errors, a.shapes.At(p, 0))
		gain[p], phase[p] = float64(real(sum)), float64(imag(sum))
		for q := range p + 1 {
			normal[p][q] = float64(real(vec.Dot(strength, a.shapes.At(p, q))))
		}
	}
	if n == other {
		a.phase.add(n, n, 1, 0.5, &normal, &phase) // here u and v carry the same noise
		return
	}
	a.phase.add(n, other, 1, 1, &normal, &phase)
	a.gain.add(n, other, -1, 1, &normal, &gain)
}

func (a *Aligner) stepAntenna(weights Batch, n int) {
	clear(a.term)
	for p := range alignTerms {
		vec.AddScaled(a.term, a.shapes.At(p, 0), complex64(complex(a.gain.step[n*alignTerms+p]/2, a.phase.step[n*alignTerms+p]/2)))
	}
	for i, half := range a.term {
		// (1 + half)/(1 − half) stands for exp: the next round takes up what it misses.
		re, im := real(half), imag(half)
		if re*re > 0.25 {
			re = float32(math.Copysign(0.5, float64(re)))
		}
		scale := 1 / ((1-re)*(1-re) + im*im)
		a.term[i] = complex((1-re*re-im*im)*scale, 2*im*scale)
	}
	vec.Mul(weights.At(n, 0), weights.At(n, 0), a.term)
	a.turnRow(n, a.term)
}

// start begins the normal equations with the prior.
func (f *alignFit) start(spread [alignTerms]float64, noise float64) {
	clear(f.normal)
	for i, value := range f.value {
		stiffness := noise / (spread[i%alignTerms] * spread[i%alignTerms])
		f.normal[i*len(f.value)+i] = stiffness
		f.step[i] = -stiffness * value
	}
}

// add enters a measured error of x[n] + sign·x[other]. Only the lower triangle
// of normal is set.
func (f *alignFit) add(n, other int, sign, weight float64, normal *[alignTerms][alignTerms]float64, measured *[alignTerms]float64) {
	antennas, signs := [2]int{n * alignTerms, other * alignTerms}, [2]float64{1, sign}
	for i, row := range antennas {
		for p := range alignTerms {
			f.step[row+p] -= weight * signs[i] * measured[p]
			for j, col := range antennas {
				for q := range alignTerms {
					f.normal[(row+p)*len(f.value)+col+q] += weight * signs[i] * signs[j] * normal[max(p, q)][min(p, q)]
				}
			}
		}
	}
}

func (f *alignFit) solve() {
	if !linalg.SolvePositive(f.normal, f.step) {
		clear(f.step)
	}
	for i, step := range f.step {
		f.value[i] += step
	}
}
