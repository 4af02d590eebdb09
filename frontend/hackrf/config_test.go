package hackrf

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stsdr/stsdr/frontend"
)

func TestCheckRefusesWhatWouldBeRoundedOrFail(t *testing.T) {
	plan := frontend.Switch{Ports: 2, TxDwell: 100, RxDwell: 100}
	for _, c := range []struct {
		config Config
		want   string
	}{
		{Config{Rate: 1e6}, "from 2M to 20M"},
		{Config{Rate: 21e6}, "from 2M to 20M"},
		{Config{Rate: 8e6 + 0.5}, "whole number"},
		{Config{Rate: math.NaN()}, "from 2M to 20M"},
		{Config{Freq: 6.1e9}, "from 1M to 6G"},
		{Config{Freq: math.NaN()}, "from 1M to 6G"},
		{Config{Bandwidth: 4e6}, "3.5 5 5.5"},
		{Config{LNA: 20}, "LNA gain of 20 dB: choose 0 to 40 in steps of 8"},
		{Config{VGA: 21}, "0 to 62 in steps of 2"},
		{Config{TXGain: 48}, "0 to 47"},
		{Config{TXGain: -1}, "0 to 47"},
		{Config{Serials: []string{""}}, "not a serial number"},
		{Config{Serials: []string{"1x1"}}, "not a serial number"},
		{Config{Serials: []string{"1", "2"}, Switch: plan}, "one radio"},
		{Config{Switch: frontend.Switch{Ports: 9, TxDwell: 1, RxDwell: 1}}, "8 ports"},
		{Config{Switch: frontend.Switch{Ports: 2, TxDwell: 1}}, "cannot dwell"},
		{Config{Switch: frontend.Switch{Ports: 8, TxDwell: 1 << 29, RxDwell: 1}}, "cannot dwell"},
	} {
		if err := c.config.Check(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want %q", c.config, err, c.want)
		}
	}
	if err := (Config{Rate: 20e6, Freq: 6e9, Bandwidth: 1.75e6, LNA: 40, VGA: 62, TXGain: 47, Switch: plan}).Check(); err != nil {
		t.Error(err)
	}
}

func TestDefaultFilterPassesTheWaveform(t *testing.T) {
	for rate := 2e6; rate <= 20e6; rate += 50e3 {
		if edge := (Config{Rate: rate}).bandwidth() / 2 / rate; edge < 0.42 || edge > 0.65 {
			t.Errorf("at %g samples a second the filter passes ±%.2f of the rate", rate, edge)
		}
	}
}

func TestChoose(t *testing.T) {
	serials := []string{"00a1", "00b1", "00c2"}
	if got, err := choose(serials, []string{"2", "A1"}); err != nil || !slices.Equal(got, []int{2, 0}) {
		t.Errorf("got %v, %v", got, err)
	}
	for suffixes, want := range map[string]string{
		"1": "ambiguous: give more digits of 00a1 or 00b1", "7": "choose among 00a1, 00b1, 00c2", "2,c2": "named twice", "": "3 HackRFs",
	} {
		if _, err := choose(serials, strings.Split(suffixes, ",")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", suffixes, err, want)
		}
	}
}
