package emulator

import "time"

const (
	tick = 500e-6 // seconds of air at a time

	// A clock that has fallen behind makes up no more than this, so that hosts see no
	// burst longer than their transfers cover.
	maxCatchUp = 20 * time.Millisecond
)

// runClock moves the air on while any radio streams.
func (e *Emulator) runClock() {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		e.mu.Lock()
		closed, pause := e.closed, e.step(time.Now())
		e.mu.Unlock()
		if closed {
			return
		}
		if pause > 0 {
			timer.Reset(pause)
			select {
			case <-timer.C:
			case <-e.wake:
			}
		}
	}
}

// step runs one tick if it is due and no host is late, or returns how long to wait.
func (e *Emulator) step(now time.Time) (pause time.Duration) {
	if !e.air.busy() {
		return time.Hour
	}
	if early := e.moved.Sub(now); early > 0 {
		return max(early, time.Millisecond)
	}
	if late := e.air.run(now); late > 0 {
		return late
	}
	if oldest := now.Add(-maxCatchUp); e.moved.Before(oldest) {
		e.moved = oldest
	}
	e.moved = e.moved.Add(time.Duration(tick / e.air.config.Speed * float64(time.Second)))
	return 0
}
