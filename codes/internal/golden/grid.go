package golden

import (
	"math"

	"github.com/stsdr/stsdr/codes"
)

// A point is the four symbols of a block, or an estimate of them, on the grid of
// odd integers. Rail r (I is 0) of symbol s is at 2s + r.
type point [8]float64

func (p *point) symbol(s int) complex128 { return complex(p[2*s], p[2*s+1]) }

func (p *point) setSymbol(s int, v complex128) { p[2*s], p[2*s+1] = real(v), imag(v) }

// A grid is one rail of a square constellation: the odd integers within ±top.
type grid struct {
	bits, levels int
	top          float64
	unit         float64 // scales the grid to unit symbol power
}

const maxLevels = 64

func newGrid(mod codes.Modulation) grid {
	bits := mod.Bits() / 2
	levels := 1 << bits
	return grid{bits, levels, float64(levels - 1), math.Sqrt(1.5 / float64(levels*levels-1))}
}

// clamp branches, because most values are within the grid.
func (g *grid) clamp(v float64) float64 {
	if v > g.top {
		return g.top
	}
	if v < -g.top {
		return -g.top
	}
	return v
}

// nearest rounds by adding a number so large that only even integers are left beside it.
func (g *grid) nearest(v float64) float64 {
	const large = 3 << 52
	return g.clamp(v - 1 + large - large + 1)
}

func (g *grid) nearestSymbol(v complex128) complex128 {
	return complex(g.nearest(real(v)), g.nearest(imag(v)))
}

// index counts the levels from the top, so that its Gray code labels them.
func (g *grid) index(level float64) int { return int(g.top-level) >> 1 }

// bit returns bit b of the level with that index. The outer half of a rail has
// its second bit set, and so on down: see vec.Grid.
func (g *grid) bit(index, b int) int {
	gray := (index ^ index>>1) >> (g.bits - 1 - b) & 1
	return gray ^ min(b, 1)
}

// A walk visits the levels of a grid in order of their distance from a centre.
type walk struct{ level, step, growth float64 }

// newWalk starts at level, which is the nearest to centre.
func newWalk(centre, level float64) walk {
	step := math.Copysign(2, centre-level)
	return walk{level, step, step}
}

func (w walk) turn() walk { return walk{w.level + w.step, -w.step - w.growth, -w.growth} }

// next is valid until all levels have been visited.
func (g *grid) next(w walk) walk {
	if w = w.turn(); w.level*w.level > g.top*g.top {
		return w.turn()
	}
	return w
}

func square(v float64) float64 { return v * v }

func power(v complex128) float64 { return real(v)*real(v) + imag(v)*imag(v) }

func scale(v complex128, a float64) complex128 { return complex(real(v)*a, imag(v)*a) }
