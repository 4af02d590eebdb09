package emulator

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/stsdr/stsdr/frontend/loopback"
)

const maxRadios = 8 // as in the shim

// Config describes the radios and their room. The zero value is two radios indoors.
type Config struct {
	Radios    int       // 1 to 8; the default is 2
	OperaCake bool      // on every radio
	PPM       []float64 // each crystal's error; those not given are drawn within ±20

	// Seed chooses the room and the radios' flaws. In the room of seed 0, no path
	// between the first three radios is in a deep fade.
	Seed        uint64
	Channel     string        // indoor (the default), outdoor, flat or awgn
	DelaySpread time.Duration // RMS, in place of the channel's
	Doppler     float64       // the largest shift, Hz

	// With a TX gain of 10, an LNA gain of 16, a VGA gain of 20 and the amplifiers off,
	// a signal sent at −14 dBFS arrives on average at −14 dBFS less PathLoss, over noise
	// that is SNR below −14 dBFS in 6 MHz. Both are in dB; an SNR of 0 means 40.
	SNR, PathLoss float64

	// Speed is the most that the air's clock runs at against the wall's; the default is 1.
	Speed float64

	// The clock waits for a host that is late with its transfers for as long as
	// Patience, by default a second; or, if Strict, not at all.
	Patience time.Duration
	Strict   bool

	Faults []Fault

	// Dir is an empty private folder for the library and the socket, for a process that
	// was itself started with Environ(Dir). By default a temporary one is made.
	Dir string
}

// Check reports what is wrong with the description, if anything.
func (c Config) Check() error {
	_, err := c.complete()
	return err
}

// complete fills in the defaults, and returns the channel.
func (c *Config) complete() (loopback.Channel, error) {
	c.Radios, c.SNR, c.Speed = cmp.Or(c.Radios, 2), cmp.Or(c.SNR, 40), cmp.Or(c.Speed, 1)
	c.Patience = cmp.Or(c.Patience, time.Second)
	channel, err := loopback.NewChannel(cmp.Or(c.Channel, "indoor"))
	within := func(name string, value, low, high float64) {
		if err == nil && !(value >= low && value <= high) {
			err = fmt.Errorf("%s is %g; it must be from %g to %g", name, value, low, high)
		}
	}
	within("the number of radios", float64(c.Radios), 1, maxRadios)
	within("the number of crystal errors", float64(len(c.PPM)), 0, float64(c.Radios))
	for _, ppm := range c.PPM {
		within("a crystal's error in ppm", ppm, -500, 500)
	}
	within("the delay spread in seconds", c.DelaySpread.Seconds(), 0, 5e-6)
	within("the Doppler shift in Hz", c.Doppler, 0, 1000)
	within("the SNR in dB", c.SNR, -100, 200)
	within("the path loss in dB", c.PathLoss, -100, 200)
	within("the speed", c.Speed, 1e-3, 1e3)
	within("the patience in seconds", c.Patience.Seconds(), 0, math.Inf(1))
	for _, fault := range c.Faults {
		err = cmp.Or(err, fault.check(c.Radios))
	}
	if err == nil && !channel.Fading && (c.Doppler > 0 || c.DelaySpread > 0) {
		err = fmt.Errorf("a Doppler shift or delay spread needs a fading channel; choose indoor, outdoor or flat")
	}
	channel.Doppler, channel.DelaySpread = c.Doppler, cmp.Or(c.DelaySpread.Seconds(), channel.DelaySpread)
	return channel, err
}
