package vec

import (
	"math"
	"math/cmplx"
)

var unitRoots = func() (roots [256]complex128) {
	for i := range roots {
		roots[i] = cmplx.Rect(1, 2*math.Pi*float64(i)/256)
	}
	return roots
}()

// Phasor returns exp(j·radians), several times faster than cmplx.Rect, and as
// exactly as the angle itself is known.
func Phasor(radians float64) complex128 {
	const step, rounder = 2 * math.Pi / 256, 3 << 51
	shifted := float64(radians*(1/step)) + rounder // its low bits are the nearest root
	r := radians - (shifted-rounder)*step
	r2 := r * r
	return unitRoots[uint8(math.Float64bits(shifted))] * complex(1+r2*(r2*(1.0/24-r2*(1.0/720))-0.5), r+r*r2*(r2*(1.0/120)-1.0/6))
}
