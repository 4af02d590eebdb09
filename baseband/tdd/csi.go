package tdd

import (
	"time"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/estimation"
	"github.com/stsdr/stsdr/internal/ofdm"
)

// A calibration that explains all but this share of the channel is final. Else
// the best of so many rounds is.
const (
	goodMisfit        = 0.01
	calibrationRounds = 8
)

// A dated estimate remembers when its pilots were on the air.
type dated struct {
	baseband.CSI
	at    time.Duration
	fresh bool // it came with the turn just heard
}

// A csiKeeper is node A's knowledge of the downlink.
type csiKeeper struct {
	feedbackOnly     bool
	uplink, feedback dated
	downlink         baseband.CSI

	calibrator    *estimation.Calibrator
	chains, trial []estimation.Chain
	misfit        float64
	rounds        int
}

func newCSIKeeper(antennas int, source CSISource) *csiKeeper {
	k := &csiKeeper{
		feedbackOnly: source == Feedback, calibrator: estimation.NewCalibrator(ofdm.DataCarriers()),
		chains: make([]estimation.Chain, antennas), trial: make([]estimation.Chain, antennas), misfit: 2,
	}
	for m := range k.chains {
		k.chains[m].Gain = 1
	}
	if antennas == 1 || source == Uncalibrated {
		k.misfit = 0
	}
	return k
}

func (k *csiKeeper) wantsFeedback() bool {
	return k.feedbackOnly || k.misfit > goodMisfit && k.rounds < calibrationRounds
}

// calibrate learns from a turn that brought both directions of the channel.
func (k *csiKeeper) calibrate() {
	if k.feedbackOnly || !k.wantsFeedback() || !k.uplink.fresh || !k.feedback.fresh {
		return
	}
	k.rounds++
	if misfit := k.calibrator.Fit(k.trial, k.feedback.H, k.uplink.H); misfit < k.misfit {
		k.misfit, k.chains, k.trial = misfit, k.trial, k.chains
	}
}

// current returns the channel to encode with and its time, or nil.
func (k *csiKeeper) current() (*baseband.CSI, time.Duration) {
	switch {
	case !k.wantsFeedback() && k.uplink.fresh:
		k.downlink.Set(&k.uplink.CSI)
		k.calibrator.Apply(k.downlink.H, k.chains)
		return &k.downlink, k.uplink.at
	case k.feedback.fresh:
		return &k.feedback.CSI, k.feedback.at
	}
	return nil, 0
}
