package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"testing"
)

const smallSweep = "ber --code alamouti,stlc,tx=2,mod=qam16+qpsk --code mrc,rx=2 --snr -2:4:6 --max-bits 1e5 --json"

func TestBERShardsMergeToOneRun(t *testing.T) {
	s := newShell(t)
	want := s.run(smallSweep + " --out whole").stdout
	s.run(smallSweep+" --shard 1/3 --out 1", smallSweep+" --shard 2/3 --out 2", smallSweep+" --shard 3/3 --out 3")
	if s.run("ber --merge 3 1 2 --json --out merged --plot a.svg"); s.stdout != want || strings.Count(want, "\n") != 9 {
		t.Errorf("merged:\n%sone run:\n%s", s.stdout, want)
	}
	if !bytes.Equal(s.read("whole"), s.read("merged")) || !bytes.Contains(s.read("a.svg"), []byte("stlc 2×2 qam16,qpsk")) {
		t.Error("the merged file or the figure is wrong")
	}
	s.run(smallSweep + " --shard 3/3 --out foreign --seed 2")
	s.expect(exitFailed, "ber --merge 1 3").says("missing shards of 3: [2]")
	s.expect(exitFailed, "ber --merge 1 2 3 2").says("both shard 2/3")
	s.expect(exitFailed, "ber --merge 1 2 foreign").says("seed 2, not 1")
	s.expect(exitFailed, "ber --merge 1 whole").says("one of 3")
	s.expect(exitUsage, smallSweep+" --out 1").says("shard 1/3, not 1/1")
}

func TestBERResumes(t *testing.T) {
	s := newShell(t)
	cancelled, cancel := context.WithCancelCause(t.Context())
	cancel(errInterrupted)
	if status := run(cancelled, strings.Fields(smallSweep+" --out f --csv c"), io.Discard, io.Discard); status != exitFailed {
		t.Errorf("an interrupted sweep has status %d", status)
	}
	s.holds("f")
	s.expect(exitFailed, "ber --merge f").says("unfinished")
	want := s.run(smallSweep + " --out f").stdout

	whole := s.read("f")
	s.write("f", fmt.Appendf(nil, "%s]}", whole[:bytes.Index(whole, []byte(`,{"index":4`))]))
	if s.run(smallSweep + " --out f").says("4 points finished, and 5 left"); s.stdout != want {
		t.Errorf("resumed:\n%sone run:\n%s", s.stdout, want)
	}
	s.expect(exitUsage, smallSweep+" --out f --min-errors 5").says("min-errors 1000, not 5")
	s.expect(exitUsage, smallSweep+" --out f --mod qpsk").says("alamouti 2×1 bpsk")
	if !bytes.Equal(s.read("f"), whole) {
		t.Error("the sweep file changed")
	}
	s.write("notes", []byte("{}"))
	s.expect(exitFailed, "ber --out notes").says("not a sweep file")
}

func TestBERReportsAgree(t *testing.T) {
	s := newShell(t)
	for code, extra := range map[string]string{"siso": "theory", "rgc-stlc": "upper_bound_ser", "n-stbc-golden,order=4": "metrics_per_block"} {
		point := s.run("ber --snr 10 --max-bits 1e4 --json --csv c --code " + code).summary()
		if _, exact := point["theory"]; point[extra] == nil || exact != (code == "siso") {
			t.Errorf("%s: %v", code, point)
		}
		rows, err := csv.NewReader(bytes.NewReader(s.read("c"))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for i, name := range rows[0] {
			var cell any
			if text := rows[1][i]; text != "" && json.Unmarshal([]byte(text), &cell) != nil {
				cell = text
			}
			if fmt.Sprint(cell) != fmt.Sprint(point[name]) {
				t.Errorf("%s: %s is %v in CSV and %v in JSON", code, name, cell, point[name])
			}
		}
	}
	if s.run("ber --snr 20"); !strings.Contains(s.stdout, "siso 1×1 bpsk") || !strings.Contains(s.stdout, "2.481e-03") {
		t.Errorf("the table lacks the default code or its theory:\n%s", s.stdout)
	}
}

func TestBERWrongUsage(t *testing.T) {
	s := newShell(t)
	for flags, want := range map[string]string{
		"--snr 10:2:0":                "empty",
		"--snr=":                      "FIRST:STEP:LAST",
		"--snr 0:1e-6:20":             "points",
		"--code stlc --rx 3":          "it takes 2",
		"--code stlc,tx=0":            "from 1 to 64",
		"--code stlc,tx=two":          "whole number",
		"--code stlc,snr=3":           "detector",
		"--code siso,order=4":         "n-stbc",
		"--code siso,siso":            "twice",
		"--code siso,":                "unknown code",
		"--code rgc-stlc --mod psk8":  "qam16",
		"--detector tsd":              "linear",
		"--fading fast":               "Golden",
		"--fading slow":               "block, fast",
		"--csi-mse -1":                "csi-mse",
		"--csi-mse NaN":               "csi-mse",
		"--max-bits 0":                "max-bits",
		"--min-errors 1.5":            "whole number",
		"--shard 0/2 --out f":         "no shard",
		"--shard 2 --out f":           "i/n",
		"--shard 1/2":                 "--out",
		"--plot a.gif":                ".svg",
		"--csv a.png --plot a.png":    "a.png",
		"--merge":                     "sweep files",
		"--merge a.json --snr 3":      "leave out --snr",
		"--merge a.json --csv a.json": "a.json",
		"a.json":                      "a.json",
	} {
		s.expect(exitUsage, "ber "+flags).says(want)
	}
	s.expect(exitFailed, "ber --plot gone/a.png").says("gone")
	s.holds("")
}
