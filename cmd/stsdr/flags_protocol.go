package main

import (
	"time"

	"github.com/spf13/pflag"

	"github.com/stsdr/stsdr/baseband/tdd"
)

// protocolFlags are what link and node share.
type protocolFlags struct {
	csi           string
	perTurn       int
	maxAge        time.Duration
	noCalibration bool
	receiver      receiverFlags
}

func (f *protocolFlags) register(flags *pflag.FlagSet, detector *string, sources string, perTurn int, maxAge time.Duration) {
	f.receiver.register(flags, detector)
	flags.IntVar(&f.perTurn, "frames-per-turn", perTurn, "data frames that a node sends before it listens, up to 64")
	flags.StringVar(&f.csi, "csi", "reciprocity", "how node A learns the channel: "+sources)
	flags.DurationVar(&f.maxAge, "max-csi-age", maxAge, "older CSI is not used")
	flags.BoolVar(&f.noCalibration, "no-calibration", false, "use reciprocity without calibrating node A's chains")
}

// config leaves perfect CSI to the caller.
func (f *protocolFlags) config(j job, detector string) (c tdd.Config, err error) {
	c = tdd.Config{FramesPerTurn: f.perTurn, MaxCSIAge: f.maxAge}
	switch {
	case j.given("frames-per-turn") && f.perTurn < 1 || f.maxAge <= 0:
		return c, usagef("--frames-per-turn and --max-csi-age must be above 0")
	case f.csi == "feedback":
		c.CSI = tdd.Feedback
	case f.csi != "reciprocity" && f.csi != "perfect":
		return c, usagef("unknown CSI source %q; choose from reciprocity, feedback, perfect", f.csi)
	case f.noCalibration:
		c.CSI = tdd.Uncalibrated
	}
	c.Receiver, err = f.receiver.options(detector)
	return c, err
}
