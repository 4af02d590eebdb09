// Package ofdm fixes the numbers of the waveform; see docs/air-format.md.
package ofdm

import "github.com/stsdr/stsdr/internal/vec"

// Lengths in samples.
const (
	Size   = vec.FFTSize
	Prefix = 32
	Symbol = Size + Prefix

	// The preamble is one period negated, then a prefix and two periods.
	Preamble = Size + Prefix + 2*Size
)

// Counts of subcarriers.
const (
	Lanes = 176 // for data
	Tones = 8   // for tracking
	Used  = Lanes + Tones
)

// The used subcarriers are ±Inner to ±Edge. The gap keeps a receiver's DC off
// the signal up to a carrier offset of 3% of the sample rate.
const (
	Inner = 9
	Edge  = 100
)

// Occupancy is the share of the sample rate that the signal fills.
const Occupancy = float64(Used) / Size

// Level is the mean power that each antenna sends: −14 dBFS.
const Level = 0.04

// A Spectrum holds subcarrier k at index Centre+k. Its inverse transform is the
// signal times (−1)ⁿ, which the mixers undo at no cost.
type Spectrum = [Size]complex64

// Centre is the index of subcarrier 0.
const Centre = Size / 2

// ToneCarriers are the subcarriers of the tracking tones.
var ToneCarriers = [Tones]int{-92, -67, -42, -17, 17, 42, 67, 92}

// runs are the stretches of data subcarriers, first and last.
var runs = [...][2]int{
	{-100, -93}, {-91, -68}, {-66, -43}, {-41, -18}, {-16, -9},
	{9, 16}, {18, 41}, {43, 66}, {68, 91}, {93, 100},
}

// DataCarriers returns the subcarrier of each lane, rising.
func DataCarriers() []int {
	carriers := make([]int, 0, Lanes)
	for _, run := range runs {
		for k := run[0]; k <= run[1]; k++ {
			carriers = append(carriers, k)
		}
	}
	return carriers
}

// A Padded is a Spectrum with the room after it that Gather needs.
type Padded = [Size + vec.PickWidth]complex64

// Every run is a whole number of groups for vec.Pick.
var groups = func() (starts [Lanes / vec.PickWidth]uint8) {
	for g := range starts {
		starts[g] = uint8(Centre + DataCarriers()[g*vec.PickWidth])
	}
	return starts
}()

// Gather copies the data subcarriers to their lanes.
func Gather(lanes []complex64, s *Padded) { vec.Pick(lanes, s, groups[:]) }

// Scatter is the inverse of Gather. It leaves the other subcarriers alone.
func Scatter(s *Spectrum, lanes []complex64) {
	for _, run := range runs {
		lanes = lanes[copy(s[Centre+run[0]:Centre+run[1]+1], lanes):]
	}
}
