package fec

// An Interleaver lists, for each coded bit of a row of blocks, its place among
// the row's bit planes.
type Interleaver []uint16

// NewInterleaver spreads neighbouring coded bits over planes and lanes, in steps
// of about 0.382 of each: the golden section keeps any few bits far apart.
func NewInterleaver(planes, lanes int) Interleaver {
	size := planes * lanes
	step := lanes*(planes*382/1000) + lanes*382/1000
	for gcd(step, size) != 1 {
		step++
	}
	places := make(Interleaver, size)
	for i := range places {
		places[i] = uint16(i * step % size)
	}
	return places
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// A Row holds the planes of a row. Its size spares the loops their bounds checks.
type Row[T byte | int8] [1 << 16]T

// Interleave puts coded bits in their places.
func (places Interleaver) Interleave(planes *Row[byte], coded []byte) {
	coded = coded[:len(places)]
	for ; len(places) >= 4 && len(coded) >= 4; places, coded = places[4:], coded[4:] {
		planes[places[0]], planes[places[1]], planes[places[2]], planes[places[3]] = coded[0], coded[1], coded[2], coded[3]
	}
	for i, place := range places {
		planes[place] = coded[i]
	}
}

// Deinterleave is the inverse of Interleave, on soft values.
func (places Interleaver) Deinterleave(coded []int8, planes *Row[int8]) {
	coded = coded[:len(places)]
	i := 0
	for ; i+8 <= len(places); i += 8 {
		from, to := (*[8]uint16)(places[i:i+8]), (*[8]int8)(coded[i:i+8])
		to[0], to[1], to[2], to[3] = planes[from[0]], planes[from[1]], planes[from[2]], planes[from[3]]
		to[4], to[5], to[6], to[7] = planes[from[4]], planes[from[5]], planes[from[6]], planes[from[7]]
	}
	for ; i < len(places); i++ {
		coded[i] = planes[places[i]]
	}
}
