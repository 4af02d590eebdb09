package golden

import (
	"math"
	"math/cmplx"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/lanes"
	"github.com/stsdr/stsdr/internal/vec"
)

// A factor is R of the QR decomposition of the map from a point to a block's
// samples. With z the samples turned by Qᴴ, the ML metric is |z − Rx|², and
//
//	R = ⎡inner  cross⎤  (x1, x2)
//	    ⎣  0    outer⎦  (x3, x4)
//
// The two triangles are real, so within a pair of symbols I and Q are separate
// problems. That is what makes the code quick to decode.
type factor struct {
	inner, outer triangle
	cross        [2][2]complex128
	live         bool

	// A point whose metric is below sure is the ML point, being nearer to z than half
	// the least distance between two points.
	sure float64
}

// A triangle is the matrix [r00 r01; 0 r11], with the inverses of its diagonal.
type triangle struct{ r00, r01, r11, inv0, inv1 float64 }

// A reflection is the matrix [c s; s −c].
type reflection struct{ c, s float64 }

// triangulate factors the superposition (4) of a pair whose slots have these gains.
func triangulate(first, second float64) (triangle, reflection) {
	r00 := math.Sqrt(square(first*beta1) + square(second*beta2))
	inv0 := 1 / r00
	r01, r11 := beta1*beta2*(first*first-second*second)*inv0, first*second*inv0
	return triangle{r00, r01, r11, inv0, 1 / r11}, reflection{first * beta1 * inv0, second * beta2 * inv0}
}

func (t *triangle) solve(z0, z1 float64) (x0, x1 float64) {
	x1 = z1 * t.inv1
	return (z0 - t.r01*x1) * t.inv0, x1
}

// cancel returns the inner pair's half of z, less what the outer pair of x adds to it.
func (f *factor) cancel(z, x *point) (z0, z1 complex128) {
	x3, x4 := x.symbol(2), x.symbol(3)
	return z.symbol(0) - f.cross[0][0]*x3 - f.cross[0][1]*x4, z.symbol(1) - f.cross[1][0]*x3 - f.cross[1][1]*x4
}

// solve sets x to R⁻¹z, the zero-forcing estimate (21).
func (f *factor) solve(x, z *point) {
	x[4], x[6] = f.outer.solve(z[4], z[6])
	x[5], x[7] = f.outer.solve(z[5], z[7])
	z0, z1 := f.cancel(z, x)
	x[0], x[2] = f.inner.solve(real(z0), real(z1))
	x[1], x[3] = f.inner.solve(imag(z0), imag(z1))
}

// columns returns R, column by column.
func (f *factor) columns() [4][4]complex128 {
	return [4][4]complex128{
		{complex(f.inner.r00, 0)},
		{complex(f.inner.r01, 0), complex(f.inner.r11, 0)},
		{f.cross[0][0], f.cross[1][0], complex(f.outer.r00, 0)},
		{f.cross[0][1], f.cross[1][1], complex(f.outer.r01, 0), complex(f.outer.r11, 0)},
	}
}

// A channel is the QR decomposition of every block.
type channel struct {
	factors []factor
	turn    lanes.Mixer // Qᴴ
	minDet  float64     // of the difference of two codewords on the grid; 0 in fast fading

	gain  [2][2]complex128   // from the grid to the air, by slot and antenna
	q     [2][2][]complex128 // scratch: one block's Q of (15), by slot and pair
	shift int                // from a block's first lane to that of its second slot
}

func newChannel(c code, unit float64, blocks int) channel {
	antennas := c.spec.Rx
	ch := channel{
		factors: make([]factor, blocks), turn: lanes.NewMixer(4, 8*antennas, blocks),
		gain: c.form.phases(), shift: (c.span() - 1) * blocks,
	}
	if c.form != realForm && !c.spec.FastFading {
		ch.minDet = 4 / math.Sqrt(5)
	}
	for slot := range 2 {
		for k := range 2 {
			ch.gain[slot][k] = scale(ch.gain[slot][k], unit/math.Sqrt2)
			ch.q[slot][k] = make([]complex128, antennas)
		}
		for antenna := range antennas {
			for row := range 4 {
				ch.turn.Connect(row, 8*antenna+2*row+slot, c.plane(antenna, antennas, slot), false)
			}
		}
	}
	return ch
}

// set factors one block. A channel that is zero, absurdly strong or NaN is dead.
func (ch *channel) set(h codes.Batch, block int) {
	const strongest = 1e24
	var energy float64
	for slot := range 2 {
		for pair := range 2 {
			antenna := slot ^ pair
			gain, paths, q := ch.gain[slot][antenna], h.Data[h.Offset(0, antenna)+block+slot*ch.shift:], ch.q[slot][pair]
			for n := range q {
				q[n] = gain * complex128(paths[n*h.Lanes])
				energy += power(q[n])
			}
		}
	}
	f := &ch.factors[block]
	if f.live = energy > vec.Tiny && energy < strongest; !f.live {
		return
	}

	// Raising a zero pivot to this changes the metric by less than the rounding of
	// the samples does, and makes singular channels no special case.
	floor := 1e-9 * math.Sqrt(energy)
	inner0, cross0, outer0 := orthonormalize(ch.q[0][0], ch.q[0][1], floor)
	inner1, cross1, outer1 := orthonormalize(ch.q[1][0], ch.q[1][1], floor)
	f.sure = inner0 * outer0 * ch.minDet / 2 // because |R·ΔX|² ≥ 2·|det R|·|det ΔX|
	var turns [2]reflection
	f.inner, turns[0] = triangulate(inner0, inner1)
	f.outer, turns[1] = triangulate(outer0, outer1)
	c, s := turns[0].c, turns[0].s
	f.cross[0][0], f.cross[0][1] = scale(cross0, c*beta1)+scale(cross1, s*beta2), scale(cross0, c*beta2)-scale(cross1, s*beta1)
	f.cross[1][0], f.cross[1][1] = scale(cross0, s*beta1)-scale(cross1, c*beta2), scale(cross0, s*beta2)+scale(cross1, c*beta1)

	stride := ch.turn.Lanes
	for pair, t := range turns {
		for n, first := range ch.q[0][pair] {
			first, second := cmplx.Conj(first), cmplx.Conj(ch.q[1][pair][n])
			w := ch.turn.Weights[(8*n+4*pair)*stride+block:]
			w[0], w[stride] = complex64(scale(first, t.c)), complex64(scale(second, t.s))
			w[2*stride], w[3*stride] = complex64(scale(first, t.s)), complex64(scale(second, -t.c))
		}
	}
}

// orthonormalize replaces two columns by their Q, and returns their R, (16).
func orthonormalize(a, b []complex128, floor float64) (r11 float64, r12 complex128, r22 float64) {
	r11 = normalize(a, floor)
	for n := range a {
		r12 += cmplx.Conj(a[n]) * b[n]
	}
	for n := range a {
		b[n] -= r12 * a[n]
	}
	return r11, r12, normalize(b, floor)
}

func normalize(column []complex128, floor float64) (length float64) {
	for _, v := range column {
		length += power(v)
	}
	if length = math.Sqrt(length); length <= floor {
		clear(column)
		return floor
	}
	inverse := 1 / length
	for n, v := range column {
		column[n] = scale(v, inverse)
	}
	return length
}
