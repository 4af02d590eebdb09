// Package emulator runs unmodified libhackrf programs against emulated HackRFs that
// share one simulated air. It gives them a stand-in libusb, and plays the firmware
// at the other end of a Unix socket. It works on Linux only.
//
// Radios are numbered from 1, as their serials end.
package emulator

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"
)

// An Emulator is a set of running radios. Its methods are safe for concurrent use.
type Emulator struct {
	dir      string
	ownsDir  bool
	listener net.Listener
	workers  sync.WaitGroup
	wake     chan struct{} // tells the clock that a host has acted

	mu      sync.Mutex // guards what follows, and all that it leads to
	air     *air
	clients map[*client]bool
	moved   time.Time // when the air's clock was last right
	closed  bool
}

// Start builds the stand-in libusb and powers up the radios.
func Start(c Config) (*Emulator, error) {
	a, err := newAir(c)
	if err != nil {
		return nil, err
	}
	if runtime.GOOS != "linux" {
		return nil, fmt.Errorf("the emulator works on Linux only, not on %s", runtime.GOOS)
	}
	e := &Emulator{dir: c.Dir, ownsDir: c.Dir == "", air: a, wake: make(chan struct{}, 1), clients: map[*client]bool{}}
	if e.ownsDir {
		if e.dir, err = os.MkdirTemp("", "stsdr-emulator-"); err != nil {
			return nil, err
		}
	}
	if err := e.listen(); err != nil {
		return nil, errors.Join(err, e.removeDir())
	}
	e.moved = time.Now()
	e.workers.Go(e.accept)
	e.workers.Go(e.runClock)
	return e, nil
}

func (e *Emulator) listen() (err error) {
	// The loader would pass over a folder that it cannot use, and find the real radios.
	if !filepath.IsAbs(e.dir) || strings.ContainsAny(e.dir, ":;$") || len(e.dir) > 100 {
		return fmt.Errorf("the emulator cannot work in %s; set TMPDIR to a short absolute path without : ; or $", e.dir)
	}
	if err := buildShim(e.dir); err != nil {
		return err
	}
	e.listener, err = net.Listen("unix", filepath.Join(e.dir, socketName))
	return err
}

func (e *Emulator) removeDir() error {
	if !e.ownsDir {
		return nil
	}
	return os.RemoveAll(e.dir)
}

// Environ returns the environment in which a child process finds these radios.
func (e *Emulator) Environ() []string { return Environ(e.dir) }

// Close unplugs the radios and removes the emulator's files.
func (e *Emulator) Close() error {
	e.act(func() {
		e.closed = true
		_ = e.listener.Close()
		for c := range e.clients {
			_ = c.conn.Close()
		}
	})
	e.workers.Wait()
	return e.removeDir()
}

// act runs a change to the radios, at the air's present time.
func (e *Emulator) act(change func()) {
	e.mu.Lock()
	if now := time.Now(); !e.air.busy() && now.After(e.moved) { // the clock sleeps
		e.air.pass(e.air.now + now.Sub(e.moved).Seconds()*e.air.config.Speed)
		e.moved = now
	}
	change()
	e.mu.Unlock()
	select {
	case e.wake <- struct{}{}:
	default:
	}
}

// Inject arms a fault.
func (e *Emulator) Inject(f Fault) error {
	if err := f.check(len(e.air.radios)); err != nil {
		return err
	}
	e.act(func() { e.air.inject(f) })
	return nil
}

// Now is the time on the air's clock.
func (e *Emulator) Now() (now time.Duration) {
	e.act(func() { now = time.Duration(e.air.now * float64(time.Second)) })
	return now
}

// Settings are what hosts have told a radio.
type Settings struct {
	Rate, Freq, Filter float64 // Hz
	LNA, VGA, TXVGA    int     // dB
	Amp, BiasTee       bool
	ClockOut, Sync     bool // Sync: a stream waits for the trigger
}

// State is a radio at one moment.
type State struct {
	Settings
	Plugged, Claimed        bool
	Transmitting, Receiving bool // the mode, whether or not samples flow yet
	Streams                 int  // times that it was put in either mode
	Shortfalls              int  // of the present or the last stream
}

// State returns that of a radio, or the zero State if there is no such radio.
func (e *Emulator) State(radio int) (s State) {
	if radio < 1 || radio > len(e.air.radios) {
		return s
	}
	e.act(func() {
		r := e.air.radios[radio-1]
		s = State{
			Settings: r.Settings, Plugged: !r.unplugged, Claimed: r.owner != nil,
			Transmitting: r.mode == modeTX, Receiving: r.mode == modeRX,
			Streams: r.streams, Shortfalls: int(r.buffer.shortfalls),
		}
	})
	return s
}

// Serial returns a radio's 32 digits.
func Serial(radio int) string { return fmt.Sprintf("0000000000000000e5d7a7ed0000%04d", radio) }
