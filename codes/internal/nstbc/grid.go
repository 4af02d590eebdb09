package nstbc

import "github.com/stsdr/stsdr/codes/internal/rotated"

// A grid is a constellation on the odd integers.
type grid struct{ i, q rotated.Rail }

func (g *grid) bits() int { return g.i.Bits + g.q.Bits }

// slice returns the point nearest to z.
func (g *grid) slice(z complex128) complex128 { return complex(g.i.Slice(real(z)), g.q.Slice(imag(z))) }

// label returns the bits of the point nearest to z, the first one highest.
func (g *grid) label(z complex128) uint64 {
	return uint64(g.i.Label(g.i.Nearest(real(z)))<<g.q.Bits | g.q.Label(g.q.Nearest(imag(z))))
}

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func conj(z complex128) complex128 { return complex(real(z), -imag(z)) }

func scaled(a float64, z complex128) complex128 { return complex(a*real(z), a*imag(z)) }
