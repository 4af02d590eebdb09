package main

import (
	"math"
	"time"

	"github.com/spf13/pflag"

	"github.com/stsdr/stsdr/frontend/loopback"
	"github.com/stsdr/stsdr/internal/units"
)

// tuningFlags give the sample rate and the carrier.
type tuningFlags struct{ rate, freq units.Hz }

func (f *tuningFlags) register(flags *pflag.FlagSet) {
	f.rate, f.freq = 8e6, 2.45e9
	flags.Var(&f.rate, "rate", "sample rate, such as 8e6 or 8M")
	flags.Var(&f.freq, "freq", "carrier frequency")
}

func (f *tuningFlags) check() error {
	if f.rate < 1e3 || f.rate > 1e9 || f.freq < 0 || f.freq > 1e12 {
		return usagef("--rate must be from 1k to 1G, and --freq from 0 to 1000G")
	}
	return nil
}

// airFlags describe the simulated air.
type airFlags struct {
	snr, rxLevel   float64
	seed           uint64
	channel, radio string

	doppler, cfo     units.Hz
	spread           time.Duration
	sco, dc          float64
	flaws            loopback.Radio
	quantise         bool
	turnMin, turnMax time.Duration
}

func (f *airFlags) register(flags *pflag.FlagSet, snr float64) {
	flags.Float64Var(&f.snr, "snr", snr, "total transmit power over the noise at one receive antenna, dB")
	flags.StringVar(&f.channel, "channel", "indoor", "indoor, outdoor, flat or awgn")
	flags.StringVar(&f.radio, "radio", "coherent", "the radios' flaws: coherent, hackrf or ideal")
	flags.Var(&f.doppler, "doppler", "largest Doppler shift; one room then evolves")
	flags.Uint64Var(&f.seed, "seed", 1, "chooses the rooms, the radios and the noise")
	flags.DurationVar(&f.spread, "delay-spread", 0, "RMS delay spread, in place of the channel's 50ns or 300ns")
	flags.Float64Var(&f.rxLevel, "rx-level", -14, "mean level at the receiver's converters, dBFS")

	flags.Float64Var(&f.flaws.Crystal, "crystal", 0, "each crystal's tolerance in ppm, in place of the radio's 20")
	flags.Var(&f.cfo, "cfo", "carrier offset of node A against B, in place of the crystals'")
	flags.Float64Var(&f.sco, "sco", 0, "sample clock offset of node A against B in ppm, in place of the crystals'")
	flags.Float64Var(&f.flaws.ChainGain, "chain-gain", 0, "spread of each chain's gain in ±dB, in place of 1")
	flags.Float64Var(&f.flaws.ChainPhase, "chain-phase", 0, "spread of each chain's phase in ±degrees, in place of 180")
	flags.Float64Var(&f.flaws.ChainDelay, "chain-delay", 0, "spread of each chain's delay in ±samples, in place of 0.25")
	flags.Float64Var(&f.flaws.IQGain, "iq-gain", 0, "IQ gain imbalance in dB, in place of 0.2")
	flags.Float64Var(&f.flaws.IQPhase, "iq-phase", 0, "IQ phase imbalance in degrees, in place of 1")
	flags.Float64Var(&f.dc, "dc", 0, "DC and carrier leak relative to the signal in dB, in place of -15")
	flags.Float64Var(&f.flaws.PhaseNoise, "phase-noise", 0, "phase noise of each node in degrees RMS, in place of 1")
	flags.BoolVar(&f.quantise, "eight-bit", false, "8-bit converters, in place of the radio's choice")
	flags.DurationVar(&f.turnMin, "min-turnaround", 0, "shortest turnaround, in place of hackrf's 5ms")
	flags.DurationVar(&f.turnMax, "max-turnaround", 0, "longest turnaround, in place of hackrf's 50ms")
	flags.DurationVar(&f.flaws.Junk, "junk", 0, "longest useless start of a stream, in place of hackrf's 2ms")
}

func (f *airFlags) config(j job, rate, freq float64) (c loopback.Config, err error) {
	c = loopback.Config{Rate: rate, Freq: freq, Seed: f.seed, SNR: f.snr, RxLevel: f.rxLevel}
	if c.RxLevel == 0 {
		c.RxLevel = -1e-9 // 0 would ask for the default
	}
	if c.Channel, err = loopback.NewChannel(f.channel); err != nil {
		return c, usage(err)
	}
	if c.Radio, err = loopback.NewRadio(f.radio); err != nil {
		return c, usage(err)
	}
	c.Channel.Doppler = float64(f.doppler)
	r, cfo := &c.Radio, float64(f.cfo)
	override(j, "delay-spread", &c.Channel.DelaySpread, f.spread.Seconds())
	override(j, "crystal", &r.Crystal, f.flaws.Crystal)
	override(j, "cfo", &r.CFO, &cfo)
	override(j, "sco", &r.SCO, &f.sco)
	override(j, "chain-gain", &r.ChainGain, f.flaws.ChainGain)
	override(j, "chain-phase", &r.ChainPhase, f.flaws.ChainPhase)
	override(j, "chain-delay", &r.ChainDelay, f.flaws.ChainDelay)
	override(j, "iq-gain", &r.IQGain, f.flaws.IQGain)
	override(j, "iq-phase", &r.IQPhase, f.flaws.IQPhase)
	override(j, "dc", &r.DC, math.Pow(10, f.dc/10))
	override(j, "phase-noise", &r.PhaseNoise, f.flaws.PhaseNoise)
	override(j, "eight-bit", &r.EightBit, f.quantise)
	override(j, "junk", &r.Junk, f.flaws.Junk)
	override(j, "min-turnaround", &r.MinTurnaround, f.turnMin)
	r.MaxTurnaround = max(r.MaxTurnaround, r.MinTurnaround)
	override(j, "max-turnaround", &r.MaxTurnaround, f.turnMax)
	if !j.given("min-turnaround") {
		r.MinTurnaround = min(r.MinTurnaround, r.MaxTurnaround)
	}
	return c, nil
}

func override[T any](j job, flag string, setting *T, value T) {
	if j.given(flag) {
		*setting = value
	}
}
