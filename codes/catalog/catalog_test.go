package catalog

import (
	"strings"
	"testing"
)

// Stored recordings name their code and its variant by number.
func TestNumbersOnTheAirNeverChange(t *testing.T) {
	const version1 = `siso mrc alamouti stlc stlc-c2 stlc-c3 stlc-c4 stlc-c5 stlc-c6 stlc-c7
		stbc-c2 stbc-c3 stbc-c4 stbc-c5 stbc-c6 stbc-c7 mrt naive-bf d-stlc dsttd precoded-stbc precoded-sm
		rgc-stlc golden r-golden r-golden-j n-stbc n-stbc-golden`
	variants := map[string]string{"stlc": "a2 a1 a3 a4", "n-stbc": "16 1 2 4 8 32", "n-stbc-golden": "16 1 2 4 8 32"}
	for number, name := range strings.Fields(version1) {
		if d := All()[number]; d.Name != name || !strings.HasPrefix(strings.Join(d.Variants, " "), variants[name]) {
			t.Errorf("number %d is %s with the variants %v, want %s", number, d.Name, d.Variants, name)
		}
	}
}
