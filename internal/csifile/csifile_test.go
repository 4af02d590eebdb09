package csifile

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/stsdr/stsdr/internal/ofdm"
)

const calibration = `{"format":"stsdr-calibration","version":1,"chains":[{"gain":2,"phase":0.5,"delay":-1}]}`

// flatCSI has its keys in another order than SaveCSI's, and whole numbers as 1.0.
func flatCSI() string {
	carriers, _ := json.Marshal(ofdm.DataCarriers())
	return `{"h":[[[` + strings.Repeat("[1,-0.5],", ofdm.Lanes-1) + `[1,-0.5]]]],` + "\r\n" +
		`"subcarriers":` + strings.ReplaceAll(string(carriers), ",", ".0,") +
		`,"noise":0.25,"direction":"uplink","version":1.0,"format":"stsdr-csi"}`
}

func put(t *testing.T, path, text string) {
	t.Helper()
	_ = os.Remove(path) // truncating it would wait for the disk
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestSpellings(t *testing.T) {
	path := filepath.Join(t.TempDir(), "部屋 1.json")
	wide, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(flatCSI())
	for _, text := range []string{flatCSI(), "\uFEFF" + flatCSI(), wide} {
		put(t, path, text)
		csi, err := LoadCSI(path)
		if err != nil || !csi.Uplink || csi.Noise != 0.25 || csi.H.At(0, 0)[ofdm.Lanes-1] != 1-0.5i {
			t.Errorf("got %v, %v", csi, err)
		}
	}
}

func TestNullIsNotZero(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.json")
	put(t, path, strings.Replace(calibration, "0.5", "null", 1))
	if _, err := LoadCalibration(path); err == nil || !strings.Contains(err.Error(), "is null") {
		t.Errorf("got error %v", err)
	}
}

// FuzzLoad checks that whatever loads can be saved and loaded again.
func FuzzLoad(f *testing.F) {
	f.Add(flatCSI())
	f.Add(calibration)
	path := filepath.Join(f.TempDir(), "a.json")
	f.Fuzz(func(t *testing.T, text string) {
		put(t, path, text)
		var failure error
		if csi, err := LoadCSI(path); err == nil {
			if failure = SaveCSI(path, csi); failure == nil {
				_, failure = LoadCSI(path)
			}
		} else if chains, err := LoadCalibration(path); err == nil {
			if failure = SaveCalibration(path, chains); failure == nil {
				_, failure = LoadCalibration(path)
			}
		}
		if failure != nil {
			t.Fatal(failure)
		}
	})
}
