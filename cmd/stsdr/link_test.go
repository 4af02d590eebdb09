package main

import (
	"reflect"
	"strings"
	"testing"
)

func TestLinkReport(t *testing.T) {
	s := newShell(t).run("link --frames 5")
	for _, want := range []string{"stlc 1×2 qam16", "alamouti 2×1 qam16", "4.19e-03", "real time"} {
		if !strings.Contains(s.stdout, want) {
			t.Errorf("the report lacks %q:\n%s", want, s.stdout)
		}
	}
}

func TestLinkJSONFollowsTheSeed(t *testing.T) {
	s := newShell(t)
	first := s.run("link --frames 5 --json --seed 3").summary()
	for _, direction := range []string{"downlink", "uplink"} {
		d := first[direction].(map[string]any)
		if d["frames"] != 5.0 || d["bits"] != 5.0*128*176*4 || d["evm_db"].(float64) > -10 || d["frames_ok"].(float64) < 4 {
			t.Errorf("%s: %v", direction, d)
		}
		if again := s.run("link --frames 5 --json --seed 3").summary()[direction]; !reflect.DeepEqual(again, d) {
			t.Errorf("the same seed gave %v, then %v", d, again)
		}
		if other := s.run("link --frames 5 --json --seed 4").summary()[direction]; reflect.DeepEqual(other, d) {
			t.Error("another seed gave the same result")
		}
	}
}

func TestLinkCarriesFiles(t *testing.T) {
	s := newShell(t)
	for _, size := range []int{0, 1, 200_000} {
		s.payload(size)
		s.run("link --in in --out out").arrived()
		s.run("link --in in --out out --snr 12 --mod qpsk --radio hackrf").arrived()
	}
}

func TestLinkOnADeadChannel(t *testing.T) {
	s := newShell(t)
	s.payload(100)
	s.expect(exitFailed, "link --in in --out out --snr -40").says("dead")
	s.holds("in")
	down := s.expect(exitFailed, "link --snr -40 --frames 7 --json").summary()["downlink"].(map[string]any)
	if down["frames"] != 7.0 || down["frames_ok"] != 0.0 || down["ber"] != nil {
		t.Errorf("downlink: %v", down)
	}
}
