// Package loopback is the simulated air: two nodes, their radios' flaws, and a
// reciprocal fading channel between them, all on time-domain samples.
package loopback

import (
	"fmt"
	"math"
	"time"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/airmodel"
)

// Config describes the air. The same Config gives the same samples.
type Config struct {
	A, B       int     // antennas of each node
	Rate, Freq float64 // samples per second; carrier, Hz
	Seed       uint64

	// SNR is the total transmit power over the noise at one receive antenna, in
	// dB, within the band that the signal fills. It holds if each antenna is fed a
	// mean |x|² of Level, over a share Occupancy of the sample rate.
	SNR, Level, Occupancy float64

	// RxLevel is the mean level, in dBFS, to which the receivers' fixed gain is
	// set. The default is −14.
	RxLevel float64

	Channel Channel
	Radio   Radio

	// A node with a switch has one radio chain, and an antenna on each port.
	SwitchA, SwitchB frontend.Switch
}

// Channel describes the paths. Each has unit mean gain and fades on its own.
type Channel struct {
	Fading      bool    // Rayleigh; otherwise every path is 1
	DelaySpread float64 // RMS, seconds, decaying exponentially
	Doppler     float64 // the largest shift, Hz, with arrivals from all round
}

// NewChannel returns indoor, outdoor, flat or awgn.
func NewChannel(name string) (Channel, error) {
	switch name {
	case "indoor":
		return Channel{Fading: true, DelaySpread: 50e-9}, nil
	case "outdoor":
		return Channel{Fading: true, DelaySpread: 300e-9}, nil
	case "flat":
		return Channel{Fading: true}, nil
	case "awgn":
		return Channel{}, nil
	}
	return Channel{}, fmt.Errorf("unknown channel %q; choose from indoor, outdoor, flat, awgn", name)
}

// Radio describes the flaws of both nodes' radios. The zero value has none.
type Radio struct {
	// Each node's crystal is off by up to this many ppm, and drives both its
	// carrier and its sample clock.
	Crystal float64

	// If set, these replace what the crystals give: A's carrier less B's in Hz,
	// and A's sample clock less B's in ppm.
	CFO, SCO *float64

	// Each chain has a fixed transmit and receive response, within these limits.
	ChainGain  float64 // ± dB
	ChainPhase float64 // ± degrees
	ChainDelay float64 // ± samples

	IQGain, IQPhase float64 // imbalance of each chain and direction: dB, degrees
	DC              float64 // power relative to the signal's, at both ends
	PhaseNoise      float64 // degrees RMS at each node, with a corner at 100 kHz
	EightBit        bool    // converters that round and clip

	// A stream starts with a new carrier phase: common to the node, or for each chain.
	NodePhase, ChainRestart bool

	MinTurnaround, MaxTurnaround time.Duration
	Junk                         time.Duration // at most this much of a stream's start is useless
}

// NewRadio returns coherent, hackrf or ideal.
func NewRadio(name string) (Radio, error) {
	r := Radio{
		Crystal: 20, ChainGain: 1, ChainPhase: 180, ChainDelay: 0.25, IQGain: 0.2, IQPhase: 1,
		DC: airmodel.FromDB(-15), PhaseNoise: 1, EightBit: true, NodePhase: true,
	}
	switch name {
	case "coherent":
		return r, nil
	case "hackrf":
		r.ChainRestart, r.Junk = true, 2*time.Millisecond
		r.MinTurnaround, r.MaxTurnaround = 5*time.Millisecond, 50*time.Millisecond
		return r, nil
	case "ideal":
		return Radio{}, nil
	}
	return Radio{}, fmt.Errorf("unknown radio %q; choose from coherent, hackrf, ideal", name)
}

func (c *Config) check() error {
	r := &c.Radio
	given := func(p *float64) float64 {
		if p == nil {
			return 0
		}
		return *p
	}
	for _, limit := range []struct {
		name            string
		value, min, max float64
	}{
		{"node A's antenna count", float64(c.A), 1, frontend.MaxAntennas},
		{"node B's antenna count", float64(c.B), 1, frontend.MaxAntennas},
		{"the sample rate in Hz", c.Rate, 1e3, 1e9},
		{"the carrier in Hz", c.Freq, 0, 1e12},
		{"the SNR in dB", c.SNR, -200, 200},
		{"the transmit level", c.Level, 1e-12, 1e12},
		{"the occupancy", c.Occupancy, 1e-3, 1},
		{"the receive level in dBFS", c.RxLevel, -100, 20},
		{"the delay spread in seconds", c.Channel.DelaySpread, 0, 100 / c.Rate},
		{"the Doppler shift in Hz", c.Channel.Doppler, 0, c.Rate / 1000},
		{"the crystal tolerance in ppm", r.Crystal, 0, 500},
		{"the carrier offset in Hz", given(r.CFO), -c.Rate / 2, c.Rate / 2},
		{"the sample clock offset in ppm", given(r.SCO), -1000, 1000},
		{"the chain gain in dB", r.ChainGain, 0, 20},
		{"the chain phase in degrees", r.ChainPhase, 0, 180},
		{"the chain delay in samples", r.ChainDelay, 0, 8},
		{"the IQ gain imbalance in dB", r.IQGain, 0, 6},
		{"the IQ phase imbalance in degrees", r.IQPhase, 0, 45},
		{"the DC level in dB", 10 * math.Log10(r.DC), math.Inf(-1), 30},
		{"the phase noise in degrees", r.PhaseNoise, 0, 20},
		{"the shortest turnaround in seconds", r.MinTurnaround.Seconds(), 0, r.MaxTurnaround.Seconds()},
		{"the junk in seconds", r.Junk.Seconds(), 0, 1},
	} {
		if !(limit.value >= limit.min && limit.value <= limit.max) {
			return fmt.Errorf("%s is %g; it must be from %g to %g", limit.name, limit.value, limit.min, limit.max)
		}
	}
	for node, chains := range [2]int{c.A, c.B} {
		if s := c.antennaSwitch(node); s.Ports > 1 && (chains != 1 || s.Ports > frontend.MaxAntennas || s.TxDwell < 1 || s.RxDwell < 1) {
			return fmt.Errorf("a switch needs one radio chain, at most %d ports and dwell times above 0", frontend.MaxAntennas)
		}
	}
	if c.Channel.Doppler > 0 && !c.Channel.Fading {
		return fmt.Errorf("a Doppler shift needs a fading channel; choose indoor, outdoor or flat")
	}
	return nil
}

func (c *Config) antennaSwitch(node int) frontend.Switch {
	return [2]frontend.Switch{c.SwitchA, c.SwitchB}[node]
}

// antennas counts a node's chains, or the ports of its switch.
func (c *Config) antennas(node int) int {
	return max([2]int{c.A, c.B}[node], c.antennaSwitch(node).Ports)
}
