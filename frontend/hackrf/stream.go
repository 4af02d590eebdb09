package hackrf

import (
	"context"
	"fmt"
	"slices"
	"time"
)

// begin empties the rings for a new stream.
func (r *Radio) begin(m mode) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stream = stream{mode: m}
	for _, a := range r.antennas {
		a.lane = lane{}
	}
}

// start starts the hardware: the leader last, since that triggers the others.
func (r *Radio) start(m mode) error {
	r.locked(func() {
		r.running, r.started = true, r.clock.read(time.Now())
		if m == receiving {
			r.started = max(r.started, r.told)
		}
	})
	for i, a := range slices.Backward(r.antennas) {
		err := context.Cause(r.ctx)
		if err == nil {
			err = a.start(r.config, m)
		}
		if err == nil && i > 0 {
			err = a.awaitArmed()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// stop ends the stream, and counts its losses.
func (r *Radio) stop() error {
	var s stream
	var end time.Duration
	r.locked(func() {
		s, r.stream = r.stream, stream{}
		if end = r.clock.read(time.Now()); s.mode == transmitting {
			end = s.origin + r.duration(s.cursor)
		}
	})
	if !s.running {
		return nil
	}
	for _, a := range r.antennas {
		if err := a.halt(); err != nil {
			return err
		}
	}
	// Stopping takes back the shortfall with which every burst ends.
	shortfalls, err := r.shortfalls()
	r.mu.Lock()
	defer r.mu.Unlock()
	if s.mode == transmitting {
		r.stats.Underruns += shortfalls
	} else if s.lost || shortfalls > 0 {
		r.stats.Overruns++
	}
	if s.flowing {
		r.previous, r.stopping = s.mode, r.clock.read(time.Now())-end
	}
	return err
}

// shortfalls asks the radios how often the USB has been too late for this stream.
func (r *Radio) shortfalls() (count int, err error) {
	for _, a := range r.antennas {
		s, err := a.state()
		if err != nil {
			return 0, err
		}
		count += int(s.shortfalls)
	}
	return count, nil
}

// noteTurnaround is called with r.mu held, once a stream's origin is known.
func (r *Radio) noteTurnaround() {
	delay, t := r.origin-r.started, &r.stats.ToRX
	if r.mode == transmitting {
		r.txDelay, t = delay, &r.stats.ToTX
	}
	if r.previous != idle && r.previous != r.mode {
		t.Count, t.Last = t.Count+1, r.stopping+delay+Settling
		t.Worst = max(t.Worst, t.Last)
	}
}

// A stall is a stream that does not move.
type stall struct {
	name        string
	mode        mode
	untriggered bool
}

func (s stall) Error() string {
	if s.untriggered {
		return s.name + " was never triggered: wire pin 15 of the first radio's header P28 to its pin 16, and join their grounds"
	}
	return fmt.Sprintf("%s has moved no samples for %v while %v: %s", s.name, patience, s.mode, replugCure)
}

// await blocks until ready, which it calls with r.mu held. It gives a stall
// if some radio is silent for as long as the limit.
func (r *Radio) await(limit time.Duration, ready func() bool) error {
	for {
		r.mu.Lock()
		done := ready()
		r.mu.Unlock()
		if err := context.Cause(r.ctx); done || err != nil {
			return err
		}
		select {
		case <-r.wake:
		case <-r.ctx.Done():
		case <-r.watchdog.C:
			if err := r.watch(limit); err != nil {
				return err
			}
		}
	}
}

func (r *Radio) watch(limit time.Duration) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, a := range r.antennas {
		if a.silence += tick; a.silence > limit && !a.flushed {
			return stall{a.name, r.mode, r.flowing && a.moved == 0}
		}
	}
	return nil
}

// slowest returns the place that every antenna's callback has reached. It needs r.mu.
func (r *Radio) slowest() int64 {
	at := r.antennas[0].at
	for _, a := range r.antennas[1:] {
		at = min(at, a.at)
	}
	return at
}
