package fec

// An Interleaver lists, for each coded bit of a row of blocks, its place among
// the row's bit planes.
type Interleaver []int32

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
		places[i] = int32(i * step % size)
	}
	return places
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// Interleave puts coded bits in their places.
func (places Interleaver) Interleave(planes, coded []byte) {
	for i, bit := range coded[:len(places)] {
		planes[places[i]] = bit
	}
}

// Deinterleave is the inverse of Interleave, on soft values.
func (places Interleaver) Deinterleave(coded, planes []int8) {
	coded = coded[:len(places)]
	for i, place := range places {
		coded[i] = planes[place]
	}
}
