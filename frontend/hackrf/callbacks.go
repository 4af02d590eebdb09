package hackrf

import (
	"fmt"
	"sync"
	"time"
	"unsafe"

	"github.com/ebitengine/purego"
)

// Callbacks run on libhackrf's threads with its locks held, and one that waits
// stalls every radio. They only copy and count.

// antennas maps each open handle to its *antenna.
var antennas sync.Map

type callbackSet struct{ receive, transmit, complete, flushed uintptr }

// callbacks are made once, because they can never be freed.
var callbacks = sync.OnceValue(func() callbackSet {
	return callbackSet{
		receive: purego.NewCallback(func(t *transfer) uintptr {
			return dispatch(t.device, func(a *antenna) bool { return a.receive(unsafe.Slice(t.buffer, t.filled)) })
		}),
		transmit: purego.NewCallback(func(t *transfer) uintptr {
			return dispatch(t.device, func(a *antenna) bool {
				t.filled = int32(a.transmit(unsafe.Slice(t.buffer, t.size)))
				return t.filled > 0
			})
		}),
		complete: purego.NewCallback(func(t *transfer, success int32) uintptr {
			return dispatch(t.device, func(a *antenna) bool { return a.progress(int(t.filled/2), success != 0) })
		}),
		flushed: purego.NewCallback(func(h handle, success int32) uintptr {
			return dispatch(h, func(a *antenna) bool {
				a.flushed = true
				return a.progress(deviceBuffer, success != 0)
			})
		}),
	}
})

// dispatch calls f with the radio locked, and returns 0 if the stream is to go on.
func dispatch(h handle, f func(*antenna) bool) uintptr {
	found, ok := antennas.Load(h)
	if !ok {
		return 1
	}
	a := found.(*antenna)
	a.radio.mu.Lock()
	more := f(a)
	a.radio.mu.Unlock()
	select {
	case a.radio.wake <- struct{}{}:
	default:
	}
	if more {
		return 0
	}
	return 1
}

// progress notes the end of a USB transfer of n samples, in either direction.
func (a *antenna) progress(n int, success bool) bool {
	r := a.radio
	if r.mode == idle {
		return false // cancelled
	}
	if !success {
		r.cancel(fmt.Errorf("%s was unplugged or lost power while %v: %s", a.name, r.mode, replugCure))
		return false
	}
	a.moved, a.silence = a.moved+int64(n), 0
	if a != r.antennas[0] {
		return true
	}
	wall, elapsed := time.Now(), r.duration(a.moved)
	if r.mode == transmitting {
		elapsed -= r.duration(deviceBuffer)
	}
	if r.flowing {
		r.clock.advance(r.origin+elapsed, wall)
		return true
	}
	r.flowing, r.origin = true, max(r.started, r.clock.read(wall)-elapsed)
	r.clock.set(r.origin+elapsed, wall)
	r.noteTurnaround()
	return true
}
