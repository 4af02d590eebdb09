package bench

import (
	"context"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
)

// A Target is a piece of work, and by how much it should beat a peer.
type Target struct {
	Name, Unit string
	Peer       string // its key in the peers' output
	Ratio      float64
	Make       func(context.Context) (Work, error)
}

// Targets are the comparisons with the C libraries.
func Targets() []Target {
	const samples, bits = "sample/s", "bit/s"
	signal := func(code codes.Spec, fec baseband.FEC, snr float64) Signal {
		code.Mod = codes.QAM16
		return Signal{Code: code, FEC: fec, SNR: snr, Rooms: 48}
	}
	receive := func(name string, ratio float64, code codes.Spec, fec baseband.FEC, snr float64) Target {
		return Target{"Receive " + name, samples, "liquid_rx", ratio, func(context.Context) (Work, error) {
			work, _, err := Receive(signal(code, fec, snr))
			return work, err
		}}
	}
	stlc := codes.Spec{Name: "stlc"}
	return []Target{
		receive("siso, uncoded", 10, codes.Spec{Name: "siso"}, baseband.Uncoded, 30),
		receive("stlc 1×2, uncoded", 6, stlc, baseband.Uncoded, 30),
		receive("stlc 1×2, rate 1/2", 4, stlc, baseband.Rate1of2, 30),
		receive("d-stlc 2×4, uncoded", 2, codes.Spec{Name: "d-stlc"}, baseband.Uncoded, 30),
		receive("rgc-stlc 1×4, uncoded", 2, codes.Spec{Name: "rgc-stlc"}, baseband.Uncoded, 30),
		receive("n-stbc 2×2, N = 8, uncoded", 2, codes.Spec{Name: "n-stbc", Rx: 2, Variant: "8"}, baseband.Uncoded, 30),
		receive("r-golden-j 2×2, ML, uncoded, 25 dB", 1, codes.Spec{Name: "r-golden-j"}, baseband.Uncoded, 25),
		{"Search noise for frames", samples, "liquid_rx", 25, func(context.Context) (Work, error) { return Search(), nil }},
		{"Transmit stlc 1×2, uncoded", samples, "liquid_tx", 4, func(context.Context) (Work, error) { return Transmit(signal(stlc, baseband.Uncoded, 30)) }},
		{"Viterbi, K = 7, soft", bits, "gnuradio_viterbi", 3, func(context.Context) (Work, error) { return Viterbi(), nil }},
		{"ber, alamouti 2×1", bits, "itpp_alamouti", 8, func(ctx context.Context) (Work, error) { return MonteCarlo(ctx), nil }},
	}
}
