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
	shapes      [][]float64 // the cubic's terms, each of unit mean square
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
	a := &Aligner{band: newBand(carriers), shapes: polynomials(carriers, alignTerms), t: make([]complex64, n), term: make([]complex64, n)}
	for _, shape := range a.shapes {
		for i := range shape {
			shape[i] *= math.Sqrt(float64(n))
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
				a.addPair(n, other, weights, float64(noise))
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
func (a *Aligner) addPair(n, other int, weights Batch, noise float64) {
	var normal [alignTerms][alignTerms]float64
	var gain, phase [alignTerms]float64
	vs, wn, wo := a.aligned.At(other, n), weights.At(n, 0), weights.At(other, 0)
	for i, u := range a.aligned.At(n, other) {
		v := complex(real(vs[i]), -imag(vs[i]))
		strength := float64(power(u+v)) / 4
		gainError := (float64(power(u)-power(v)) - noise*float64(power(wn[i])-power(wo[i]))) / 2
		phaseError := float64(imag(u)*real(v) - real(u)*imag(v))
		for p, shape := range a.shapes {
			gain[p] += shape[i] * gainError
			phase[p] += shape[i] * phaseError
			for q := range p + 1 {
				normal[p][q] += shape[i] * a.shapes[q][i] * strength
			}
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
	for i := range a.term {
		var gain, phase float64
		for p, shape := range a.shapes {
			gain += shape[i] * a.gain.step[n*alignTerms+p]
			phase += shape[i] * a.phase.step[n*alignTerms+p]
		}
		// A Padé approximant of exp: the next round takes up what it misses.
		half := complex(max(-0.5, min(0.5, gain/2)), phase/2)
		below := 1 - half
		scale := 1 / (real(below)*real(below) + imag(below)*imag(below))
		a.term[i] = complex64((1 + half) * complex(real(below)*scale, -imag(below)*scale))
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
