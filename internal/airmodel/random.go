package airmodel

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
)

// Dice is a random stream that can be reseeded without allocating.
type Dice struct {
	pcg rand.PCG
	*rand.Rand
}

// Seed starts the stream that belongs to seed and keys.
func (d *Dice) Seed(seed uint64, keys ...int) {
	if d.Rand == nil {
		d.Rand = rand.New(&d.pcg)
	}
	d.pcg.Seed(seed, 0)
	for _, key := range keys {
		d.pcg.Seed(d.pcg.Uint64()^uint64(key), d.pcg.Uint64())
	}
}

// Within draws uniformly from ±limit.
func (d *Dice) Within(limit float64) float64 { return limit * (2*d.Float64() - 1) }

func (d *Dice) sign() float64 { return float64(2*d.IntN(2) - 1) }

// Phasor draws from the unit circle.
func (d *Dice) Phasor() complex128 { return cmplx.Rect(1, d.Within(math.Pi)) }

// gaussian draws from CN(0, 1).
func (d *Dice) gaussian() complex128 {
	return complex(d.NormFloat64()/math.Sqrt2, d.NormFloat64()/math.Sqrt2)
}
