package main

import (
	"github.com/spf13/pflag"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/hackrf"
	"github.com/stsdr/stsdr/internal/units"
)

// radioFlags choose HackRFs and set them.
type radioFlags struct {
	devices          []string
	lna, vga, txGain int
	amp, biasTee     bool
	bandwidth        units.Hz
}

func (f *radioFlags) register(flags *pflag.FlagSet) {
	flags.StringSliceVar(&f.devices, "device", nil, "the last digits of each HackRF's serial number: `SERIAL[,SERIAL…]`")
	flags.IntVar(&f.lna, "lna", 16, "receive gain of the LNA, 0 to 40 dB in steps of 8")
	flags.IntVar(&f.vga, "vga", 20, "receive gain at baseband, 0 to 62 dB in steps of 2")
	flags.IntVar(&f.txGain, "tx-gain", 10, "transmit gain, 0 to 47 dB")
	flags.BoolVar(&f.amp, "amp", false, "turn on the RF amplifier: about 11 dB more, both ways")
	flags.BoolVar(&f.biasTee, "bias-tee", false, "put 3.3 V on the antenna port")
	flags.Var(&f.bandwidth, "bandwidth", "baseband filter, in place of one that suits the rate")
}

// config returns the settings, with which nothing can transmit unless --freq was given.
func (f *radioFlags) config(j job, tuning tuningFlags, plan frontend.Switch) (hackrf.Config, error) {
	c := hackrf.Config{
		Serials: f.devices, Rate: float64(tuning.rate), Bandwidth: float64(f.bandwidth),
		LNA: f.lna, VGA: f.vga, TXGain: f.txGain, Amp: f.amp, BiasTee: f.biasTee, Switch: plan,
	}
	override(j, "freq", &c.Freq, float64(tuning.freq))
	if tuning.rate == 0 || j.given("freq") && tuning.freq == 0 {
		return c, usagef("a HackRF needs a --rate from 2M to 20M, and a --freq from 1M to 6G")
	}
	return c, usage(c.Check())
}

// open returns the radios as one, which the caller must close.
func (f *radioFlags) open(j job, tuning tuningFlags, plan frontend.Switch, transmits bool) (*hackrf.Radio, error) {
	if transmits && !j.given("freq") {
		return nil, usagef("nothing is transmitted without --freq: give a frequency that you may legally use")
	}
	c, err := f.config(j, tuning, plan)
	if err != nil {
		return nil, err
	}
	return hackrf.Open(j, c)
}
