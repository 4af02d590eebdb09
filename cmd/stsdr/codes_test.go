package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stsdr/stsdr/codes/catalog"
)

func TestCodesListsWhatBERAccepts(t *testing.T) {
	s := newShell(t)
	table, listed := s.run("codes").stdout, 0
	rates := map[string]float64{"siso": 1, "stlc-c2": 0.75, "d-stlc": 2, "golden": 2, "n-stbc": 1}
	for line := range strings.Lines(s.run("codes --json").stdout) {
		var e codeEntry
		if err := json.Unmarshal([]byte(line), &e); err != nil {
			t.Fatal(err)
		}
		if listed++; !strings.Contains(table, "\n"+e.Name+" ") {
			t.Errorf("the table lacks %s", e.Name)
		}
		if want, ok := rates[e.Name]; ok && float64(e.Rate) != want {
			t.Errorf("%s has rate %g, want %g", e.Name, e.Rate, want)
		}
		for _, detector := range e.Detectors {
			s.run(fmt.Sprintf("ber --snr 10 --max-bits 1 --code %s,tx=%d,rx=%d,mod=%s,detector=%s", e.Name, e.TxMin, e.RxMin, e.Mods[0], detector))
		}
	}
	if listed != len(catalog.All()) {
		t.Errorf("%d codes are listed", listed)
	}
}
