package capture

import "github.com/stsdr/stsdr/internal/vec"

const (
	stretchSamples = 1 << 19 // of all antennas together
	leadSamples    = 2048    // kept from before the read that starts a stretch

	// A read starts a new stretch if it is so much stronger than any before. Noise
	// never is, so it is not copied.
	rise = 1.25
)

// A stretch is the start of a stream's strongest burst, where its preamble is.
type stretch struct {
	x, lead [][]complex64
	peak    float32
}

func newStretch(antennas int) *stretch {
	return &stretch{x: make([][]complex64, antennas), lead: make([][]complex64, antennas)}
}

func (s *stretch) add(src [][]complex64, count int) {
	var power float32
	for _, x := range src {
		power += vec.Energy(x[:count]) / float32(max(count, leadSamples))
	}
	limit := stretchSamples / len(src)
	full := len(s.x[0]) == limit
	again := full && power > rise*s.peak
	if (again || !full) && power > s.peak {
		s.peak = power
	}
	for n, x := range src {
		if again {
			s.x[n] = append(s.x[n][:0], s.lead[n]...)
		}
		s.x[n] = append(s.x[n], x[:min(count, limit-len(s.x[n]))]...)
		s.lead[n] = append(s.lead[n][:0], x[max(0, count-leadSamples):count]...)
	}
}

// regroup returns the stretch as it would be read with another count of interleaved antennas.
func (s *stretch) regroup(antennas int) [][]complex64 {
	x, have := make([][]complex64, antennas), len(s.x)
	for n := range x {
		x[n] = make([]complex64, have*len(s.x[0])/antennas)
		for i := range x[n] {
			at := i*antennas + n
			x[n][i] = s.x[at%have][at/have]
		}
	}
	return x
}
