package hackrf_test

import (
	"context"
	"errors"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/hackrf"
	"github.com/stsdr/stsdr/hwtest/emulator"
	"github.com/stsdr/stsdr/internal/emulatortest"
	"github.com/stsdr/stsdr/internal/frontendtest"
)

// explains wants an error within 5 s that names a cause and its cure.
func explains(t *testing.T, cause, cure string, call func() error) {
	t.Helper()
	began := time.Now()
	err := call()
	if took := time.Since(began); err == nil || !strings.Contains(err.Error(), cause) || !strings.Contains(err.Error(), cure) || took > 5*time.Second {
		t.Errorf("after %v got %v; want %q and %q", took, err, cause, cure)
	}
}

func opening(t *testing.T, c hackrf.Config) func() error {
	return func() error {
		r, err := hackrf.Open(t.Context(), c)
		if err == nil {
			must(t, r.Close())
		}
		return err
	}
}

// untilError repeats a call for as long as it succeeds.
func untilError(call func() error) (err error) {
	for err == nil {
		err = call()
	}
	return err
}

// drain reads until an error, and counts the samples before it.
func drain(r *hackrf.Radio) (total int, err error) {
	x := frontendtest.Buffers(r.Format().Antennas, 1<<16)
	err = untilError(func() error {
		n, err := r.Read(x)
		total += n
		return err
	})
	return total, err
}

func flood(r *hackrf.Radio) error {
	x := frontendtest.Buffers(r.Format().Antennas, 1<<16)
	return untilError(func() error { return r.Write(x) })
}

func TestMissingLibrary(t *testing.T) {
	t.Setenv("STSDR_LIBHACKRF", filepath.Join(t.TempDir(), "absent"))
	explains(t, "libhackrf is missing", "apt install libhackrf0", opening(t, usual()))
}

func TestOldLibrary(t *testing.T) {
	emulatortest.Require(t)
	path := filepath.Join(t.TempDir(), "libhackrf.so.0")
	cc := exec.Command("sh", "-c", `${CC:-cc} -shared -fPIC -x c -o "$0" -`, path)
	cc.Stdin = strings.NewReader("int hackrf_init(void) { return 0; }")
	must(t, cc.Run())
	t.Setenv("STSDR_LIBHACKRF", path)
	explains(t, "too old", "2022.09.1 or newer", opening(t, usual()))
}

func TestOpenFailures(t *testing.T) {
	emulated(t, emulator.Config{}, func(e *emulator.Emulator) {
		explains(t, "2 HackRFs are attached", emulator.Serial(2), opening(t, usual()))
		explains(t, "ends in 77", emulator.Serial(2), opening(t, usual("77")))
		switched := usual("1")
		switched.Switch = frontend.Switch{Ports: 2, TxDwell: 100, RxDwell: 100}
		explains(t, "no Opera Cake", "fit one", opening(t, switched))

		holder := open(t, usual("2"))
		explains(t, "busy", "close the other program", opening(t, usual("1", "2")))
		if radios, err := hackrf.List(); err != nil || len(radios) != 2 || radios[1].Err == nil ||
			radios[0] != (hackrf.Info{Serial: emulator.Serial(1), Firmware: "2022.09.1"}) {
			t.Errorf("listed %+v, %v", radios, err)
		}
		must(t, holder.Close())

		for _, c := range []struct {
			kind        emulator.FaultKind
			cause, cure string
		}{
			{emulator.OldFirmware, "2021.03.1, which is too old", "hackrf_spiflash"},
			{emulator.NoPermission, "no permission", "udev"},
			{emulator.Unplug, "no HackRF was found", "plug one in"},
		} {
			must(t, e.Inject(emulator.Fault{Kind: c.kind}))
			explains(t, c.cause, c.cure, opening(t, usual("1")))
			if e.State(1).Claimed {
				t.Errorf("%s: the radio is still claimed", c.kind)
			}
		}
		must(t, e.Inject(emulator.Fault{Kind: emulator.Replug}))
		must(t, opening(t, usual("1"))())
	})
}

func TestMiswiredTrigger(t *testing.T) {
	emulated(t, emulator.Config{}, func(*emulator.Emulator) {
		explains(t, "00000001 was never triggered", "pin 16", opening(t, usual("2", "1")))
	})
}

func TestUnplugging(t *testing.T) {
	emulated(t, emulator.Config{}, func(e *emulator.Emulator) {
		reading := func(r *hackrf.Radio) error { _, err := drain(r); return err }
		flushing := func(r *hackrf.Radio) error {
			return errors.Join(r.Write(frontendtest.Buffers(r.Format().Antennas, 300_000)), r.Flush())
		}
		for _, c := range []struct {
			fault emulator.Fault
			use   func(*hackrf.Radio) error
		}{
			{emulator.Fault{Kind: emulator.UnplugReceiving, After: 20 * time.Millisecond}, reading},
			{emulator.Fault{Kind: emulator.UnplugTransmitting, After: 20 * time.Millisecond}, flood},
			{emulator.Fault{Kind: emulator.UnplugTransmitting, After: 20 * time.Millisecond}, flushing},
			{emulator.Fault{Kind: emulator.Unplug}, reading},
			{emulator.Fault{Kind: emulator.Unplug}, flushing},
		} {
			for _, serials := range [][]string{{"2"}, {"1", "2"}} {
				r := open(t, usual(serials...))
				c.fault.Radio = 2
				must(t, e.Inject(c.fault))
				explains(t, "00000002 was unplugged", "plug the radio in again", func() error {
					err := c.use(r)
					eventually(t, "the other radio is let go", func() bool { return !e.State(1).Claimed })
					return errors.Join(err, r.Close())
				})
				if s := e.State(1); s.Transmitting || s.Receiving {
					t.Errorf("the other radio goes on: %+v", s)
				}
				must(t, e.Inject(emulator.Fault{Kind: emulator.Replug}))
			}
		}
	})
}

func TestDeadStreams(t *testing.T) {
	dead := emulator.Fault{Kind: emulator.DeadStream}
	emulated(t, emulator.Config{Radios: 1, Faults: []emulator.Fault{dead}}, func(e *emulator.Emulator) {
		r := open(t, usual())
		if read(t, r, 1); r.Stats().Restarts != 1 {
			t.Errorf("%+v", r.Stats())
		}
		must(t, e.Inject(dead))
		must(t, r.Write(tone(100)))
		explains(t, "no samples for 2s while transmitting", "USB cable", func() error { return errors.Join(r.Flush(), r.Close()) })
		if e.State(1).Transmitting {
			t.Error("the transmitter is still on")
		}
	})
}

func TestCancellingStopsTheTransmitter(t *testing.T) {
	emulated(t, emulator.Config{Radios: 1}, func(e *emulator.Emulator) {
		for _, use := range []func(*hackrf.Radio) error{
			flood,
			func(r *hackrf.Radio) error {
				return untilError(func() error { return errors.Join(r.Write(tone(1000)), r.Flush()) })
			},
			func(r *hackrf.Radio) error {
				return untilError(func() error { _, err := r.Read(tone(1000)); return err })
			},
		} {
			ctx, cancel := context.WithCancelCause(t.Context())
			r, err := hackrf.Open(ctx, usual())
			must(t, err)
			result, reason, streams := make(chan error), errors.New("enough"), e.State(1).Streams
			go func() { result <- use(r) }()
			eventually(t, "the radio starts", func() bool { return e.State(1).Streams > streams })
			cancel(reason)
			if err := <-result; !errors.Is(err, reason) {
				t.Error(err)
			}
			eventually(t, "the radio stops", func() bool { s := e.State(1); return !s.Transmitting && !s.Receiving })
			must(t, r.Close())
		}
	})
}

func TestNoLossGoesUnreported(t *testing.T) {
	emulated(t, emulator.Config{}, func(e *emulator.Emulator) {
		r, want := open(t, usual("1", "2")), 0
		overrun := func(atMost int) int {
			t.Helper()
			want++
			n, err := drain(r)
			if !errors.Is(err, frontend.ErrOverrun) || n > atMost || r.Stats().Overruns != want {
				t.Errorf("%d samples, of which %d came before the gap, then %v; %+v", n, atMost, err, r.Stats())
			}
			return n
		}
		for i, after := range []time.Duration{3 * time.Millisecond, 17 * time.Millisecond, 32 * time.Millisecond, 70 * time.Millisecond} {
			must(t, e.Inject(emulator.Fault{Kind: emulator.Overrun, Radio: 1 + i%2, After: after}))
			overrun(int((after + time.Millisecond).Seconds() * 8e6))
		}

		// A reader that falls behind gets all that the ring held.
		read(t, r, 1)
		full := e.Now() + 2250*time.Millisecond
		eventually(t, "the ring is full", func() bool { return e.Now() > full })
		if n := overrun(1 << 24); n < 1<<24-2<<17 {
			t.Errorf("only %d samples came before the overrun", n)
		}

		// A loss that nobody reads is still counted.
		read(t, r, 1)
		must(t, e.Inject(emulator.Fault{Kind: emulator.Overrun, Radio: 2}))
		lost := e.Now() + 5*time.Millisecond
		eventually(t, "samples are lost", func() bool { return e.Now() > lost })
		must(t, e.Inject(emulator.Fault{Kind: emulator.Underrun, Radio: 1, After: time.Millisecond}))
		send(t, r, frontendtest.Buffers(2, 100_000))
		if s := r.Stats(); s.Overruns != want+1 || s.Underruns != 1 {
			t.Errorf("%+v", s)
		}

		must(t, r.Write(frontendtest.Buffers(2, 1<<21)))
		eventually(t, "the writer is late", func() bool { return r.Stats().Underruns == 2 })
		must(t, r.Flush())
	})
}
