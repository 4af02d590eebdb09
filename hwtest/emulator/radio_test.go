package emulator

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stsdr/stsdr/internal/vec"
)

func TestHalfDuplex(t *testing.T) {
	b := plainBench(t, 2)
	one, other := b.hosts[0], b.hosts[1]
	one.set(setBiasTee, 1)
	one.send(tone(0.125))
	one.ask(request{Op: opSubmit, Endpoint: endpointIn}, make([]byte, 512))
	near(t, "the level while radio 1 sends", power(b.listen(other)), -14, 2)
	if len(one.capture) > 0 || !b.radios[0].BiasTee {
		t.Errorf("while sending, it received %d bytes; bias tee %v", len(one.capture), b.radios[0].BiasTee)
	}
	one.start(modeRX)
	if got := power(b.listen(other)); got > -45 || b.radios[0].BiasTee {
		t.Errorf("while it receives, it is heard at %.1f dBFS; bias tee %v", got, b.radios[0].BiasTee)
	}
}

func TestStreamStart(t *testing.T) {
	b := plainBench(t, 1)
	h := b.hosts[0]
	var turnarounds []float64
	for range 12 {
		b.listen(h)
		x := h.heard()
		turnarounds = append(turnarounds, 60-1e3*float64(len(x))/testRate)
		if junk, after := power(x[:4000]), power(x[16000:]); junk < -6 || after > -45 {
			t.Errorf("the first 0.5 ms are at %.1f dBFS, and all after 2 ms at %.1f", junk, after)
		}
	}
	if low, high := slices.Min(turnarounds), slices.Max(turnarounds); low < 4.5 || high > 51.2 || high-low < 20 {
		t.Errorf("turnarounds from %.1f to %.1f ms", low, high)
	}
}

func TestTransmitterWaitsForAFullBuffer(t *testing.T) {
	b := newBench(t, Config{Strict: true})
	tx := b.hosts[0]
	tx.late = true
	tx.start(modeTX)
	for _, c := range []struct{ more, sent uint32 }{{bufferBytes - 512, 0}, {512, bufferBytes}, {usbBlockBytes + 512, bufferBytes + usbBlockBytes}} {
		tx.ask(request{Op: opSubmit, Endpoint: endpointOut}, make([]byte, c.more))
		b.runFor(0.06)
		if got := tx.m0().M0Count; got != c.sent {
			t.Errorf("it has sent %d bytes, want %d", got, c.sent)
		}
	}
}

// lag is how much later y has what x has, in whole samples.
func lag(x, y []complex64) (best int) {
	var most float64
	for d := -50; d <= 50; d++ {
		if match := cmplx.Abs(complex128(vec.Dot(x[settled:][:500], y[settled+d:]))); match > most {
			best, most = d, match
		}
	}
	return best
}

func TestClockAndTrigger(t *testing.T) {
	b := newBench(t, Config{Radios: 3, Channel: "awgn", PPM: []float64{0, 0, 20}})
	tx, leader, follower := b.hosts[0], b.hosts[1], b.hosts[2]
	signal, dice := tone(0.125), rand.New(rand.NewPCG(1, 1))
	for i := range signal {
		signal[i] *= complex(1+float32(dice.NormFloat64()), 0)
	}
	tx.send(signal)
	b.runFor(0.06)
	follower.set(setSync, 1)
	var phases []complex128
	for _, clockOut := range []uint32{0, 1, 1, 1} {
		leader.start(modeOff)
		leader.set(setClockOut, clockOut)
		follower.start(modeRX)
		if b.runFor(0.06); len(follower.capture) > 0 {
			t.Fatal("the follower started without a trigger")
		}
		ours := b.listen(leader)
		x, y := leader.heard(), follower.heard()
		theirs := y[len(y)-len(ours):]
		near(t, "the level at the follower", decibels(line(theirs, 0.125-float64(1-clockOut)*20e-6*2451e6/testRate*(1-20e-6))), -14, 2.1)
		if clockOut == 1 {
			near(t, "the follower's lag", float64(lag(x, y)), 0, 0)
			phases = append(phases, line(theirs, 0.125)/line(ours, 0.125))
		}
	}
	if math.Abs(cmplx.Phase(phases[0]/phases[1])) < 0.1 || math.Abs(cmplx.Phase(phases[1]/phases[2])) < 0.1 {
		t.Errorf("the radios kept their relative phase: %.2f", phases)
	}
	follower.start(modeRX)
	if b.runFor(0.06); len(follower.capture) > 0 {
		t.Error("the follower started on an earlier edge")
	}
}

func TestLateHost(t *testing.T) {
	b := newBench(t, Config{Radios: 1})
	h := b.hosts[0]
	b.listen(h)
	h.late = true
	wall := time.Now()
	for b.run(wall) == 0 && b.now < 1 {
	}
	if left := b.run(wall.Add(300 * time.Millisecond)); left != 700*time.Millisecond || h.m0().Shortfalls != 0 {
		t.Fatalf("after 0.3 s the clock waits %v more, with %+v", left, h.m0())
	}
	overrun := func() {
		for range 20 {
			b.run(wall.Add(2 * time.Second))
		}
	}
	overrun()
	h.late = false
	h.serve()
	b.runFor(0.01)
	first := h.m0()
	near(t, "the overrun's length in ms", float64(first.Longest)/2/testRate*1e3, 10, 0.6)

	b.config.Strict, h.late = true, true
	b.runFor(0.05)
	running := h.m0()
	h.start(modeOff)
	if stopped := h.m0(); first.Shortfalls != 1 || running.Shortfalls != 2 || stopped.Shortfalls != 1 || stopped.Longest != first.Longest {
		t.Errorf("after one overrun %+v, in another %+v, and stopped %+v", first, running, stopped)
	}

	h.set(setRXLimit, 100_000)
	h.start(modeRX)
	if b.runFor(0.07); h.m0().Error != 1 || h.m0().ActiveMode != 0 {
		t.Errorf("past the limit: %+v", h.m0())
	}
}

func TestShortfallsSlipTheStream(t *testing.T) {
	for side, kind := range []FaultKind{Underrun, Overrun} {
		b := plainBench(t, 2)
		tx, rx := b.hosts[0], b.hosts[1]
		const cycles = 1.0 / 64
		tx.send(tone(cycles))
		before := line(b.listen(rx), cycles)
		b.inject(Fault{Kind: kind, Radio: side + 1, After: time.Millisecond})
		b.runFor(0.01)
		x := rx.heard()
		slip := cmplx.Phase(line(x[len(x)-1<<15:], cycles)/before) / (2 * math.Pi * cycles)
		near(t, string(kind)+": the slip modulo 64", slip, float64((2*side-1)*(5008%64)), 0.1)
		if s := b.hosts[side].m0(); s.Shortfalls != 1 || s.Longest != 2*5008 || b.hosts[1-side].m0().Shortfalls != 0 {
			t.Errorf("%s: %+v", kind, s)
		}
	}
}

func TestDeadStream(t *testing.T) {
	b := newBench(t, Config{Faults: []Fault{{Kind: DeadStream}}})
	for stream := range 2 {
		b.hosts[1].start(modeRX)
		if b.runFor(0.06); (len(b.hosts[1].capture) > 0) != (stream > 0) {
			t.Errorf("stream %d gave %d bytes", stream, len(b.hosts[1].capture))
		}
	}
}

func TestShimHasNoWarnings(t *testing.T) {
	if _, err := findCompiler(); err != nil || runtime.GOOS != "linux" {
		t.Skip("needs Linux and a C compiler")
	}
	if err := buildShim(t.TempDir(), "-O2", "-Wall", "-Wextra", "-Werror"); err != nil {
		t.Error(err)
	}
}
