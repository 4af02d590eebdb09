package main

import (
	"github.com/spf13/pflag"

	"github.com/stsdr/stsdr/baseband"
)

// receiverFlags are the choices that a frame's header leaves to its receiver.
type receiverFlags struct {
	gain        string
	noAlignment bool
}

func (f *receiverFlags) register(flags *pflag.FlagSet, detector *string) {
	registerDetector(flags, detector)
	flags.StringVar(&f.gain, "gain", "pilots", "where a line code's receiver gets its effective gain: pilots or blind")
	flags.BoolVar(&f.noAlignment, "no-alignment", false, "combine a line code's antennas without aligning them")
}

func (f *receiverFlags) options(detector string) (baseband.ReceiverOptions, error) {
	options := baseband.ReceiverOptions{Detector: detector, NoAlignment: f.noAlignment, BlindGain: f.gain == "blind"}
	if f.gain != "pilots" && f.gain != "blind" {
		return options, usagef("unknown --gain %q; choose from pilots, blind", f.gain)
	}
	return options, nil
}
