package emulator

import (
	"slices"
	"time"

	"github.com/stsdr/stsdr/frontend/loopback"
	"github.com/stsdr/stsdr/internal/airmodel"
)

// What a draw is for. Each thing has a random stream of its own.
const (
	forRadio = iota
	forStream
	forPath = 7991 // chosen so that the room of seed 0 has no deep fade
)

// air is the radios and the room. It keeps its own time, and has no goroutines.
type air struct {
	config    Config
	channel   loopback.Channel
	flaws     loopback.Radio
	radios    []*radio
	emissions []*emission
	now       float64 // seconds
	centre    float64 // Hz: where the paths are as drawn; the first frequency in use
}

func newAir(c Config) (*air, error) {
	channel, err := c.complete()
	if err != nil {
		return nil, err
	}
	a := &air{config: c, channel: channel}
	if a.flaws, err = loopback.NewRadio("hackrf"); err != nil {
		return nil, err
	}
	for index := range c.Radios {
		a.radios = append(a.radios, newRadio(a, index))
	}
	for _, fault := range c.Faults {
		a.inject(fault)
	}
	return a, nil
}

// path returns the one between two antennas, which is the same both ways.
func (a *air) path(radio1, port1, radio2, port2 int) *airmodel.Path {
	var d airmodel.Dice
	var p airmodel.Path
	one, other := radio1*switchPorts+port1, radio2*switchPorts+port2
	d.Seed(a.config.Seed, forPath, min(one, other), max(one, other))
	p.Draw(&d, a.channel.Fading, a.channel.Doppler > 0)
	return &p
}

func (a *air) busy() bool {
	return slices.ContainsFunc(a.radios, func(r *radio) bool { return r.mode != modeOff })
}

// run makes the samples of one tick: all that is sent, then all that is heard. If a
// host is late it returns how long to wait for it, and the next call carries on.
func (a *air) run(wall time.Time) (wait time.Duration) {
	end := a.now + tick
	for _, r := range a.radios {
		r.startIfDue(end)
	}
	for _, r := range a.radios {
		for r.running(modeTX) && r.timeOf(r.sample) < end {
			if wait := r.waitForHost(wall); wait > 0 {
				return wait
			}
			r.transmit()
		}
	}
	for _, r := range a.radios {
		for r.running(modeRX) && r.timeOf(r.sample+block) <= end {
			if wait := r.waitForHost(wall); wait > 0 {
				return wait
			}
			r.receive()
		}
	}
	a.pass(end)
	return 0
}

// pass sets the time, and lets go of what no receiver can still hear.
func (a *air) pass(now float64) {
	for _, r := range a.radios {
		r.ageFaults(now - a.now)
	}
	a.now = now
	a.emissions = slices.DeleteFunc(a.emissions, func(e *emission) bool { return e.forget(now) })
}
