package vec

import "encoding/binary"

// UnpackBits sets dst[i] to bit i of src, counting from each byte's lowest.
func UnpackBits(dst, src []byte) {
	src = first(src, (len(dst)+7)/8)
	n := vectored(len(dst), 32)
	if n > 0 {
		unpackBitsAVX2(dst[:n], src)
	}
	for ; n+8 <= len(dst); n += 8 {
		// Copy the byte eight times, keep bit k of copy k, and carry it to the top.
		const ones = 0x0101010101010101
		kept := uint64(src[n/8]) * ones & 0x8040201008040201
		binary.LittleEndian.PutUint64(dst[n:], (kept+0x7f*ones)>>7&ones)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = src[i/8] >> (i % 8) & 1
	}
}

// PackSigns writes the sign bits of llr in the order of UnpackBits, filling up
// the last byte with zeros.
func PackSigns(dst []byte, llr []float32) {
	dst = first(dst, (len(llr)+7)/8)
	n := vectored(len(llr), 8)
	if n > 0 {
		packSignsAVX2(llr[:n], dst)
	}
	for ; n+8 <= len(llr); n += 8 {
		v := (*[8]float32)(llr[n:])
		dst[n/8] = sign(v[0]) | sign(v[1])<<1 | sign(v[2])<<2 | sign(v[3])<<3 |
			sign(v[4])<<4 | sign(v[5])<<5 | sign(v[6])<<6 | sign(v[7])<<7
	}
	clear(dst[n/8:])
	for i, v := range llr[n:] {
		dst[n/8] |= sign(v) << i
	}
}

// Soften sets dst[i] to llr[i]·scale, rounded to nearest even and limited to
// ±127. NaN becomes 0.
func Soften(dst []int8, llr []float32, scale float32) {
	llr = first(llr, len(dst))
	n := vectored(len(dst), 8)
	if n > 0 {
		softenAVX2(dst[:n], llr, scale)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = int8(max(-127, min(127, round(llr[i]*scale))))
	}
}
