package hackrf

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// patience is how long a radio may be silent. libhackrf has no timeouts.
	patience = 2 * time.Second

	replugCure = "check the USB cable, plug the radio in again, and use a port without a hub"

	switchManual, switchTimed = 0, 2
	m0Idle                    = 0
	m0Receiving, m0StartingTX = 2, 3
	deviceBuffer              = 16384 // samples
)

var errClosed = errors.New("the HackRF is closed")

// A device is the control channel of one open radio.
type device struct {
	lib      *library
	name     string
	firmware string
	switches []uint8 // the Opera Cakes' addresses
	stuck    atomic.Bool

	mu        sync.Mutex          // held through each call into the library
	handle    handle              // 0 once closed
	stop      func(handle) status // nil unless streaming
	switching bool
	following bool // it waits for a trigger
}

// inTime calls f, and abandons it when patience runs out.
func inTime(f func() status) (result status, ok bool) {
	done := make(chan status, 1)
	go func() { done <- f() }()
	// Counting ticks forgives the time for which the process was suspended.
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for range patience / tick {
		select {
		case result = <-done:
			return result, true
		case <-ticker.C:
		}
	}
	return 0, false
}

// A step is a request to a radio, and what it is to do.
type step struct {
	purpose string
	do      func(handle) status
}

func set[T any](purpose string, setter func(handle, T) status, value T) step {
	return step{"set " + purpose, func(h handle) status { return setter(h, value) }}
}

// run takes the steps in order, as far as the first that fails.
func (d *device) run(steps ...step) error {
	if d.stuck.Load() {
		return d.hung()
	}
	var err error
	_, ok := inTime(func() status {
		d.mu.Lock()
		defer d.mu.Unlock()
		if d.handle == 0 {
			err = errClosed
		}
		for i := 0; i < len(steps) && err == nil; i++ {
			if result := steps[i].do(d.handle); result != statusOK {
				err = d.explain(steps[i].purpose, result)
			}
		}
		return statusOK
	})
	if !ok {
		d.stuck.Store(true)
		return d.hung()
	}
	return err
}

func (d *device) explain(purpose string, result status) error {
	if result == statusUSB || result == statusInvalid {
		return fmt.Errorf("%s was unplugged or lost power, and failed to %s (%s): %s", d.name, purpose, d.lib.errorName(statusUSB), replugCure)
	}
	return fmt.Errorf("%s failed to %s (%s): %s", d.name, purpose, d.lib.errorName(result), replugCure)
}

func (d *device) hung() error {
	return fmt.Errorf("%s has not answered for %v: %s", d.name, patience, replugCure)
}

func (d *device) identify() error {
	var version [256]byte
	var api uint16
	err := d.run(
		step{"give its version", func(h handle) status { return d.lib.readVersion(h, &version[0], 255) }},
		step{"give its version", func(h handle) status { return d.lib.readAPI(h, &api) }})
	if err != nil {
		return err
	}
	if d.firmware = goString(&version[0]); api < oldestAPI {
		return fmt.Errorf("%s has firmware %s, which is too old: update it to %s or newer with hackrf_spiflash", d.name, d.firmware, oldestRelease)
	}
	var addresses [8]uint8
	if err := d.run(step{"list its Opera Cakes", func(h handle) status { return d.lib.listSwitches(h, &addresses) }}); err != nil {
		return err
	}
	d.switches = slices.DeleteFunc(addresses[:], func(a uint8) bool { return a == 0xFF })
	return nil
}

// configure sets up radio i of n. Every setting is made, since they outlive
// the program that made them last.
func (d *device) configure(c Config, i, n int) error {
	if c.switched() && len(d.switches) == 0 {
		return fmt.Errorf("%s has no Opera Cake to switch antennas: fit one and see that hackrf_operacake -l lists it, or choose another array", d.name)
	}
	l := d.lib
	return d.run(
		// Setting the rate resets the filter, so it comes first.
		step{"set the sample rate", func(h handle) status { return l.setRate(h, uint32(c.rate()), 1) }},
		set("the filter", l.setFilter, uint32(c.bandwidth())),
		set("the frequency", l.setFreq, uint64(math.Round(c.freq()))),
		set("the LNA gain", l.setLNA, uint32(c.LNA)),
		set("the VGA gain", l.setVGA, uint32(c.VGA)),
		set("the TX gain", l.setTXGain, uint32(c.TXGain)),
		set("the overrun limit", l.setOverrunLimit, 0),
		set("the underrun limit", l.setUnderrunLimit, 0),
		set("the clock output", l.setClockOut, i < n-1),
		set("the trigger", d.setFollowing, i > 0),
		set("the Opera Cake's mode", d.setSwitching, c.switched()),
		set("the transfer callback", l.onComplete, callbacks().complete),
		step{"enable flushing", func(h handle) status { return l.onFlush(h, callbacks().flushed, h) }})
}

func (d *device) setFollowing(h handle, on bool) status {
	d.following = on
	return d.lib.setTriggerWait(h, on)
}

// setSwitching puts the first Opera Cake in time mode, or takes it out to rest
// on port A1. Another mode is the user's choice, and stays.
func (d *device) setSwitching(h handle, on bool) status {
	if len(d.switches) == 0 {
		return statusOK
	}
	address, mode := d.switches[0], int32(switchManual)
	if d.switching = on; on {
		return d.lib.setSwitchMode(h, address, switchTimed)
	}
	if result := d.lib.readSwitchMode(h, address, &mode); result != statusOK || mode != switchTimed {
		return result
	}
	if result := d.lib.setSwitchMode(h, address, switchManual); result != statusOK {
		return result
	}
	return d.lib.setSwitchPorts(h, address, 0, 4)
}

func (d *device) checkClockIn() error {
	var present uint8
	if err := d.run(step{"check CLKIN", func(h handle) status { return d.lib.readClockIn(h, &present) }}); err != nil {
		return err
	}
	if present == 0 {
		return fmt.Errorf("%s has no clock: wire its CLKIN to CLKOUT of the radio named before it", d.name)
	}
	return nil
}

// start begins a stream. Each stop clears the amplifier and the bias tee, and
// is the only time to load a switch plan.
func (d *device) start(c Config, m mode) error {
	start, stop, callback, dwell := d.lib.startRX, d.lib.stopRX, callbacks().receive, c.Switch.RxDwell
	if m == transmitting {
		start, stop, callback, dwell = d.lib.startTX, d.lib.stopTX, callbacks().transmit, c.Switch.TxDwell
	}
	steps := []step{set("the amplifier", d.lib.setAmp, c.Amp), set("the bias tee", d.lib.setBiasTee, c.BiasTee)}
	if c.switched() {
		plan := make([]dwellTime, c.Switch.Ports)
		for port := range plan {
			plan[port] = dwellTime{uint32(dwell), uint8(port)}
		}
		steps = append(steps, step{"load the switch plan", func(h handle) status { return d.lib.setDwells(h, &plan[0], uint8(len(plan))) }})
	}
	return d.run(append(steps, step{"start", func(h handle) status {
		d.stop = stop
		return start(h, callback, 0)
	}})...)
}

// awaitArmed gives a follower time to get ready for the trigger, whose edge
// comes only once. A start is acknowledged before it takes effect.
func (d *device) awaitArmed() error {
	return d.awaitState(func(s m0State) bool {
		return s.mode == m0Receiving || s.mode >= m0StartingTX && s.usbBytes >= 2*deviceBuffer
	})
}

func (d *device) awaitState(reached func(m0State) bool) error {
	for range 200 {
		s, err := d.state()
		if err != nil || reached(s) {
			return err
		}
		time.Sleep(time.Millisecond)
	}
	return nil // the watchdog has the last word
}

func (d *device) state() (m0State, error) {
	// libhackrf reports success, and writes nothing, when the radio is gone.
	const unwritten = math.MaxUint32
	s := &m0State{mode: unwritten}
	err := d.run(step{"report its state", func(h handle) status {
		if result := d.lib.readM0(h, s); s.mode != unwritten {
			return result
		}
		return statusUSB
	}})
	if err != nil {
		return m0State{}, err
	}
	return *s, nil
}

// halt returns once the firmware is idle. A stop is acknowledged before that, while
// the last shortfall still counts, and the amplifier and bias tee are yet to be cleared.
func (d *device) halt() error {
	if err := d.run(step{"stop", d.stopStream}); err != nil {
		return err
	}
	return d.awaitState(func(s m0State) bool { return s.mode == m0Idle })
}

func (d *device) stopStream(h handle) status {
	stop := d.stop
	if d.stop = nil; stop == nil {
		return statusOK
	}
	return stop(h)
}

// close releases the radio, whatever state it is in. If a call is stuck, that
// happens if and when it returns.
func (d *device) close() {
	release := func() status {
		d.mu.Lock()
		defer d.mu.Unlock()
		h := d.handle
		d.handle = 0
		d.stopStream(h)
		if d.switching {
			d.setSwitching(h, false)
		}
		if d.following { // or the next program would wait for a trigger too
			d.setFollowing(h, false)
		}
		return d.lib.close(h)
	}
	if d.stuck.Load() {
		go release()
	} else if _, ok := inTime(release); !ok {
		d.stuck.Store(true)
	}
}
