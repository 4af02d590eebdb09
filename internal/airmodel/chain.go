package airmodel

import (
	"math"
	"math/cmplx"
)

// A Chain is one antenna's transmitter or receiver.
type Chain struct {
	Gain          complex128
	Delay         float64   // samples
	Direct, Image complex64 // the IQ imbalance is Direct·x + Image·conj(x)
	DC            complex64 // relative to the signal's RMS
}

// ChainFlaws are the sizes from which a Chain is drawn.
type ChainFlaws struct {
	Gain, Phase, Delay float64 // ± dB, degrees and samples
	IQGain, IQPhase    float64 // dB, degrees
	DC                 float64 // power relative to the signal's
}

// Draw returns one chain.
func (f ChainFlaws) Draw(d *Dice) Chain {
	q := cmplx.Rect(math.Sqrt(FromDB(d.sign()*f.IQGain)), radians(d.sign()*f.IQPhase)) // Q's gain against I's
	norm := complex(math.Sqrt(2+2*real(q*cmplx.Conj(q))), 0)
	return Chain{
		Gain:   cmplx.Rect(math.Sqrt(FromDB(d.Within(f.Gain))), radians(d.Within(f.Phase))),
		Delay:  d.Within(f.Delay),
		Direct: complex64((1 + q) / norm), Image: complex64((1 - q) / norm),
		DC: complex64(complex(math.Sqrt(f.DC), 0) * d.Phasor()),
	}
}

// FromDB returns a ratio of powers.
func FromDB(db float64) float64 { return math.Pow(10, db/10) }

func radians(degrees float64) float64 { return degrees * math.Pi / 180 }
