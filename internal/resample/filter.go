package resample

import (
	"math"

	"github.com/stsdr/stsdr/internal/vec"
)

const (
	span = 44  // of the sinc, in samples of the lower rate
	beta = 6.6 // of its Kaiser window

	// A ratio that no fewer phases serve exactly takes the nearest of so many per
	// sample of the lower rate. The error of that lies 68 dB down at the band's edge.
	maxPhases = 2048

	fractionBits = 32
)

// A filter is a polyphase windowed sinc.
type filter struct {
	step         float64 // input samples per output sample
	taps, phases int
	table        []complex64 // a row for each of 0/phases … phases/phases of a sample
}

func newFilter(step float64) filter {
	if step == 1 {
		return filter{step: 1, taps: 2}
	}
	stretch := max(1, step)
	f := filter{step: step, taps: 4 * int(math.Ceil(span*stretch/4)), phases: 1}
	for limit := int(math.Ceil(maxPhases / stretch)); f.phases < limit; f.phases++ {
		if math.Abs(math.Remainder(step*float64(f.phases), 1)) < 1e-12 {
			break
		}
	}
	f.table = make([]complex64, (f.phases+1)*f.taps)
	gain := 1 / (stretch * besselI0(beta))
	for i := range f.table {
		t := (float64(i%f.taps-f.taps/2+1) - float64(i/f.taps)/float64(f.phases)) / stretch
		if edge := 2 * t / span; math.Abs(edge) < 1 {
			f.table[i] = complex(float32(gain*sinc(t)*besselI0(beta*math.Sqrt(1-edge*edge))), 0)
		}
	}
	return f
}

// reach returns the index of the first input sample that an output sample needs.
func (f *filter) reach(output int64) int64 {
	return int64(float64(output)*f.step) - int64(f.taps/2-1)
}

// apply sets y to the output from index at on. x is the input from index first on.
func (f *filter) apply(y []complex64, at int64, x []complex64, first int64) {
	x = x[f.reach(at)-first:]
	if f.step == 1 {
		copy(y, x)
		return
	}
	const one = 1 << fractionBits
	_, fraction := math.Modf(float64(at) * f.step)
	position, step := uint64(fraction*one), uint64(f.step*one)
	for i := range y {
		phase := int((position%one*uint64(f.phases) + one/2) / one)
		y[i] = vec.Dot(x[position/one:][:f.taps], f.table[phase*f.taps:])
		position += step
	}
}

func sinc(t float64) float64 {
	if t == 0 {
		return 1
	}
	return math.Sin(math.Pi*t) / (math.Pi * t)
}

func besselI0(x float64) float64 {
	sum := 1.0
	for k, term := 1.0, 1.0; term > 1e-9*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
