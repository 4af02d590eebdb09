package vec

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

const noiseLanes = 8

// Noise draws complex Gaussian samples, eight at a time: a call whose length is
// no multiple of eight discards the rest of its last draw. Seed it before use.
//
// It is the Box-Muller transform of eight xoshiro128++ generators. The radius
// takes 32 bits, so |x|²/sigma² runs from 1.2e-10 to 22.9: 6.8 standard
// deviations of one rail.
type Noise struct{ state [4][noiseLanes]uint32 }

// Seed starts the sequence that belongs to seed and stream.
func (n *Noise) Seed(seed, stream uint64) {
	var pcg rand.PCG
	pcg.Seed(splitMix(seed), splitMix(stream))
	for lane := range noiseLanes {
		a, b := pcg.Uint64(), pcg.Uint64()|1 // a state may not be all zeros
		n.setLane(lane, xoshiro{uint32(a), uint32(a >> 32), uint32(b), uint32(b >> 32)})
	}
}

// splitMix is the output function of SplitMix64. It sends neighbours far apart.
func splitMix(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Fill sets dst to independent draws from CN(0, sigma²).
func (n *Noise) Fill(dst []complex64, sigma float32) {
	clear(dst)
	n.Add(dst, sigma)
}

// Add adds independent draws from CN(0, sigma²) to dst.
func (n *Noise) Add(dst []complex64, sigma float32) {
	whole := len(dst) &^ (noiseLanes - 1)
	if whole > 0 {
		n.add(dst[:whole], sigma)
	}
	if rest := dst[whole:]; len(rest) > 0 {
		var draw [noiseLanes]complex64
		copy(draw[:], rest)
		n.add(draw[:], sigma)
		copy(rest, draw[:])
	}
}

// add takes one or more whole draws.
func (n *Noise) add(dst []complex64, sigma float32) {
	if useAVX2 {
		noiseAVX2(dst, &n.state, sigma)
		return
	}
	// A few draws at a time, in three short loops that the processor can overlap.
	var radii, angles [16 * noiseLanes]uint32
	var sizes [len(radii)]float32
	for len(dst) > 0 {
		count := min(len(dst), len(radii))
		for place, lane := range [noiseLanes]int{0, 1, 4, 5, 2, 3, 6, 7} { // the assembly's order
			s := xoshiro{n.state[0][lane], n.state[1][lane], n.state[2][lane], n.state[3][lane]}
			for i := place; i < count; i += noiseLanes {
				radii[i], s = s.output(), s.next()
				angles[i], s = s.output(), s.next()
			}
			n.setLane(lane, s)
		}
		for i, k := range radii[:count] {
			sizes[i] = sigma * float32(math.Sqrt(float64(exponential(k))))
		}
		for i, k := range angles[:count] {
			dst[i] += polar(sizes[i], k)
		}
		dst = dst[count:]
	}
}

func (n *Noise) setLane(lane int, s xoshiro) {
	n.state[0][lane], n.state[1][lane], n.state[2][lane], n.state[3][lane] = s.a, s.b, s.c, s.d
}

// xoshiro is a state of xoshiro128++ (Blackman and Vigna).
type xoshiro struct{ a, b, c, d uint32 }

func (s xoshiro) output() uint32 { return bits.RotateLeft32(s.a+s.d, 7) + s.a }

func (s xoshiro) next() xoshiro {
	c, d := s.c^s.a, s.d^s.b
	return xoshiro{s.a ^ d, s.b ^ c, c ^ s.b<<9, bits.RotateLeft32(d, 11)}
}

// exponential returns −ln u for u = (k+½)/2³². With p the power of two nearest
// u, ln u = ln p + 2·artanh((u−p)/(u+p)). It holds u as v + carry with |v| ≤ ½,
// so that u−p keeps its precision both near 0 and near 1.
func exponential(k uint32) float32 {
	const one, sqrt2 = 0x3f800000, 0x3fb504f3 // as float32 bits
	v := (float32(int32(k)) + 0.5) / (1 << 32)
	carry := math.Float32frombits(uint32(int32(k)>>31) & one)
	u := v + carry
	exponent := (math.Float32bits(u) + (1<<23 - (sqrt2 - one))) & (0xff << 23)
	p := math.Float32frombits(exponent)
	r := (v + (carry - p)) / (u + p)
	rr := r * r
	return float32(int32(one-exponent))*(math.Ln2/(1<<23)) - r*(2+rr*(2./3+rr*(2./5+rr*(2./7))))
}

// polar returns a point at that radius. The low 31 bits of k give an angle within
// ±π/2, where the Taylor series are short, and the top bit adds half a turn.
func polar(radius float32, k uint32) complex64 {
	x := float32(int32(k<<1)) * (math.Pi / (1 << 32))
	xx := x * x
	cos := 1 + xx*(-1./2+xx*(1./24+xx*(-1./720+xx*(1./40320+xx*(-1./3628800+xx*(1./479001600))))))
	sin := 1 + xx*(-1./6+xx*(1./120+xx*(-1./5040+xx*(1./362880+xx*(-1./39916800)))))
	radius = flip(radius, k>>31)
	return complex(cos*radius, sin*(x*radius))
}
