package main

import (
	"fmt"
	"testing"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
)

// Every code of the catalogue carries a file, coded and uncoded, through link and
// through tx, channel and rx.
func TestEveryCodeCarriesAFile(t *testing.T) {
	for _, d := range catalog.All() {
		t.Run(d.Name, func(t *testing.T) {
			s := newShell(t)
			s.payload(6001)
			tx, rx := min(d.Tx.Max, d.Tx.Min+1), min(d.Rx.Max, d.Rx.Min+1)
			code := fmt.Sprintf(" --code %s --tx %d --rx %d --mod qam16 --frame-size 2000", d.Name, tx, rx)
			air, csi := fmt.Sprintf(" --in a.sigmf-meta --out b.sigmf-meta --rx %d --snr 35 --seed 2", rx), ""
			if must(d.New(codes.Spec{Tx: tx, Rx: rx})).Shape().CSI.Precoded() {
				csi = " --csi csi.json"
				s.run(fmt.Sprint("tx --sound --node a --out a.sigmf-meta --tx ", tx), "channel"+air, "rx --in b.sigmf-meta --save-csi csi.json")
			}
			for _, fec := range []string{" --fec none", " --fec 1/2"} {
				s.run("link --in in --out out --snr 30" + code + fec).arrived()
				s.run("tx --in in --out a.sigmf-meta"+code+fec+csi, "channel"+air)
				s.run("rx --in b.sigmf-meta --out out").arrived()
			}
			report := s.run("link --frames 3 --snr 30 --json" + code).summary()
			if up := report["uplink"].(map[string]any); up["frames_ok"] != 3.0 {
				t.Errorf("uplink: %v", up)
			}
		})
	}
}

func TestChoicesReachTheReceiver(t *testing.T) {
	s := newShell(t)
	s.payload(3000)
	for _, choice := range []string{
		"--structure d15", "--code precoded-stbc --mod qam16,qpsk", "--gain blind", "--code stlc-c4 --mod qam256,qam256,qam64", "--code d-stlc --mod qpsk,qpsk,qam16,qam16",
		"--code n-stbc --order 32 --rx 2", "--code n-stbc-golden --order 1 --detector l-ml", "--code r-golden --detector fe-ml-asds",
	} {
		s.run("link --in in --out out --snr 35 " + choice).arrived()
	}
	s.run("tx --in in --out a.sigmf-meta --code golden", "channel --in a.sigmf-meta --out b.sigmf-meta --rx 3")
	s.run("rx --in b.sigmf-meta --out out --detector qr").arrived()
	s.expect(exitUsage, "rx --in b.sigmf-meta --out out --detector lcd").says("fe-ml")
}
