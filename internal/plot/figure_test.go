package plot

import (
	"bytes"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/plot"
)

func render(t *testing.T, f Figure, name string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := f.Save(path); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestAwkwardDataInEveryFormat(t *testing.T) {
	for _, points := range [][]Point{nil, {{X: 3}}, {{X: 3, Y: 0.1, High: 0.2}}, {{X: 1, Y: math.NaN()}, {X: 2, Y: 1e-300}, {X: 3, Y: 1}, {X: 4, Y: math.Inf(1)}}} {
		f := Figure{Y: Axis{Log: true}, Series: []Series{{Name: "2×2", Points: points, Paired: true}}}
		for name, mark := range map[string]string{"a.PNG": "\x89PNG", "a.svg": "2×2", "a.pdf": "%PDF"} {
			if !bytes.Contains(render(t, f, name), []byte(mark)) {
				t.Errorf("%s of %v lacks %q", name, points, mark)
			}
		}
	}
	if err := (Figure{}).Save(filepath.Join(t.TempDir(), "a.gif")); err == nil {
		t.Error("a GIF was accepted")
	}
}

func TestLogAxisSpacesDecadesEvenly(t *testing.T) {
	f := Figure{Y: Axis{Log: true, Min: 1e-6, Max: 1}, Series: []Series{{Points: []Point{{Y: 1e-1}, {Y: 1e-3}, {Y: 1e-5}}, Style: Markers}}}
	image, err := png.Decode(bytes.NewReader(render(t, f, "a.png")))
	if err != nil {
		t.Fatal(err)
	}
	var rows []int // where each marker starts
	last := -1
	for y := range image.Bounds().Dy() {
		for x := range image.Bounds().Dx() {
			if image.At(x, y) == colours[0] {
				if y > last+1 {
					rows = append(rows, y)
				}
				last = y
			}
		}
	}
	if len(rows) != 3 || rows[1]-rows[0] < 100 || math.Abs(float64(rows[0]-2*rows[1]+rows[2])) > 2 {
		t.Errorf("the markers are in rows %v", rows)
	}
}

func TestTickLabels(t *testing.T) {
	for want, ticks := range map[string][]plot.Tick{
		"0 2 4 6 8 10 12 14 16 18 20": linearTicks(-0.4, 20.4),
		"-0.2 -0.1 0 0.1 0.2 0.3 0.4": linearTicks(-0.2, 0.4),
		"1e-3 1e-2 1e-1 1":            logTicks(1e-3, 1),
		"10 100":                      logTicks(3, 500),
	} {
		var labels []string
		for _, tick := range ticks {
			if !tick.IsMinor() {
				labels = append(labels, tick.Label)
			}
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestLineIsSolidAndBare(t *testing.T) {
	draw := func(style Style) []byte {
		return render(t, Figure{Series: []Series{{Points: []Point{{X: 0, Y: 1}, {X: 1, Y: 2}}, Style: style}}}, "a.svg")
	}
	line, dashed := draw(Line), draw(Dashed)
	dashes, paths := []byte("stroke-dasharray"), []byte("<path")
	if bytes.Count(line, dashes) >= bytes.Count(dashed, dashes) || bytes.Count(line, paths) != bytes.Count(dashed, paths) {
		t.Errorf("dashes or markers in %s", line)
	}
}
