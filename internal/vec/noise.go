package vec

import (
	"math"
	"math/rand/v2"
)

// Noise draws complex Gaussian samples, eight at a time: a call whose length is
// no multiple of eight discards the rest of its last draw.
type Noise struct{ pcg rand.PCG }

// Seed starts the sequence that belongs to seed and stream.
func (n *Noise) Seed(seed, stream uint64) { n.pcg.Seed(seed, stream) }

// Fill sets dst to independent draws from CN(0, sigma²).
func (n *Noise) Fill(dst []complex64, sigma float32) {
	clear(dst)
	n.Add(dst, sigma)
}

// Add adds independent draws from CN(0, sigma²) to dst.
func (n *Noise) Add(dst []complex64, sigma float32) {
	for i := range dst {
		u := n.pcg.Uint64()
		radius := float64(sigma) * math.Sqrt(-math.Log((float64(u>>32)+0.5)/(1<<32)))
		sin, cos := math.Sincos(float64(uint32(u)) * (2 * math.Pi / (1 << 32)))
		dst[i] += complex64(complex(radius*cos, radius*sin))
	}
}
