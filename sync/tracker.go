package sync

import (
	"math"
	"math/cmplx"

	"github.com/stsdr/stsdr/internal/matrix"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/vec"
)

// A tracker fits the phase of subcarrier k in symbol s as
//
//	(turn + skew·k)·s + wander[antenna][s]
//
// It sees the whole frame at once, so it has no loop that must settle, and it
// needs no channel estimate: each tone is compared with itself.
type tracker struct {
	tones      matrix.Batch // tones × antennas, a lane per symbol
	turn, skew float64      // radians
	wander     []float64    // by antenna, then symbol
	noise      float32
	intact     bool

	merged        matrix.Batch // each antenna's tones in phase, then all antennas'
	strength      []float32    // the tones' power behind each column of merged
	sums, scratch []complex64
}

func (t *tracker) reset(antennas, symbols int) {
	t.tones.Resize(ofdm.Tones, antennas, symbols)
	t.turn, t.skew = 0, 0
	t.wander = matrix.Grow(t.wander, antennas*symbols)
	clear(t.wander)
}

func (t *tracker) at(antenna, symbol int) (phase, slope float64) {
	s := float64(symbol)
	return t.turn*s + t.wander[antenna*t.tones.Lanes+symbol], t.skew * s
}

func (t *tracker) clock() float64 { return t.skew * ofdm.Size / (2 * math.Pi * ofdm.Symbol) }

// fitLine finds turn and skew from ever longer lags, each of which is precise
// enough to unwrap the next.
func (t *tracker) fitLine() {
	t.turn, t.skew = 0, 0
	longest := 2 * t.tones.Lanes / 3
	for lag := 1; lag < longest; lag *= 4 {
		t.refine(lag)
	}
	t.refine(longest)
}

// refine is a weighted straight-line fit to the tones' phase errors at one lag.
func (t *tracker) refine(lag int) {
	var w, wk, wkk, we, wke float64
	for j, carrier := range ofdm.ToneCarriers {
		var sum complex64
		for n := range t.tones.Cols {
			row := t.tones.At(j, n)
			sum += vec.Dot(row[lag:], row)
		}
		k := float64(carrier)
		weight, e := cmplx.Polar(complex128(sum) * vec.Phasor(-(t.turn+t.skew*k)*float64(lag)))
		w, wk, wkk = w+weight, wk+weight*k, wkk+weight*k*k
		we, wke = we+weight*e, wke+weight*k*e
	}
	wkk += w // keeps the slope finite if only one tone is heard
	if det := (w*wkk - wk*wk) * float64(lag); det > 0 {
		t.turn += (wkk*we - wk*wke) / det
		t.skew += (w*wke - wk*we) / det
	}
}

// fitWander measures the noise, and follows what the line leaves: first the
// phase common to all antennas, slow and then symbol by symbol, and last each
// antenna's own drift.
func (t *tracker) fitWander() {
	const slow = 16 // symbols
	antennas, symbols := t.tones.Cols, t.tones.Lanes
	t.mergeTones()
	strength, last := t.strength[antennas], t.merged.At(0, antennas)[max(0, symbols-IntactSymbols):]
	t.intact = strength > 4*t.noise*float32(ofdm.Tones*antennas) && real(vec.Sum(last)) > 0.8*IntactSymbols*strength
	common := t.wander[:symbols]
	t.follow(common, antennas, slow, t.merged.Data)
	t.follow(common, antennas, 1, t.merged.Data)
	for n := antennas - 1; n >= 0 && antennas > 1; n-- {
		own := t.wander[n*symbols:][:symbols]
		copy(own, common)
		t.follow(own, n, slow, nil)
	}
}

// mergeTones takes the line off the tones and adds them up in phase.
func (t *tracker) mergeTones() {
	antennas, symbols := t.tones.Cols, t.tones.Lanes
	t.merged.Resize(1, antennas+1, symbols)
	t.strength = matrix.Grow(t.strength, antennas+1)
	t.scratch = matrix.Grow(t.scratch, symbols)
	clear(t.merged.Data)
	clear(t.strength)
	var change float32
	for n := range antennas {
		for j, k := range ofdm.ToneCarriers {
			row := t.tones.At(j, n)
			vec.Rotate(row, row, 0, 1, vec.Phasor(-t.turn-t.skew*float64(k)))
			mean := vec.Sum(row) / complex(float32(symbols), 0)
			vec.AddScaled(t.merged.At(0, n), row, complex(real(mean), -imag(mean)))
			t.strength[n] += power(mean)

			steps := t.scratch[:copy(t.scratch, row[1:])]
			vec.AddScaled(steps, row, -1)
			change += vec.Energy(steps)
		}
		vec.AddScaled(t.merged.At(0, antennas), t.merged.At(0, n), 1)
		t.strength[antennas] += t.strength[n]
	}
	t.noise = change / float32(2*(symbols-1)*ofdm.Tones*antennas)
}

// follow adds to phase the moving average of one column of merged, scaled by the
// share of its movement that noise does not explain, and takes the same off the
// columns in others.
func (t *tracker) follow(phase []float64, column, window int, others []complex64) {
	row := t.merged.At(0, column)
	t.sums = matrix.Grow(t.sums, len(row))
	clear(t.sums)
	terms := 0
	for offset := -window / 2; offset <= window/2; offset++ {
		if count := len(row) - max(offset, -offset); count > 0 {
			vec.AddScaled(t.sums[max(0, -offset):][:count], row[max(0, offset):], 1)
			terms += count
		}
	}
	var observed float64
	for _, sum := range t.sums {
		observed += float64(imag(sum) * imag(sum))
	}
	expected := float64(terms) * float64(t.noise*t.strength[column]) / 2
	if observed <= expected*(1+2*math.Sqrt(2*float64(window)/float64(len(row)))) {
		return // within two standard deviations of noise alone
	}
	for s, sum := range t.sums {
		step := (1 - expected/observed) * angle(sum)
		phase[s] += step
		t.scratch[s] = complex64(vec.Phasor(-step))
	}
	for ; len(others) > 0; others = others[len(row):] {
		vec.Mul(others[:len(row)], others, t.scratch)
	}
}
