package emulator

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

func TestGains(t *testing.T) {
	b := plainBench(t, 2)
	tx, rx := b.hosts[0], b.hosts[1]
	level := func(txvga, lna, vga, txAmp, rxAmp uint32) float64 {
		tx.start(modeOff)
		rx.start(modeOff)
		tx.gains(txvga, 0, 0)
		rx.gains(0, lna, vga)
		tx.set(setAmp, txAmp)
		rx.set(setAmp, rxAmp)
		tx.send(tone(0.125))
		return decibels(line(b.listen(rx), 0.125))
	}
	usual := level(10, 16, 20, 0, 0)
	near(t, "the level at the usual gains", usual, -14, 2)
	near(t, "TX gain 3", level(3, 16, 20, 0, 0)-usual, -7, 0.1)
	near(t, "LNA gain 8", level(10, 8, 20, 0, 0)-usual, -8, 0.1)
	near(t, "VGA gain 26", level(10, 16, 26, 0, 0)-usual, 6, 0.1)
	near(t, "both amplifiers", level(0, 8, 20, 1, 1)-usual, 22-18, 0.1)
	near(t, "a tone clipped square", level(47, 16, 20, 0, 0), 20*math.Log10(4/math.Pi), 1)
	if rx.get(setLNA, 48)[0] != 0 || rx.get(setVGA, 64)[0] != 0 || tx.get(setTXVGA, 48)[0] != 0 {
		t.Error("a gain out of range was accepted")
	}
}

func TestNoise(t *testing.T) {
	b := newBench(t, Config{Radios: 1, SNR: 10})
	rx := b.hosts[0]
	usual := power(b.listen(rx))
	near(t, "the noise at an SNR of 10 dB", usual, -24, 1.3)
	rx.gains(0, 0, 36)
	near(t, "the cost of moving 16 dB from LNA to VGA", power(b.listen(rx))-usual, 13.1, 0.3)
}

func TestTuning(t *testing.T) {
	for _, c := range []struct {
		name               string
		ppm                float64
		rate, freq, filter uint32
		hz, db             float64 // of the tone that was sent at +1 MHz
	}{
		{"crystals", 40, 8e6, 2450e6, 6e6, 1e6 + 40*2451, 0},
		{"offset", 0, 8e6, 2452.5e6, 6e6, -1.5e6, 0},
		{"faster", 0, 10e6, 2450e6, 6e6, 1e6, 0},
		{"slower", 0, 4e6, 2450e6, 6e6, 1e6, 0},
		{"filter", 0, 8e6, 2449e6, 1e6, 2e6, -32.6}, // rounded up to 1.75 MHz
		{"alias", 0, 8e6, 2446e6, 6e6, -3e6, -18.9},
	} {
		b := newBench(t, Config{Channel: "awgn", PPM: []float64{c.ppm, 0}})
		chains := decibels(b.radios[0].tx.Gain * b.radios[1].rx.Gain)
		b.hosts[0].send(tone(0.125))
		b.hosts[1].tune(c.rate, c.freq)
		b.hosts[1].set(setFilter, c.filter)
		near(t, c.name, decibels(line(b.listen(b.hosts[1]), c.hz/float64(c.rate))), -14+chains+c.db, 0.1-c.db/30)
	}
	b := plainBench(t, 2)
	b.hosts[0].send(tone(0.125))
	b.hosts[1].tune(8e6, 2474e6)
	if got := power(b.listen(b.hosts[1])); got > -45 {
		t.Errorf("24 MHz away, the level is %.1f dBFS", got)
	}
}

func TestReciprocity(t *testing.T) {
	var spread float64
	for seed := range uint64(3) {
		b := newBench(t, Config{Seed: seed + 1, Channel: "outdoor", PPM: []float64{0, 0}})
		gain := func(from, to int, freq uint32, cycles float64) float64 {
			b.hosts[from].tune(8e6, freq)
			b.hosts[to].tune(8e6, freq)
			b.hosts[from].send(tone(cycles))
			return decibels(line(b.listen(b.hosts[to]), cycles) / (b.radios[from].tx.Gain * b.radios[to].rx.Gain))
		}
		there := gain(0, 1, 2450e6, 0.125)
		near(t, "the way back, tuned elsewhere", gain(1, 0, 2452e6, -0.125), there, 0.15)
		spread = max(spread, math.Abs(gain(1, 0, 2450e6, -0.125)-there))
	}
	if spread < 3 {
		t.Errorf("2 MHz apart, the gains differ by only %.1f dB", spread)
	}
}

func TestDefaultRoomHasNoDeepFade(t *testing.T) {
	b := newBench(t, Config{Radios: 3, PPM: make([]float64, 3)})
	for from, tx := range b.hosts {
		tx.send(tone(0.25))
		near(t, fmt.Sprint("the level from radio ", from+1), decibels(line(b.listen(b.hosts[(from+1)%3]), 0.25)), -14, 5)
		tx.start(modeOff)
	}
}

func TestDopplerMovesTheRoom(t *testing.T) {
	for doppler, moves := range map[float64]bool{0: false, 50: true} {
		b := newBench(t, Config{Doppler: doppler, PPM: []float64{0, 0}})
		b.hosts[0].send(tone(0.125))
		before := line(b.listen(b.hosts[1])[:1024], 0.125)
		b.runFor(0.01)
		x := b.hosts[1].heard()
		if change := cmplx.Abs(line(x[len(x)-1024:], 0.125)/before - 1); (change > 0.05) != moves {
			t.Errorf("at %g Hz, the gain changes by %.3f", doppler, change)
		}
	}
}

// TestSwitchTiming finds the edges of a plan in a tone's level.
func TestSwitchTiming(t *testing.T) {
	const first, period = 700, 2048
	for side, offset := range []int{32, -4} {
		b := newBench(t, Config{OperaCake: true, Channel: "flat", Seed: 2, PPM: []float64{0, 0}})
		tx, rx := b.hosts[0], b.hosts[1]
		b.hosts[side].ask(request{Op: opControl, Request: setSwitchMode, Index: switchByTime}, nil)
		b.hosts[side].set(setSwitchDwells, 0, slices.Concat(words(first, 0)[:5], words(period-first, 5)[:5])...)
		signal := tone(0.125)
		if side == 0 { // a spike marks the middle of each of the transmitter's periods
			for i := 0; i < len(signal); i += period {
				signal[i+1024] *= -3
			}
		}
		for stream := range 2 {
			tx.send(signal)
			x := b.listen(rx) // begins on a whole period of the receiver's
			step := make([]float64, period)
			dc, turn := complex64(line(x, 0)), complex64(cmplx.Rect(1, math.Pi/4))
			for i := 1; i < len(x); i++ {
				step[i%period] += cmplx.Abs(complex128(x[i] - dc - (x[i-1]-dc)*turn))
			}
			zero := 0
			if side == 0 {
				zero = slices.Index(step, slices.Max(step)) + 1024
			}
			for _, edge := range []int{first, period} {
				around := slices.Repeat(step, 4)[zero+edge-100:][:200]
				got := 100 - slices.Index(around, slices.Max(around))
				near(t, fmt.Sprintf("side %d, stream %d: the offset", side, stream), float64(got), float64(offset), float64(2-2*side))
			}
		}
	}
}
