package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/pflag"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/hackrf"
	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/transfer"
)

// deviceFlags make one node of HackRFs.
type deviceFlags struct {
	radioFlags
	record []string
	flags  *pflag.FlagSet
}

func (f *deviceFlags) register(flags *pflag.FlagSet, receives bool) {
	f.flags = flags
	f.radioFlags.register(flags)
	if receives {
		flags.StringArrayVar(&f.record, "record", nil, "store what the radios receive, in 8 bits, as NAME.sigmf-meta, NAME.sigmf, NAME.cs8 or NAME.C8"+perAntenna)
	}
}

func (f *deviceFlags) defaultArray() string {
	if len(f.devices) > 1 {
		return baseband.Radios.String()
	}
	return baseband.Subband.String()
}

// A device is a node's radios, and the recording of what they receive.
type device struct {
	frontend.Radio
	hardware  *hackrf.Radio
	recording *iqfile.Writer
}

func (f *deviceFlags) openArray(j job, tuning tuningFlags, array baseband.Array, antennas, peerAntennas int, transmits bool) (*device, error) {
	if need, have := array.Chains(antennas), max(1, len(f.devices)); need != have {
		return nil, usagef("--array %v needs %s for %s here, but --device names %d", array, plural(need, "radio"), plural(antennas, "antenna"), have)
	}
	var plan frontend.Switch
	if array == baseband.Switch {
		plan = baseband.SwitchPlan(antennas, peerAntennas)
	}
	radio, err := f.open(j, tuning, plan, transmits)
	if err != nil {
		return nil, err
	}
	d := &device{Radio: radio, hardware: radio}
	if len(f.record) > 0 {
		format := radio.Format()
		d.recording, err = iqfile.Create(f.record, iqfile.Options{
			Format: "ci8", Antennas: format.Antennas, Rate: format.Rate, Freq: format.Freq,
			Hardware: "HackRF", Time: time.Now(), Settings: settingsOf(f.flags),
			Description: fmt.Sprintf("stsdr reception on HackRF: %v array, LNA %d dB, VGA %d dB, amplifier %t", array, f.lna, f.vga, f.amp),
		})
		if err != nil {
			return nil, errors.Join(err, radio.Close())
		}
		d.Radio = &transfer.Recorder{Radio: radio, Sink: d.recording, Switch: plan}
	}
	return d, nil
}

// close keeps the recording however the reception ended: it is what explains a failure.
func (d *device) close() error {
	_ = d.hardware.Close() // its failures have shown already
	if d.recording != nil {
		return d.recording.Close()
	}
	return nil
}
