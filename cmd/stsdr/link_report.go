package main

import (
	"fmt"
	"math"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/internal/simlink"
	"github.com/stsdr/stsdr/internal/units"
)

type directionJSON struct {
	Code       string `json:"code"`
	Tx         int    `json:"tx"`
	Rx         int    `json:"rx"`
	Mod        string `json:"mod"`
	Control    bool   `json:"control,omitempty"`
	Frames     int    `json:"frames"`
	Detected   int    `json:"frames_detected"`
	OK         int    `json:"frames_ok"`
	WithoutCSI int    `json:"frames_without_csi"`
	Bits       int64  `json:"bits"`
	BitErrors  int64  `json:"bit_errors"`
	BER        number `json:"ber"`
	Low        number `json:"ci_low"`
	High       number `json:"ci_high"`
	Theory     number `json:"theory,omitzero"`
	EVM        number `json:"evm_db"`
	SNR        number `json:"snr_db"`
	Goodput    number `json:"goodput_bps"`
	CSIAge     number `json:"csi_age_s,omitzero"`
}

func newDirectionJSON(d *simlink.Direction) directionJSON {
	errors := d.Errors()
	low, high := errors.Interval()
	if errors.Bits == 0 {
		low, high = math.NaN(), math.NaN()
	}
	out := directionJSON{
		Code: d.Code.Name, Tx: d.Code.Tx, Rx: d.Code.Rx, Mod: d.Code.ModName(), Control: d.Control,
		Frames: d.Frames, Detected: d.Detected, OK: d.OK, WithoutCSI: d.WithoutCSI,
		Bits: errors.Bits, BitErrors: errors.Wrong, BER: number(d.BER()), Low: number(low), High: number(high),
		EVM: number(d.EVM()), SNR: number(d.SNR()), Goodput: number(d.Goodput), CSIAge: number(d.CSIAge.Seconds()),
	}
	if d.Theory.Kind == codes.Exact {
		out.Theory = number(d.Theory.BER)
	}
	return out
}

func (d directionJSON) row(name string) []string {
	code, theory := fmt.Sprintf("%s %d×%d %s", d.Code, d.Tx, d.Rx, d.Mod), d.Theory
	goodput := units.FormatSI(float64(d.Goodput), "bit/s")
	if theory == 0 {
		theory = number(math.NaN())
	}
	if d.Control {
		code, goodput = "acknowledgements", "-"
	}
	interval := "-"
	if !d.Low.missing() {
		interval = fmt.Sprintf("%.1e to %.1e", d.Low, d.High)
	}
	return []string{
		name, code, fmt.Sprintf("%d/%d", d.OK, d.Frames), d.BER.format("%.2e"), interval, theory.format("%.2e"),
		d.EVM.format("%.1f dB"), goodput,
	}
}

// multiplexes reports whether a code sends more than one symbol in a slot.
func multiplexes(spec codes.Spec) bool {
	code, err := catalog.New(spec)
	return err == nil && len(code.Shape().Symbols) > code.Shape().Slots*code.Shape().Span
}

func (f *linkFlags) print(j job, c simlink.Config, r simlink.Report) {
	down, up := newDirectionJSON(&r.Downlink), newDirectionJSON(&r.Uplink)
	if j.json {
		j.object(struct {
			Type        string        `json:"type"`
			Array       string        `json:"array"`
			Correlation number        `json:"correlation"`
			Downlink    directionJSON `json:"downlink"`
			Uplink      directionJSON `json:"uplink"`
			Bytes       int64         `json:"bytes"`
			Clipped     int64         `json:"clipped"`
			Elapsed     number        `json:"link_time_s"`
			Airtime     number        `json:"airtime_s"`
			Speed       number        `json:"realtime_factor"`
		}{"summary", c.Array.String(), number(r.Correlation), down, up, r.Acknowledged, r.Clipped, number(r.Elapsed.Seconds()), number(r.Airtime.Seconds()), number(r.Speed())})
		return
	}
	j.printf("Simulated link: %s channel, %s radio, %v array, SNR %g dB, FEC %v, %s, CSI: %s\n\n",
		f.air.channel, f.air.radio, c.Array, c.Air.SNR, c.FEC, units.FormatSI(c.Air.Rate, "sample/s"), f.protocol.csi)
	j.table([][]string{
		{"", "code", "frames ok", "BER", "95% interval", "theory", "EVM", "goodput"},
		down.row("downlink"), up.row("uplink"),
	})
	j.printf("\nBER is before FEC and retries; theory assumes independent paths, perfect CSI and perfect radios.\n")
	if lost := down.Frames - down.Detected; lost > 0 {
		j.printf("%s never arrived and are not in the BER; %d of them were not sent, for want of CSI.\n", plural(lost, "downlink frame"), down.WithoutCSI)
	}
	if f.air.channel == "awgn" && multiplexes(r.Downlink.Code) {
		j.printf("In awgn all paths are equal, so the antennas cannot tell this code's streams apart; it needs a fading channel.\n")
	}
	if !math.IsNaN(r.Correlation) {
		j.printf("The paths' powers had a correlation of %.2f.\n", r.Correlation)
	}
	if down.CSIAge > 0 {
		j.printf("CSI was %s old on average.\n", units.FormatSI(float64(down.CSIAge), "s"))
	}
	if r.Clipped > 0 {
		j.printf("The transmitters clipped %s.\n", plural(r.Clipped, "value"))
	}
	if f.in != "" {
		j.printf("Node B acknowledged %s.\n", plural(r.Acknowledged, "byte"))
	}
	j.printf("%s of signal took %s: %s real time.\n", units.FormatSI(r.Airtime.Seconds(), "s"), units.FormatSI(r.Busy.Seconds(), "s"), number(r.Speed()).format("%.1f×"))
}
