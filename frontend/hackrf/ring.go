package hackrf

import "os"

// ringLen is in samples: 0.8 s at the full rate, to ride out a busy computer.
const ringLen = 1 << 24

// A ring holds the latest 8-bit samples of a stream, by their place in it.
type ring []byte

// newRing touches every page, so that no callback waits for the system to supply one.
func newRing() ring {
	r := make(ring, 2*ringLen)
	for i := 0; i < len(r); i += os.Getpagesize() {
		r[i] = 1
	}
	clear(r)
	return r
}

// span returns n samples from a place on, or fewer where the ring wraps.
func (r ring) span(at int64, n int) []byte {
	start := int(at % ringLen)
	return r[2*start : 2*min(start+n, ringLen)]
}

func (r ring) put(at int64, src []byte) {
	copy(r, src[copy(r.span(at, len(src)/2), src):])
}

func (r ring) get(dst []byte, at int64) {
	copy(dst[copy(dst, r.span(at, len(dst)/2)):], r)
}

func (r ring) zero(at int64, n int) {
	first := r.span(at, n)
	clear(first)
	clear(r[:2*n-len(first)])
}
