package hackrf_test

import (
	"errors"
	"math"
	"math/cmplx"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/hackrf"
	"github.com/stsdr/stsdr/hwtest/emulator"
	"github.com/stsdr/stsdr/internal/emulatortest"
	"github.com/stsdr/stsdr/internal/frontendtest"
)

// emulated runs the body of a test in a process that has emulated radios.
func emulated(t *testing.T, c emulator.Config, body func(*emulator.Emulator)) {
	t.Helper()
	t.Parallel()
	if e := emulatortest.Run(t, c); e != nil {
		body(e)
	}
}

// usual has the gains at which the emulator keeps a signal's level.
func usual(serials ...string) hackrf.Config {
	return hackrf.Config{Serials: serials, Freq: 2.45e9, LNA: 16, VGA: 20, TXGain: 10}
}

func open(t *testing.T, c hackrf.Config) *hackrf.Radio {
	t.Helper()
	r, err := hackrf.Open(t.Context(), c)
	must(t, err)
	t.Cleanup(func() { must(t, r.Close()) })
	return r
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// read returns exactly n samples of each antenna.
func read(t *testing.T, r *hackrf.Radio, n int) [][]complex64 {
	t.Helper()
	x := frontendtest.Buffers(r.Format().Antennas, n)
	for rest := slices.Clone(x); len(rest[0]) > 0; {
		got, err := r.Read(rest)
		must(t, err)
		for i := range rest {
			rest[i] = rest[i][got:]
		}
	}
	return x
}

func send(t *testing.T, r *hackrf.Radio, x [][]complex64) {
	t.Helper()
	must(t, r.Write(x))
	must(t, r.Flush())
}

// tone changes by 0.42 from each sample to the next.
func tone(n int) [][]complex64 {
	x := make([]complex64, n)
	for i := range x {
		x[i] = complex64(cmplx.Rect(0.3, math.Pi/2*float64(i%4)))
	}
	return [][]complex64{x}
}

// loud finds the samples of a tone, whatever the DC.
func loud(x []complex64) (first, count int) {
	first = -1
	for i := 1; i < len(x); i++ {
		if d := x[i] - x[i-1]; real(d)*real(d)+imag(d)*imag(d) > 0.01 && x[i-1] != 0 {
			if count++; first < 0 {
				first = i
			}
		}
	}
	return first, count
}

// untilLoud reads up to and including the block in which antenna 0 first hears a tone.
func untilLoud(t *testing.T, r *hackrf.Radio, block int) [][]complex64 {
	t.Helper()
	for range 1 << 22 / block {
		x := read(t, r, block)
		if _, count := loud(x[0]); count > 0 {
			return x
		}
	}
	t.Fatal("no tone was heard")
	return nil
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("waited in vain until", what)
		}
	}
}

// overheard is a sink whose listener starts just before each burst.
type overheard struct {
	*hackrf.Radio
	listen func()
}

func (o overheard) Flush() error {
	o.listen()
	return o.Radio.Flush()
}

func TestConformance(t *testing.T) {
	emulated(t, emulator.Config{}, func(*emulator.Emulator) {
		frontendtest.Run(t, frontendtest.Config{New: func(t *testing.T) frontendtest.Pair {
			a, b := open(t, usual("1")), open(t, usual("2"))
			must(t, a.Write(tone(1024))) // marks the end of the turnaround, which may be long
			return frontendtest.Pair{
				Sink:   overheard{a, func() { read(t, b, 1) }},
				Source: func() frontend.Source { untilLoud(t, b, 256); return b },
			}
		}})
	})
}

func TestSettingsHoldAtEveryStart(t *testing.T) {
	emulated(t, emulator.Config{Radios: 3}, func(e *emulator.Emulator) {
		r := open(t, hackrf.Config{Serials: []string{"1", "2", "3"}, Rate: 10e6, Freq: 433.92e6, LNA: 8, VGA: 2, TXGain: 3, Amp: true, BiasTee: true})
		for range 2 {
			read(t, r, 1)
			for i := 1; i <= 3; i++ {
				want := emulator.Settings{Rate: 10e6, Freq: 433.92e6, Filter: 9e6, LNA: 8, VGA: 2, TXVGA: 3, Amp: true, BiasTee: true, ClockOut: i < 3, Sync: i > 1}
				if got := e.State(i).Settings; got != want {
					t.Errorf("radio %d has %+v, want %+v", i, got, want)
				}
			}
			send(t, r, frontendtest.Buffers(3, 1))
		}
		must(t, r.Close())

		// A former follower works on its own, and only listens without a frequency.
		r = open(t, hackrf.Config{Serials: []string{"2"}})
		x := read(t, r, 20000)[0]
		if slices.ContainsFunc(x[:16000], func(v complex64) bool { return v != 0 }) || !slices.ContainsFunc(x[16000:16100], func(v complex64) bool { return v != 0 }) {
			t.Error("not just the first 2 ms are zeros")
		}
		explains(t, "without a frequency", "legally", func() error { return r.Write(tone(1)) })
		if s := e.State(2); !s.Receiving || s.Amp || s.BiasTee || s.ClockOut || s.Sync {
			t.Errorf("%+v", s)
		}
	})
}

func TestFlushSendsEverySample(t *testing.T) {
	emulated(t, emulator.Config{Channel: "awgn", PPM: []float64{0, 0}}, func(e *emulator.Emulator) {
		a, b := open(t, usual("1")), open(t, usual("2"))
		for _, n := range []int{600_001, 4<<17 - 16000, 200_000, 100} { // the second just fills libhackrf's transfers
			must(t, a.Write(tone(n)))
			read(t, b, 1)
			must(t, a.Flush())
			if e.State(1).Transmitting {
				t.Error("the transmitter is still on")
			}
			x := append(untilLoud(t, b, 4096)[0], read(t, b, n+4096)[0]...)
			if _, count := loud(x); count < n-8 || count > n+8 {
				t.Errorf("heard %d samples of %d", count, n)
			}
			send(t, b, tone(1))
		}
		if s := a.Stats(); s.Underruns != 0 {
			t.Errorf("%+v", s)
		}
	})
}

func TestTriggeredRadiosAreOneArray(t *testing.T) {
	emulated(t, emulator.Config{Radios: 3, Channel: "awgn", PPM: []float64{0, 20, -20}}, func(*emulator.Emulator) {
		single, array := open(t, usual("1")), open(t, usual("2", "3"))
		for range 3 {
			must(t, single.Write(tone(1024)))
			read(t, array, 1)
			must(t, single.Flush())
			x, more := untilLoud(t, array, 1<<14), read(t, array, 16)
			leader, _ := loud(append(x[0], more[0]...))
			if follower, _ := loud(append(x[1], more[1]...)); follower < leader-2 || follower > leader+2 {
				t.Errorf("the tone begins at sample %d on one antenna, and %d on the other", leader, follower)
			}

			// This decodes only if the two start together and share a carrier.
			const text = "two radios, one clock and one trigger"
			h := baseband.Header{Code: codes.Spec{Name: "alamouti", Mod: codes.QAM16}}
			must(t, baseband.NewTransmitter(array).Send(h, []byte(text), nil))
			read(t, single, 1)
			must(t, array.Flush())
			f, err := baseband.NewReceiver(single).NextWithin(1 << 22)
			if must(t, err); f == nil || f.Err != nil || string(f.Payload) != text {
				t.Fatalf("received %+v", f)
			}
		}
	})
}

func TestNowFollowsASlowSampleClock(t *testing.T) {
	emulated(t, emulator.Config{Radios: 1, Speed: 0.2}, func(*emulator.Emulator) {
		r := open(t, usual())
		read(t, r, 1)
		began, first := time.Now(), r.Now()
		read(t, r, 8000)
		if step := r.Now() - first; (step - time.Millisecond).Abs() > time.Nanosecond {
			t.Errorf("8000 samples took %v", step)
		}
		must(t, r.Write(tone(80000)))
		if step := r.Now() - first; step < 13*time.Millisecond {
			t.Errorf("the burst ends after only %v", step)
		}
		must(t, r.Flush())
		time.Sleep(time.Second)
		read(t, r, 1)
		if step, wall := r.Now()-first, time.Since(began); step < 23*time.Millisecond || step > wall*7/10 {
			t.Errorf("%v passed in %v of wall time, at a fifth of its speed", step, wall)
		}
	})
}

// resources counts goroutines, open files, and MiB of memory, be it Go's or C's.
func resources(t *testing.T) (goroutines, files, memory int) {
	debug.FreeOSMemory() // or garbage, which grows with the ring's size, would count as a leak
	descriptors, err := os.ReadDir("/proc/self/fd")
	must(t, err)
	statm, err := os.ReadFile("/proc/self/statm")
	must(t, err)
	pages, err := strconv.Atoi(strings.Fields(string(statm))[1])
	must(t, err)
	return runtime.NumGoroutine(), len(descriptors), pages * os.Getpagesize() >> 20
}

func TestTurnaroundsLeakNothing(t *testing.T) {
	emulated(t, emulator.Config{Radios: 1, Speed: 20}, func(*emulator.Emulator) {
		c := usual()
		c.Rate = 2e6
		r, burst, last := open(t, c), tone(1000), time.Duration(0)
		turn := func(times int) {
			for range times {
				send(t, r, burst)
				if _, err := r.Read(burst); !errors.Is(err, frontend.ErrOverrun) {
					must(t, err)
				}
				if r.Now() <= last {
					t.Fatalf("time went from %v to %v", last, r.Now())
				}
				last = r.Now()
			}
		}
		heap := func() int64 {
			var m runtime.MemStats
			runtime.ReadMemStats(&m)
			return int64(m.HeapAlloc)
		}
		turn(10)
		goroutines, files, memory := resources(t)
		before := heap()
		turn(100)
		eventually(t, "the goroutines end", func() bool { return runtime.NumGoroutine() <= goroutines })
		_, filesNow, memoryNow := resources(t)
		t.Logf("heap %+d bytes, resident %+d MiB, %+v", heap()-before, memoryNow-memory, r.Stats())
		if filesNow > files || memoryNow > memory+24 || heap() > before+3<<20 { // a transfer for each turn would be 50 MiB
			t.Errorf("%d more files, %d MiB more memory", filesNow-files, memoryNow-memory)
		}
		if s := r.Stats(); s.ToRX.Count != 110 || s.ToTX.Count != 109 || s.Underruns+s.Restarts != 0 || s.ToRX.Worst < s.ToRX.Last {
			t.Errorf("%+v", s)
		}
		must(t, r.Close())
		if _, err := r.Read(burst); err == nil {
			t.Error("read from a closed radio")
		}
	})
}
