package vec

// PickWidth is how many samples Pick takes from each start.
const PickWidth = 8

// Pick sets dst[8g+i] = src[starts[g]+i], in whole groups. src is long enough for any start, and may
// not overlap dst.
func Pick(dst []complex64, src *[FFTSize + PickWidth]complex64, starts []uint8) {
	starts, _ = first(starts, len(dst)/PickWidth), src[0]
	if useAVX2 {
		pickAVX2(starts, dst, &src[0])
		return
	}
	for g, start := range starts {
		*(*[PickWidth]complex64)(dst[PickWidth*g:]) = [PickWidth]complex64(src[start:])
	}
}
