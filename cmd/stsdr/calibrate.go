package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/stsdr/stsdr/estimation"
	"github.com/stsdr/stsdr/internal/csifile"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/transfer"
)

// Two measurements that agree no better than this are not of one channel.
const worstMisfit = 0.1

type calibrateFlags struct{ uplink, downlink, out string }

func calibrateCommand() *cobra.Command {
	var f calibrateFlags
	cmd := newCommand("calibrate", "Learn node A's chains from both directions of one channel",
		`  stsdr calibrate --uplink up.json --downlink down.json --out chains.json`, f.run)
	cmd.Long = `Learn node A's chains from both directions of one channel. With several antennas
at node A, CSI from the uplink needs this before tx --csi can use it.

Sound the channel from node B (tx --sound) and from node A (tx --sound --node a)
while nothing moves, and save each with rx --save-csi. The result holds for as long
as the radios keep their phases, in any room; give it to tx --calibration.`
	cmd.Flags().StringVar(&f.uplink, "uplink", "", "CSI that node A measured")
	cmd.Flags().StringVar(&f.downlink, "downlink", "", "CSI that node B measured")
	cmd.Flags().StringVar(&f.out, "out", "", "file for the calibration")
	return cmd
}

func (f *calibrateFlags) run(j job) error {
	if f.uplink == "" || f.downlink == "" || f.out == "" {
		return usagef("--uplink, --downlink and --out are all needed")
	}
	j.yieldStdout(f.out)
	if err := safefile.CheckDistinct([]string{f.uplink, f.downlink}, []string{f.out}); err != nil {
		return usage(err)
	}
	up, err := csifile.LoadCSI(f.uplink)
	if err != nil {
		return err
	}
	down, err := csifile.LoadCSI(f.downlink)
	switch {
	case err != nil:
		return err
	case !up.Uplink || down.Uplink:
		return usagef("--uplink needs CSI from tx --sound, and --downlink from tx --sound --node a")
	case up.H.Rows != down.H.Rows || up.H.Cols != down.H.Cols:
		return usagef("%s is a %d×%d channel, but %s is %d×%d", f.uplink, up.H.Cols, up.H.Rows, f.downlink, down.H.Cols, down.H.Rows)
	}
	chains := make([]estimation.Chain, up.H.Cols)
	misfit := estimation.NewCalibrator(ofdm.DataCarriers()).Fit(chains, down.H, up.H)
	if misfit > worstMisfit {
		return fmt.Errorf("the two directions differ by %.1f dB even when calibrated: the channel moved between them, or the SNR is too low", transfer.DB(misfit))
	}
	if j.json {
		j.object(struct {
			Type   string             `json:"type"`
			Misfit number             `json:"misfit_db"`
			Chains []estimation.Chain `json:"chains"`
		}{"summary", number(transfer.DB(misfit)), chains})
	} else {
		j.printf("%s calibrated; the two directions then agree to %.1f dB\n", plural(len(chains), "chain"), transfer.DB(misfit))
	}
	return csifile.SaveCalibration(f.out, chains)
}
