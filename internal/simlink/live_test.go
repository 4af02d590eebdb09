package simlink

import (
	"encoding/json"
	"testing"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/frontend/loopback"
	"github.com/stsdr/stsdr/internal/monitor"
)

func TestEveryCodeCanBeChosen(t *testing.T) {
	first := Config{Code: codes.Spec{Name: "stlc", Tx: 1, Rx: 2, Mod: codes.QAM16}, Air: loopback.Config{Rate: 8e6, Channel: loopback.Channel{Fading: true}}}
	for i, d := range catalog.All() {
		want := monitor.Settings{Code: d.Name, Mod: "qpsk", SNR: 30, Doppler: float64(i % 2), CSI: csiNames[i%len(csiNames)], Alignment: i%3 > 0}
		c, err := first.with(want)
		if err != nil {
			t.Fatal(err)
		}
		if link, err := New(c); err != nil {
			t.Errorf("%s: %v", d.Name, err)
		} else if got := link.Config().Settings(); got != want {
			t.Errorf("asked for %+v, got %+v", want, got)
		}
	}
}

func TestImpossibleSettingsLeaveTheLink(t *testing.T) {
	link, err := New(Config{Code: codes.Spec{Name: "golden"}, Air: loopback.Config{Rate: 8e6}})
	if err != nil {
		t.Fatal(err)
	}
	for _, change := range []string{`{"code":"x"}`, `{"mod":"psk8"}`, `{"mod":""}`, `{"csi":"x"}`, `{"snr_db":1e9}`, `{"doppler_hz":-1}`} {
		s := link.Config().Settings()
		if err := json.Unmarshal([]byte(change), &s); err != nil {
			t.Fatal(err)
		}
		if NewLive(link).Change(s) == nil {
			t.Errorf("%s is accepted", change)
		}
	}
}
