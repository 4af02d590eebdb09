package reproduce

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/stsdr/stsdr/internal/plot"
	"github.com/stsdr/stsdr/internal/safefile"
)

// A Paper has figures whose ids start with its prefix.
type Paper struct{ Prefix, Title, DOI string }

// A Figure is one of a paper's, with the claims that the paper draws from it.
type Figure struct {
	Paper     Paper
	ID, Title string
	Notes     []string // where it differs from the paper's

	axes   axes
	curves []curve
	claims []claim
}

type axes struct {
	x, y    plot.Axis
	grid    []float64
	falling bool // the curves are error rates that fall along x
}

func bySNR(label string, grid []float64) axes {
	return axes{x: plot.Axis{Label: "SNR (dB)"}, y: plot.Axis{Label: label}, grid: grid}
}

func errorRates(label string, firstSNR, lastSNR float64) axes {
	a := bySNR(label, steps(firstSNR, 2, lastSNR))
	a.y.Log, a.falling = true, true
	return a
}

type curve struct {
	name   string
	at     quantity
	style  plot.Style
	paired bool
}

func (p Paper) figure(number any, title string, a axes, notes ...string) Figure {
	return Figure{Paper: p, ID: fmt.Sprint(p.Prefix, "-", number), Title: title, Notes: notes, axes: a}
}

func (f *Figure) draw(name string, q quantity) {
	f.curves = append(f.curves, curve{name, q, plot.Measured, false})
}

// beside adds a line in the colour of the curve before.
func (f *Figure) beside(name string, q quantity, style plot.Style) {
	f.curves = append(f.curves, curve{name, q, style, true})
}

// drawExact shows a simulation as markers on the line of its theory.
func (f *Figure) drawExact(name string, simulated, exact quantity) {
	f.curves = append(f.curves, curve{name, simulated, plot.Markers, false}, curve{name + exactSuffix, exact, plot.Dashed, true})
}

// exactSuffix marks a curve that needs no entry of its own in the legend.
const exactSuffix = ", exact theory"

func (f *Figure) claim(expect Expectation, m measure, format string, args ...any) {
	f.claims = append(f.claims, claim{fmt.Sprintf(format, args...), expect, m})
}

// Select returns the figures that the names give, in the papers' order. A name is
// an id, with or without its letter, or a paper's prefix. No names give all.
func Select(names []string) ([]Figure, error) {
	all := slices.Concat(stlcFigures(), dstlcFigures(), rgcFigures(), rgoldenFigures(), nstbcFigures())
	for _, name := range names {
		if !slices.ContainsFunc(all, func(f Figure) bool { return f.named(name) }) {
			var prefixes, ids []string
			for _, f := range all {
				prefixes, ids = append(prefixes, f.Paper.Prefix), append(ids, f.ID)
			}
			return nil, fmt.Errorf("unknown figure %q; choose from %s", name, strings.Join(append(slices.Compact(prefixes), ids...), ", "))
		}
	}
	return slices.DeleteFunc(all, func(f Figure) bool { return len(names) > 0 && !slices.ContainsFunc(names, f.named) }), nil
}

func (f Figure) named(name string) bool {
	return name == f.ID || name == f.Paper.Prefix || name == strings.TrimRight(f.ID, "ab")
}

// A Result is a figure that has been measured.
type Result struct {
	Figure
	Findings []Finding

	series []plot.Series
}

// Save writes ID.format and ID.csv in dir, and returns their paths.
func (r Result) Save(dir, format string) (picture, data string, err error) {
	picture, data = filepath.Join(dir, r.ID+"."+format), filepath.Join(dir, r.ID+".csv")
	if err := r.picture().Save(picture); err != nil {
		return "", "", err
	}
	rows := [][]string{{"curve", "x", "y", "ci_low", "ci_high"}}
	text := func(x float64) string { return strconv.FormatFloat(x, 'g', 6, 64) }
	for _, s := range r.series {
		for _, p := range s.Points {
			rows = append(rows, []string{s.Name, text(p.X), text(p.Y), text(p.Low), text(p.High)})
		}
	}
	var table bytes.Buffer
	if err := csv.NewWriter(&table).WriteAll(rows); err != nil {
		return "", "", err
	}
	return picture, data, safefile.WriteFile(data, table.Bytes())
}

func (r Result) picture() plot.Figure {
	f := plot.Figure{Title: r.ID + ": " + r.Title, X: r.axes.x, Y: r.axes.y, Series: slices.Clone(r.series)}
	lowest := 1.0
	for i, s := range f.Series {
		if strings.HasSuffix(s.Name, exactSuffix) {
			f.Series[i].Name = ""
		}
		for _, p := range s.Points {
			if p.Y > 0 && !s.Paired {
				lowest = min(lowest, p.Y)
			}
		}
	}
	if r.axes.falling { // a union bound runs far above 1
		f.Y.Min, f.Y.Max = plot.Decades(lowest, 1)
	}
	if slices.ContainsFunc(r.series, func(s plot.Series) bool { return strings.HasSuffix(s.Name, exactSuffix) }) {
		f.Title += " (dashed: exact)"
	}
	return f
}
