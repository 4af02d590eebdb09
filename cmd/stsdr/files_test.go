package main

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestFilesThroughEveryForm(t *testing.T) {
	s := newShell(t)
	s.payload(30_000)
	const tx = "tx --in in --code alamouti --mod qam16 --fec 2/3 "
	for _, c := range [][3]string{
		{"--out a.sigmf-meta", "--in a.sigmf-meta --out b.sigmf-meta --rx 3", "--in b.sigmf-meta"},
		{"--out a.sigmf-meta --format ci8", "--in a.sigmf-meta --out b.sigmf-meta --format ci8", "--in b.sigmf-data"},
		{"--out a.cs8", "--in a.cs8 --tx 2 --out b.cf32 --rx 2 --radio hackrf", "--in b.cf32 --rx 2"},
		{"--out a1.cf32 --out a2.cf32", "--in a1.cf32 --in a2.cf32 --out b1.cs8 --out b2.cs8", "--in b1.cs8 --in b2.cs8"},
		{"--out a.raw --format cs8", "--in a.raw --format cs8 --tx 2 --out b.cf32", "--in b.cf32"},
	} {
		s.run(tx+c[0], "channel "+c[1], "rx --out out "+c[2]).arrived()
	}
	s.payload(0)
	s.run("tx --in in --out a.cs8", "rx --in a.cs8 --out out").arrived()
}

func TestRxSummary(t *testing.T) {
	s := newShell(t)
	s.payload(30_000)
	got := s.run("tx --in in --out a.cf32 --mod qpsk --frame-size 3000",
		"channel --in a.cf32 --out b.cf32 --channel awgn --radio ideal --snr 20 --cfo 31k --sco -20",
		"rx --in b.cf32 --json").summary()
	near(t, got, map[string][2]float64{
		"frames": {10, 0}, "frames_ok": {10, 0}, "samples": {float64(len(s.read("b.cf32")) / 8), 0},
		"snr_db": {20, 0.3}, "evm_db": {-20, 0.3}, "cfo_hz": {31000, 5}, "sco_ppm": {-20, 1},
	})
}

func TestLineCodeThroughFiles(t *testing.T) {
	s := newShell(t)
	s.payload(20_000)
	send := func(status int, options string) *shell {
		s.run("tx --in in --out down.sigmf-meta --mod qam64 "+options, "channel --in down.sigmf-meta --out heard.sigmf-meta --rx 2 --seed 5 --snr 35")
		return s.expect(status, "rx --in heard.sigmf-meta --out out")
	}
	sound := func(from, to, csi string) {
		s.run("tx --sound --out s.sigmf-meta "+from, "channel --in s.sigmf-meta --out u.sigmf-meta --seed 5 --snr 35 "+to, "rx --in u.sigmf-meta --save-csi "+csi)
	}
	sound("--tx 2", "--rx 1 --reverse", "up.json")
	send(0, "--csi up.json").arrived()
	s.expect(exitUsage, "tx --in in --out x.cs8 --csi up.json --tx 2").says("1×2")
	s.run("channel --in down.sigmf-meta --out one.cs8").expect(exitFailed, "rx --in one.cs8").says("needs 2")

	sound("--tx 2", "--rx 3 --reverse", "up.json")
	sound("--tx 3 --node a", "--rx 2", "down.json")
	send(exitFailed, "--csi up.json")
	send(0, "--csi down.json").arrived()
	s.run("calibrate --uplink up.json --downlink down.json --out chains.json")
	send(0, "--csi up.json --calibration chains.json").arrived()
}

func TestDamagedRecordings(t *testing.T) {
	s := newShell(t)
	data := s.payload(5000)
	whole := s.run("tx --in in --out a.cs8 --mod qam16 --frame-size 1000 --lead 0").read("a.cs8")
	frame := len(whole) / 5

	damaged := slices.Clone(whole)
	clear(damaged[frame+frame*3/4:][:500]) // the payload of frame 1
	clear(damaged[3*frame:][:frame])
	s.write("a.cs8", damaged)
	s.expect(exitFailed, "rx --in a.cs8 --out out").says("missing frames: 1, 3")
	s.holds("a.cs8 in out.partial")
	want := slices.Clone(data)
	clear(want[1000:2000])
	clear(want[3000:4000])
	if !bytes.Equal(s.read("out.partial"), want) {
		t.Error("the good frames are not in their places")
	}

	s.write("a.cs8", whole[:2*frame+frame*3/4|1])
	s.expect(exitFailed, "rx --in a.cs8 --out out").says("missing frames: 2 to the end")
	if s.holds("a.cs8 in out.partial"); !bytes.Equal(s.read("out.partial"), data[:2000]) {
		t.Error("the good frames are lost")
	}

	s.write("a.cs8", append(damaged, whole...))
	s.run("rx --in a.cs8 --out out").arrived()

	s.write("a.cs8", make([]byte, 10000))
	s.expect(exitFailed, "rx --in a.cs8 --out out --save-csi csi").says("no frames")
	s.holds("a.cs8 in out.partial")
}

// These files stand for what users have stored. Never regenerate them.
func TestStoredFilesStillOpen(t *testing.T) {
	stored := os.DirFS(must(filepath.Abs("testdata")))
	s := newShell(t)
	if err := os.CopyFS(".", stored); err != nil {
		t.Fatal(err)
	}
	s.write("in", s.read("v1-payload.txt"))
	for _, recording := range []string{"v1-stlc.sigmf-meta", "v1-subband.cs8", "v1-switch.cs8"} {
		s.run("rx --out out --in " + recording).arrived()
	}
	s.run("tx --in in --out a.sigmf-meta --mod qam64 --csi v1-csi.json --calibration v1-calibration.json",
		"channel --in a.sigmf-meta --out b.sigmf-meta --rx 2 --seed 5", "rx --in b.sigmf-meta --out out").arrived()
}

func TestBadCSIFiles(t *testing.T) {
	good := must(os.ReadFile("testdata/v1-csi.json"))
	s := newShell(t)
	s.payload(1)
	for want, edit := range map[string][2]string{
		"version 2":     {`"version":1`, `"version":2`},
		`"format"`:      {"stsdr-csi", "other"},
		`"direction"`:   {"uplink", "sideways"},
		`"subcarriers"`: {"[-100,", "["},
		"pairs":         {`"h":[[[[`, `"h":[[[[1,`},
		"csi.json":      {"]]]]", ""},
	} {
		s.write("csi.json", bytes.Replace(good, []byte(edit[0]), []byte(edit[1]), 1))
		s.expect(exitFailed, "tx --in in --out a.cs8 --csi csi.json").says(want)
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestOneRadioArraysThroughFiles(t *testing.T) {
	s := newShell(t)
	s.payload(8000)
	for _, array := range []string{" --array subband", " --array switch"} {
		const air = " --in a.cs8 --out b.cs8 --radio hackrf --channel outdoor --seed 3"
		s.run("tx --sound --tx 2 --rx 2 --out a.cs8"+array, "channel --tx 2 --rx 2 --reverse"+air+array, "rx --in b.cs8 --save-csi csi.json")
		for _, code := range []string{" --code stlc --tx 2 --csi csi.json", " --code r-golden-j"} {
			s.run("tx --in in --out a.cs8 --mod qpsk --fec 1/2"+code+array, "channel --tx 2 --rx 2"+air+array, "rx --in b.cs8 --out out").arrived()
		}
	}
}

func TestALongRecordingIsHashedOnceItsFramesFail(t *testing.T) {
	s := newShell(t)
	s.payload(320_000)
	s.run("tx --in in --out a.sigmf-meta --format ci8", "rx --in a.sigmf-meta --out out").arrived()
	data := s.read("a.sigmf-data")
	clear(data[len(data)/2:][:10_000])
	s.write("a.sigmf-data", data)
	s.expect(exitFailed, "rx --in a.sigmf-meta --out out").says("SHA-512")
}
