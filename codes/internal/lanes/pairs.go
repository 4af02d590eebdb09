package lanes

import (
	"math/cmplx"

	"github.com/stsdr/stsdr/codes"
)

// An Axis says which side of a channel matrix has the four antennas.
type Axis bool

// The axes.
const (
	AlongRows    Axis = false
	AlongColumns Axis = true
)

// SeparatePairs is the MMSE filter for two Alamouti blocks side by side. With H
// the channel, turned to have four rows, it sets dst to F⁻¹·H, turned back, where
// F = H·Hᴴ + P₄ᵀ·H*·Hᵀ·P₄ + 4·noise·I. mse gets a plane for each of the two
// blocks: its diagonal element of 4·noise·F⁻¹, which is 1 in a dead lane.
//
// F is [αI B; Bᴴ βI] with B = [p q; −q* p*], so it inverts like a 2 × 2 matrix.
func SeparatePairs(dst codes.Batch, mse []float32, h codes.Batch, axis Axis, noise float32) {
	step, next := h.Offset(1, 0), h.Offset(0, 1)
	if axis == AlongColumns {
		step, next = next, step
	}
	count := h.Rows * h.Cols / 4
	load := func(at int) (h1, h2, h3, h4 complex128) {
		return complex128(h.Data[at]), complex128(h.Data[at+step]), complex128(h.Data[at+2*step]), complex128(h.Data[at+3*step])
	}
	for lane := range h.Lanes {
		var alpha, beta float64
		var p, q complex128
		for j := range count {
			h1, h2, h3, h4 := load(lane + j*next)
			alpha, beta = alpha+power(h1)+power(h2), beta+power(h3)+power(h4)
			p += h1*cmplx.Conj(h3) + cmplx.Conj(h2)*h4
			q += h1*cmplx.Conj(h4) - cmplx.Conj(h2)*h3
		}
		c := max(4*float64(noise), 1e-12*(alpha+beta), 1e-30) // F stays invertible without noise
		alpha, beta = alpha+c, beta+c
		inverse := 1 / (alpha*beta - power(p) - power(q))
		alpha, beta, p, q = alpha*inverse, beta*inverse, scaled(p, inverse), scaled(q, inverse)
		mse[lane], mse[h.Lanes+lane] = float32(c*beta), float32(c*alpha)
		for j := range count {
			at := lane + j*next
			h1, h2, h3, h4 := load(at)
			dst.Data[at] = complex64(scaled(h1, beta) - p*h3 - q*h4)
			dst.Data[at+step] = complex64(scaled(h2, beta) + cmplx.Conj(q)*h3 - cmplx.Conj(p)*h4)
			dst.Data[at+2*step] = complex64(scaled(h3, alpha) - cmplx.Conj(p)*h1 + q*h2)
			dst.Data[at+3*step] = complex64(scaled(h4, alpha) - cmplx.Conj(q)*h1 - p*h2)
		}
	}
}

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func scaled(z complex128, a float64) complex128 { return complex(a*real(z), a*imag(z)) }
