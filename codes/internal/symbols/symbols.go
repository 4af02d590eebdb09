// Package symbols maps and demaps all the symbols of a batch of blocks.
package symbols

import "github.com/stsdr/stsdr/codes"

// Bits returns the bits that the symbols carry together.
func Bits(mods []codes.Modulation) (bits int) {
	for _, mod := range mods {
		bits += mod.Bits()
	}
	return bits
}

// Map fills x, a plane per symbol.
func Map(x []complex64, bits []byte, mods []codes.Modulation) {
	n := len(x) / len(mods)
	for k, mod := range mods {
		mod.Map(x[k*n:][:n], bits)
		bits = bits[mod.Bits()*n:]
	}
}

// Demap is the inverse of Map. weight has 1 over the noise power for each
// block, or for each symbol of each block.
func Demap(llr []float32, x []complex64, weight []float32, mods []codes.Modulation) {
	n := len(x) / len(mods)
	for k, mod := range mods {
		mod.Demap(llr, x[k*n:][:n], weight[k*n%len(weight):][:n])
		llr = llr[mod.Bits()*n:]
	}
}

// Pilots returns the known symbols of a pilot block, a plane for each: QPSK
// from the top two bits of a linear congruential sequence.
func Pilots(count, blocks int) []complex64 {
	points := codes.QPSK.Points()
	x := make([]complex64, count*blocks)
	state := uint32(1)
	for i := range x {
		state = state*1664525 + 1013904223
		x[i] = points[state>>30]
	}
	return x
}
