package emulator

import (
	"fmt"
	"slices"
	"time"
)

// A FaultKind is something that goes wrong with real radios.
type FaultKind string

// The After of the first four counts only time spent streaming in their direction.
const (
	Overrun            FaultKind = "overrun"   // 5008 received samples are dropped
	Underrun           FaultKind = "underrun"  // 5008 zeros are sent, and delay the rest
	UnplugReceiving    FaultKind = "unplug-rx" // as Unplug
	UnplugTransmitting FaultKind = "unplug-tx" // as Unplug

	Unplug       FaultKind = "unplug"        // the radio leaves the bus and loses its settings
	Replug       FaultKind = "replug"        // it is back, with no fault of permission or firmware
	DeadStream   FaultKind = "dead-stream"   // the next stream never moves a sample
	NoPermission FaultKind = "no-permission" // the radio is listed but cannot be opened
	OldFirmware  FaultKind = "old-firmware"  // 2021.03.1, from the next time it is listed
)

var faultKinds = []FaultKind{Overrun, Underrun, UnplugReceiving, UnplugTransmitting, Unplug, Replug, DeadStream, NoPermission, OldFirmware}

const shortfallSamples = 5008 // a multiple of 16, and of no symbol's or dwell's likely length

// A Fault strikes a radio once, or again and again.
type Fault struct {
	Kind   FaultKind
	Radio  int           // 0 is every radio
	After  time.Duration // on the air's clock, from when the fault is armed
	Repeat bool          // at intervals of After
}

func (f Fault) check(radios int) error {
	switch {
	case !slices.Contains(faultKinds, f.Kind):
		return fmt.Errorf("unknown fault %q; choose from %v", f.Kind, faultKinds)
	case f.Radio < 0 || f.Radio > radios:
		return fmt.Errorf("a fault for radio %d, but the radios are 1 to %d", f.Radio, radios)
	case f.After < 0 || f.Repeat && f.After == 0:
		return fmt.Errorf("a fault's time cannot be negative, nor 0 if it repeats")
	}
	return nil
}

type armedFault struct {
	Fault
	left float64 // seconds
}

func (a *air) inject(f Fault) {
	for _, r := range a.radios {
		if f.Radio == 0 || f.Radio == r.index+1 {
			r.faults = append(r.faults, armedFault{f, f.After.Seconds()})
			r.ageFaults(0)
		}
	}
}

// ageFaults lets time pass, and the faults strike that are then due.
func (r *radio) ageFaults(seconds float64) {
	armed := r.faults[:0]
	for _, f := range r.faults {
		if r.exposedTo(f.Kind) {
			if f.left -= seconds; f.left <= 0 {
				r.suffer(f.Kind)
				if f.left = f.After.Seconds(); !f.Repeat {
					continue
				}
			}
		}
		armed = append(armed, f)
	}
	r.faults = armed
}

func (r *radio) exposedTo(kind FaultKind) bool {
	switch kind {
	case Overrun, UnplugReceiving:
		return r.running(modeRX)
	case Underrun, UnplugTransmitting:
		return r.running(modeTX)
	}
	return true
}

func (r *radio) suffer(kind FaultKind) {
	switch kind {
	case Overrun, Underrun:
		r.buffer.stalled += 2 * shortfallSamples
	case Unplug, UnplugReceiving, UnplugTransmitting:
		r.leaveBus()
		r.unplugged = true
	case Replug:
		r.unplugged, r.forbidden, r.old = false, false, false
	case DeadStream:
		r.deadNext = true
	case NoPermission:
		r.forbidden = true
	case OldFirmware:
		r.old = true
	}
}
