// Package hackrf drives HackRF One radios through the system's libhackrf,
// 2022.09.1 or newer. The library is loaded at run time, from the path in
// STSDR_LIBHACKRF if that is set.
package hackrf

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/stsdr/stsdr/frontend"
)

// Settling is how long the start of a stream is useless, while the mixer locks.
const Settling = 2 * time.Millisecond

// tick is the watchdog's step.
const tick = 100 * time.Millisecond

type mode string

const (
	idle         mode = ""
	receiving    mode = "receiving"
	transmitting mode = "transmitting"
)

// Stats are a Radio's counts since it was opened.
type Stats struct {
	Overruns  int // received streams that lost samples
	Underruns int // gaps in transmitted bursts
	Restarts  int // streams that gave no samples, and were started again

	// ToRX runs from the last sample written to the first useful one received,
	// and ToTX from the end of reception to the first sample sent. They are on
	// the sample clock, and leave out the time between the caller's calls.
	ToRX, ToTX Turnaround
}

// Turnaround sums up the changes of direction one way.
type Turnaround struct {
	Count       int
	Last, Worst time.Duration
}

// A Radio is one or more HackRFs that start and stop together. It implements
// frontend.Radio. Read, Write and Flush are for one goroutine at a time; the
// other methods may be called from any.
//
// Any error but frontend.ErrOverrun and a refused argument closes the radio.
type Radio struct {
	config   Config
	antennas []*antenna
	ctx      context.Context
	cancel   context.CancelCauseFunc
	released chan struct{}
	wake     chan struct{} // a callback has run
	watchdog *time.Ticker

	mu sync.Mutex // never held during a call into the library
	stream
	clock    clock
	told     time.Duration // the latest answer of Now
	previous mode          // of the last stream
	stopping time.Duration // how long that took to end
	txDelay  time.Duration // from the last start of TX to its first sample
	stats    Stats
}

// A stream is what all antennas share from a start to a stop.
type stream struct {
	mode             mode
	running, flowing bool          // the hardware was started; a transfer has ended
	started, origin  time.Duration // when it was started; the time of sample 0
	cursor           int64         // the next sample for Read or Write

	intact int64 // RX: samples known to have no gap
	lost   bool  // RX: what has not arrived yet follows a gap

	starved, ending bool // TX
}

// An antenna is one HackRF's part in a Radio. Radio.mu guards its lane.
type antenna struct {
	*device
	radio *Radio
	ring  ring
	lane
}

type lane struct {
	at      int64         // the callback's next sample
	moved   int64         // samples that have crossed the USB
	silence time.Duration // waited since the last of them

	drained, flushed bool // TX: the library has been given all; it has sent all
}

var _ frontend.Radio = (*Radio)(nil)

// Open sets the radios up, receives for a moment to see that they work, and
// leaves them idle. Cancelling ctx stops them at once; Close must still be called.
func Open(ctx context.Context, c Config) (*Radio, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	r := &Radio{config: c, released: make(chan struct{}), wake: make(chan struct{}, 1), watchdog: time.NewTicker(tick)}
	r.clock.set(0, time.Now())
	r.ctx, r.cancel = context.WithCancelCause(ctx)
	err := withBus(r.attach)
	context.AfterFunc(r.ctx, r.release)
	if err == nil {
		err = r.warmUp()
	}
	if err != nil {
		_ = r.Close() // err says more
		return nil, err
	}
	return r, nil
}

func (r *Radio) attach(b *bus) error {
	suffixes := r.config.Serials
	if len(suffixes) == 0 {
		suffixes = []string{""}
	}
	chosen, err := choose(b.serials, suffixes)
	if err != nil {
		return err
	}
	for i, index := range chosen {
		d, err := b.open(index)
		if err != nil {
			return err
		}
		a := &antenna{device: d, radio: r, ring: newRing()}
		r.antennas = append(r.antennas, a)
		antennas.Store(d.handle, a)
		if err := d.configure(r.config, i, len(chosen)); err != nil {
			return err
		}
	}
	return nil
}

// warmUp spends the first stream, which can be dead after power-up. That also
// proves the trigger, has followers adopt the clock, and shows the clock's pace.
func (r *Radio) warmUp() error {
	if err := r.startReceiving(); err != nil {
		return err
	}
	if err := r.await(patience, func() bool { return r.antennas[0].moved > transferLen }); err != nil {
		return err
	}
	for _, a := range r.antennas[1:] {
		if err := a.checkClockIn(); err != nil {
			return err
		}
	}
	err := r.stop()
	r.locked(func() { r.previous, r.stats.Overruns = idle, 0 })
	return err
}

// Close stops the radios and releases them. What was not flushed is lost.
func (r *Radio) Close() error {
	r.cancel(errClosed)
	<-r.released
	for _, a := range r.antennas {
		if a.stuck.Load() {
			return a.hung()
		}
	}
	return nil
}

func (r *Radio) release() {
	r.locked(func() { r.mode = idle })
	var all sync.WaitGroup
	for _, a := range r.antennas {
		all.Go(a.release)
	}
	all.Wait()
	r.watchdog.Stop()
	close(r.released)
}

func (a *antenna) release() {
	h := a.handle
	_ = a.halt() // closing tries again

	// Stopping does not wait for a cancelled flush, whose memory closing frees.
	for pending, tries := true, 0; pending && tries < 100; tries++ {
		a.radio.locked(func() { pending = a.drained && !a.flushed })
		if pending {
			time.Sleep(time.Millisecond)
		}
	}
	antennas.Delete(h)
	a.close()
}

// Format gives one antenna for each radio.
func (r *Radio) Format() frontend.Format {
	return frontend.Format{Antennas: len(r.antennas), Rate: r.config.rate(), Freq: r.config.freq()}
}

// Stats returns the counts so far.
func (r *Radio) Stats() Stats {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.stats
}

// Now is the time of the next sample that Read will return, or an estimate of
// when the next sample written will leave. A HackRF counts no samples between
// streams, so those gaps are estimates too. It never goes back.
func (r *Radio) Now() time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	origin := r.origin
	if !r.flowing {
		origin = r.clock.read(time.Now())
		if r.mode == transmitting {
			origin += r.txDelay
		}
	}
	r.told = max(r.told, origin+r.duration(r.cursor))
	return r.told
}

func (r *Radio) duration(samples int64) time.Duration {
	return time.Duration(float64(samples) / r.config.rate() * float64(time.Second))
}

func (r *Radio) settlingLen() int64 { return int64(Settling.Seconds() * r.config.rate()) }

func (r *Radio) locked(f func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	f()
}

// current returns a copy of the stream's state.
func (r *Radio) current() stream {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.stream
}

// fail closes the radio if err is not nil, and returns the first reason for that.
func (r *Radio) fail(err error) error {
	if err != nil {
		r.cancel(err)
	}
	return context.Cause(r.ctx)
}

// checkCall returns the length of the slices given to Read or Write.
func (r *Radio) checkCall(samples [][]complex64) (int, error) {
	if len(samples) != len(r.antennas) {
		return 0, fmt.Errorf("got samples for %d antennas, but there are %d", len(samples), len(r.antennas))
	}
	n := len(samples[0])
	if slices.ContainsFunc(samples, func(x []complex64) bool { return len(x) != n }) {
		return 0, fmt.Errorf("the antennas' slices must all hold %d samples", n)
	}
	return n, context.Cause(r.ctx)
}
