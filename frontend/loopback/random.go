package loopback

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
)

// What a draw is for. Each thing has a random stream of its own, so that one seed
// is one room and one pair of radios whatever else is simulated.
const (
	forCrystal = iota
	forChain
	forPath
	forBurst
)

// dice is a random stream that can be reseeded without allocating.
type dice struct {
	pcg rand.PCG
	*rand.Rand
}

func (d *dice) seed(seed uint64, keys ...int) {
	if d.Rand == nil {
		d.Rand = rand.New(&d.pcg)
	}
	d.pcg.Seed(seed, 0)
	for _, key := range keys {
		d.pcg.Seed(d.pcg.Uint64()^uint64(key), d.pcg.Uint64())
	}
}

func (d *dice) within(limit float64) float64 { return limit * (2*d.Float64() - 1) }

func (d *dice) sign() float64 { return float64(2*d.IntN(2) - 1) }

func (d *dice) phasor() complex128 { return cmplx.Rect(1, d.within(math.Pi)) }

// gaussian draws from CN(0, 1).
func (d *dice) gaussian() complex128 {
	return complex(d.NormFloat64()/math.Sqrt2, d.NormFloat64()/math.Sqrt2)
}
