package hackrf

import (
	"context"
	"errors"
	"slices"

	"github.com/stsdr/stsdr/internal/vec"
)

// Lengths in samples.
const (
	transferLen = 1 << 17 // libhackrf keeps four in flight
	blockLen    = 1 << 13 // the firmware moves whole blocks

	// A short TX transfer stays short for RX, with that much less slack against
	// overruns. Padding lengthens the turnaround instead, so they meet halfway.
	shortestTransfer = transferLen / 2

	// A burst no longer than this cannot underrun, however slowly it is written.
	prefill = 1 << 21
)

var errNoFreq = errors.New("nothing is transmitted without a frequency: choose one that you may legally use")

// Write turns the radio to TX and queues samples, waiting for room if need be.
// They start to leave at Flush, or once about two million are queued.
//
// Silence of the length of Settling leads each burst. With a switch that is left
// to the caller, since the plan counts from the first sample written.
func (r *Radio) Write(src [][]complex64) error {
	n, err := r.checkCall(src)
	switch {
	case err != nil:
		return err
	case r.config.Freq == 0:
		return errNoFreq
	case n > 0 && r.current().mode != transmitting:
		if err := r.stop(); err != nil {
			return r.fail(err)
		}
		r.begin(transmitting)
		if !r.config.switched() {
			r.locked(func() { r.queueSilence(r.settlingLen()) })
		}
	}
	for done := 0; done < n; {
		due := false
		err := r.await(patience, func() bool {
			queued := r.queue(src, done)
			done += queued
			due = !r.running && r.cursor >= prefill
			return queued > 0
		})
		if err == nil && due {
			err = r.start(transmitting)
		}
		if err != nil {
			return r.fail(err)
		}
	}
	return nil
}

// Flush returns once all that was written has left, and the transmitter is off.
func (r *Radio) Flush() error {
	s := r.current()
	if s.mode != transmitting {
		return context.Cause(r.ctx)
	}
	r.locked(func() { r.ending = true })
	var err error
	if !s.running {
		err = r.start(transmitting)
	}
	if err == nil {
		err = r.await(patience, func() bool {
			return !slices.ContainsFunc(r.antennas, func(a *antenna) bool { return !a.flushed })
		})
	}
	if err == nil {
		err = r.stop()
	}
	return r.fail(err)
}

// The rest of this file needs r.mu.

func (r *Radio) room() int64 { return ringLen - (r.cursor - r.slowest()) }

// queue takes samples from a place in src on; only a few, so that no callback waits long.
func (r *Radio) queue(src [][]complex64, from int) int {
	n := int(min(int64(len(src[0])-from), 2*blockLen, r.room(), ringLen-r.cursor%ringLen))
	for i, a := range r.antennas {
		vec.ToInt8(a.ring.span(r.cursor, n), src[i][from:from+n])
	}
	r.cursor += int64(n)
	r.starved = r.starved && n == 0
	return n
}

func (r *Radio) queueSilence(n int64) {
	n = min(n, r.room())
	for _, a := range r.antennas {
		a.ring.zero(r.cursor, int(n))
	}
	r.cursor += n
}

// transmit fills one transfer and returns its length in bytes; 0 ends the burst.
func (a *antenna) transmit(buffer []byte) int {
	r := a.radio
	if a.drained = r.mode != transmitting || r.ending && a.at == r.cursor; a.drained {
		return 0
	}
	if missing := shortestTransfer - (r.cursor - a.at); missing > 0 && !r.ending {
		r.underrun(missing)
	}
	n := min(r.cursor-a.at, int64(len(buffer)/2))
	if !r.ending {
		n -= n % blockLen
	}
	a.ring.get(buffer[:2*n], a.at)
	a.at += n
	padded := min(int(2*max(roundUp(n, blockLen), shortestTransfer)), len(buffer))
	clear(buffer[2*n : padded])
	return padded
}

// underrun puts the same gap in every antenna's burst, in whole rounds of the
// switch, so that what follows is still aligned.
func (r *Radio) underrun(missing int64) {
	if s := r.config.Switch; r.config.switched() {
		missing = roundUp(missing, int64(s.Ports)*int64(s.TxDwell))
	}
	r.queueSilence(missing)
	if !r.starved {
		r.stats.Underruns++
	}
	r.starved = true
}

func roundUp(n, step int64) int64 { return (n + step - 1) / step * step }
