package textfile

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"

	"github.com/stsdr/stsdr/internal/property"
)

func TestDecodeEveryEncoding(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		want := `{"a": "` + rapid.StringMatching(`[ -~\r\né一Ā語😀]{0,10}`).Draw(t, "text") + `"}`
		for _, text := range []string{want, "\uFEFF" + want} {
			var little, big []byte
			for _, unit := range utf16.Encode([]rune(text)) {
				little, big = binary.LittleEndian.AppendUint16(little, unit), binary.BigEndian.AppendUint16(big, unit)
			}
			for _, data := range [][]byte{[]byte(text), little, big} {
				if got, err := Decode(data); string(got) != want || err != nil {
					t.Fatalf("Decode(% x) = %q, %v", data, got, err)
				}
			}
		}
	})
}

func TestReadJSON(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.json")
	for text, want := range map[string]string{
		"\uFEFF{\r\n\"n\": 7}":               "",
		`{"n": 7}` + strings.Repeat(" ", 24): "",
		`{"n": 7}` + strings.Repeat(" ", 25): "limit of 32 bytes",
		" \n":                                "is empty",
		"{\n\"n\": 7,\n}":                    "line 3: not valid JSON",
		"{\n\"n\": 7":                        "line 2: not valid JSON",
		"{\n\"n\": \"7\"\n}":                 "line 2: n should be a finite number, found string",
		"[]":                                 "should be an object",
		"{\n\"caf\xe9\": 1}":                 "line 2 is not UTF-8",
		"\xff\xfe{\x00}":                     "cut short",
		"\xff\xfe\x00\x00{\x00\x00\x00":      "line 1 is not UTF-8",
	} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		var v struct {
			N float64 `json:"n"`
		}
		err := ReadJSON(path, 32, &v)
		if want == "" {
			if err != nil || v.N != 7 {
				t.Errorf("%q: got %v, %v", text, v, err)
			}
		} else if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%q: got %v, want the path and %q", text, err, want)
		}
	}
	if _, err := Read(t.TempDir(), 32); err == nil || !strings.Contains(err.Error(), "folder") {
		t.Errorf("folder: got %v", err)
	}
}
