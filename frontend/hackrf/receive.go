package hackrf

import (
	"errors"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/vec"
)

// Read turns the radio to RX, flushing any burst first, and waits for samples.
// Sample 0 of a stream is the radio's own, from which the switch plan counts;
// the time of Settling reads as zeros.
//
// No sample that follows a gap is ever returned. Read gives frontend.ErrOverrun
// instead, and the next Read starts the radio afresh.
func (r *Radio) Read(dst [][]complex64) (int, error) {
	n, err := r.checkCall(dst)
	if n == 0 || err != nil {
		return 0, err
	}
	if err := r.fill(); errors.Is(err, frontend.ErrOverrun) {
		return 0, err
	} else if err != nil {
		return 0, r.fail(err)
	}
	s := r.current()
	n = int(min(int64(n), s.intact-s.cursor, ringLen-s.cursor%ringLen))
	junk := max(0, min(int64(n), r.settlingLen()-s.cursor))
	for i, a := range r.antennas {
		vec.FromInt8(dst[i][:n], a.ring.span(s.cursor, n))
		clear(dst[i][:junk])
	}
	r.locked(func() { r.cursor += int64(n) })
	return n, nil
}

// fill sees to it that there are intact samples to read.
func (r *Radio) fill() error {
	s := r.current()
	if s.mode == receiving && s.cursor < s.intact {
		return nil
	}
	if s.mode != receiving {
		if err := r.Flush(); err != nil {
			return err
		}
		if err := r.startReceiving(); err != nil {
			return err
		}
	}
	var arrived int64
	err := r.await(patience, func() bool {
		arrived = r.slowest()
		return arrived > r.cursor || r.lost
	})
	if err != nil {
		return err
	}
	// A radio counts its losses but cannot say where they were, so only what had
	// arrived before a count of zero is sure to be whole.
	shortfalls, err := r.shortfalls()
	if err != nil {
		return err
	}
	if shortfalls == 0 && arrived > s.cursor {
		r.locked(func() { r.intact = arrived })
		return nil
	}
	r.locked(func() { r.lost = true })
	if err := r.stop(); err != nil {
		return err
	}
	return frontend.ErrOverrun
}

// startReceiving returns once samples flow. It gives a dead stream a second start.
func (r *Radio) startReceiving() error {
	for limit := patience / 2; ; limit = patience {
		r.begin(receiving)
		if err := r.start(receiving); err != nil {
			return err
		}
		err := r.await(limit, func() bool { return r.slowest() > 0 })
		if limit == patience || !errors.As(err, new(stall)) {
			return err
		}
		if err := r.stop(); err != nil {
			return err
		}
		r.locked(func() { r.stats.Restarts++ })
	}
}

// receive takes one transfer. After a loss the stream only keeps the clock going.
func (a *antenna) receive(samples []byte) bool {
	r, n := a.radio, int64(len(samples)/2)
	if r.mode != receiving {
		return false
	}
	if r.lost = r.lost || a.at+n-r.cursor > ringLen; !r.lost {
		a.ring.put(a.at, samples)
		a.at += n
	}
	return true
}
