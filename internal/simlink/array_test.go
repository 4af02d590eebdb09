package simlink

import (
	"bytes"
	"math"
	"testing"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/baseband/tdd"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/frontend/loopback"
)

// At 20 dB, QPSK has a BER of 4.9e-3 on one path, and STLC 2.8e-4 on two.
func TestEveryArrayHasDiversity(t *testing.T) {
	for _, array := range []baseband.Array{baseband.Radios, baseband.Subband, baseband.Switch} {
		t.Run(array.String(), func(t *testing.T) {
			t.Parallel()
			config := setUp(1, "hackrf", 20)
			config.Array, config.Code.Mod = array, codes.QPSK
			config.Air.Channel = must(loopback.NewChannel("outdoor")) // where even slices of a band fade apart
			stlc := run(t, config, 80)
			config.Code.Name = "siso"
			siso := run(t, config, 80)
			if ber := stlc.Downlink.BER(); ber > siso.Downlink.BER()/6 || stlc.Downlink.Detected != 80 {
				t.Errorf("BER %.2g in %d frames, against %.2g without diversity", ber, stlc.Downlink.Detected, siso.Downlink.BER())
			}
			if math.Abs(stlc.Correlation) > 0.15 || !math.IsNaN(siso.Correlation) {
				t.Errorf("correlation %.2f of two paths, and %.2f of one", stlc.Correlation, siso.Correlation)
			}
		})
	}
}

func TestSlicesOfAFlatChannelAreOnePath(t *testing.T) {
	config := setUp(1, "coherent", 25)
	config.Array, config.Air.Channel = baseband.Subband, must(loopback.NewChannel("flat"))
	if correlation := run(t, config, 30).Correlation; !(correlation > 0.97) {
		t.Errorf("correlation %.2f", correlation)
	}
}

func TestEveryCodeWorksOnOneRadio(t *testing.T) {
	data := tdd.TestPayload(nil, 0, 0, 1500)
	for _, d := range catalog.All() {
		for _, array := range []baseband.Array{baseband.Subband, baseband.Switch} {
			t.Run(d.Name+" "+array.String(), func(t *testing.T) {
				t.Parallel()
				var out bytes.Buffer
				config := setUp(1, "hackrf", 30)
				config.Code = codes.Spec{Name: d.Name, Tx: min(d.Tx.Max, max(2, d.Tx.Min)), Mod: codes.QPSK}
				config.Array, config.FEC, config.FrameLength, config.FramesPerTurn = array, baseband.Rate1of2, 0, 2
				config.Air.Channel = must(loopback.NewChannel("outdoor"))
				config.In, config.Out = bytes.NewReader(data), &out
				if down := run(t, config, 0).Downlink; !bytes.Equal(out.Bytes(), data) || down.OK < down.Frames-1 {
					t.Errorf("%d bytes arrived, in %d good frames of %d", out.Len(), down.OK, down.Frames)
				}
			})
		}
	}
}

func TestFeedbackThroughASwitch(t *testing.T) {
	config := setUp(2, "hackrf", 25)
	config.Array, config.CSI = baseband.Switch, tdd.Feedback
	if down := run(t, config, 8).Downlink; down.OK < 7 {
		t.Errorf("%d of 8 frames are good", down.OK)
	}
}
