package capture

import (
	"slices"

	"github.com/stsdr/stsdr/internal/vec"
)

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
	s := &stretch{lead: make([][]complex64, antennas)}
	for range antennas {
		s.x = append(s.x, make([]complex64, 0, stretchSamples/antennas))
	}
	return s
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

func (s *stretch) sanitize() {
	for _, x := range s.x {
		vec.Sanitize(x)
	}
}

// burst returns the stretch without the quiet at its ends.
func (s *stretch) burst() [][]complex64 {
	energy := make([]float32, 1+len(s.x[0])/leadSamples)
	for _, x := range s.x {
		for i := range energy {
			energy[i] += vec.Energy(x[i*leadSamples : min(len(x), (i+1)*leadSamples)])
		}
	}
	quiet := slices.Max(energy) / 2
	loud := func(e float32) bool { return e >= quiet }
	first := max(0, slices.IndexFunc(energy, loud)-2)
	slices.Reverse(energy)
	end := len(energy) - slices.IndexFunc(energy, loud) + 2
	var burst [][]complex64
	for _, x := range s.x {
		burst = append(burst, x[first*leadSamples:min(len(x), end*leadSamples)])
	}
	return burst
}

// regroup returns the stretch as it would be read with another count of interleaved antennas.
func (s *stretch) regroup(antennas int) [][]complex64 {
	stream := s.x[0]
	if len(s.x) > 1 {
		stream = make([]complex64, len(s.x)*len(s.x[0]))
		for n, x := range s.x {
			for i, z := range x {
				stream[i*len(s.x)+n] = z
			}
		}
	}
	x := make([][]complex64, antennas)
	for n := range x {
		x[n] = make([]complex64, len(stream)/antennas)
		vec.Deinterleave(x[n], stream[min(n, len(stream)):], antennas)
	}
	return x
}
