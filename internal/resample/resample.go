// Package resample changes the sample rate of a stream and moves it in frequency.
//
// Output sample n is the input at the time n/Rate: there is no delay, and zeros
// stand before the input's start and after its end. The response is flat within
// 0.01 dB up to ±0.45 of the lower rate, and 60 dB down from ±0.55. The output
// does not depend on the sizes of reads or writes. NaN and infinity count as 0.
package resample

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/stsdr/stsdr/internal/units"
	"github.com/stsdr/stsdr/internal/vec"
)

// MaxRatio is how many times higher one rate may be than the other.
const MaxRatio = 1024

// Samples are mixed and made in blocks at fixed places in the stream, so that even
// the rounding is the same however they arrive.
const block = 1024

// A Change says what becomes of a stream. All is in Hz.
type Change struct {
	InRate, OutRate float64

	// What lies at From in the input lies at To in the output. Both mixers have
	// phase 0 at sample 0.
	From, To float64
}

// Check refuses rates that are missing or too far apart.
func (c Change) Check() error {
	if ratio := c.InRate / c.OutRate; !(c.InRate > 0 && ratio >= 1.0/MaxRatio && ratio <= MaxRatio) {
		return fmt.Errorf("cannot resample from %s to %s: one rate may be at most %d times the other",
			units.FormatHz(c.InRate), units.FormatHz(c.OutRate), MaxRatio)
	}
	return nil
}

// Len returns how many samples so many input samples become.
func (c Change) Len(samples int64) int64 {
	return int64(math.Ceil(float64(samples) * c.OutRate / c.InRate))
}

// A converter holds the input that is still needed, and a block of output.
type converter struct {
	Change
	filter  filter
	x, y    [][]complex64
	first   int64 // the input's index of x[·][0]
	taken   int64 // input samples so far
	mixed   int64 // how many of them have been moved in frequency
	made    int64 // output samples so far
	ended   bool
	invalid int64
}

func newConverter(c Change, antennas int) (*converter, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	v := &converter{Change: c, filter: newFilter(c.InRate / c.OutRate), x: make([][]complex64, antennas), y: make([][]complex64, antennas)}
	for n := range v.y {
		v.y[n] = make([]complex64, 0, block)
	}
	v.restart()
	return v, nil
}

func (v *converter) restart() {
	v.first, v.taken, v.mixed, v.made, v.ended = -int64(v.filter.taps), 0, 0, 0, false
	for n := range v.x {
		v.x[n] = v.x[n][:0]
	}
	v.pad(v.filter.taps)
}

func (v *converter) pad(count int) {
	for n, x := range v.x {
		v.x[n] = slices.Grow(x, count)[:len(x)+count]
		clear(v.x[n][len(x):])
	}
}

// take appends src[·][from:to] to the input.
func (v *converter) take(src [][]complex64, from, to int) {
	drop := int(v.filter.reach(v.made) - v.first)
	if drop = min(drop, int(v.mixed-v.first)); 2*drop < len(v.x[0]) {
		drop = 0
	}
	for n, x := range v.x {
		if drop > 0 {
			x = x[:copy(x, x[drop:])]
		}
		v.x[n] = append(x, src[n][from:to]...)
		v.invalid += int64(vec.Sanitize(v.x[n][len(x):]))
	}
	v.first, v.taken = v.first+int64(drop), v.taken+int64(to-from)
	for v.taken-v.mixed >= block {
		v.mixInput(block)
	}
}

// end says that no more input follows.
func (v *converter) end() {
	v.mixInput(int(v.taken - v.mixed))
	v.pad(v.filter.taps + 2)
	v.ended = true
}

func (v *converter) mixInput(count int) {
	for _, x := range v.x {
		mix(x[v.mixed-v.first:][:count], v.mixed, -v.From/v.InRate)
	}
	v.mixed += int64(count)
}

// next puts the next block of output in y, unless that needs more input.
func (v *converter) next() bool {
	count := int64(max(1, block/max(1, v.filter.step/8))) // bounds the input that a block spans
	if v.ended {
		count = min(count, v.Len(v.taken)-v.made)
	} else if v.filter.reach(v.made+count)+int64(v.filter.taps) >= v.mixed {
		return false
	}
	if count <= 0 {
		return false
	}
	for n, x := range v.x {
		v.y[n] = v.y[n][:count]
		v.filter.apply(v.y[n], v.made, x, v.first)
		mix(v.y[n], v.made, v.To/v.OutRate)
	}
	v.made += count
	return true
}

// mix raises x, which starts at the given index, by so many cycles per sample.
func mix(x []complex64, index int64, cycles float64) {
	if cycles != 0 {
		_, turn := math.Modf(cycles * float64(index))
		vec.Rotate(x, x, 0, cmplx.Rect(1, 2*math.Pi*turn), cmplx.Rect(1, 2*math.Pi*cycles))
	}
}
