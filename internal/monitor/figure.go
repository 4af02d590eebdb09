package monitor

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"math"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/safefile"
)

const (
	figureBlocks  = 1760
	figureHistory = 1024
	figureColumns = 4
	tileSize      = 3.2 * vg.Inch
)

// A Figure gathers the page's picture for a file: the last frame's plots, the
// strongest samples' spectrum, and the history of all frames.
type Figure struct {
	probe   *Probe
	frame   snapshot
	history []totals // after every so many frames
	every   int
	frames  int
	hasData bool
}

// NewFigure returns a figure, and the source that its receiver should read.
func NewFigure(source frontend.Source) (*Figure, frontend.Source) {
	f := &Figure{probe: NewProbe("", source.Format().Rate, 0), history: []totals{{}}, every: 1}
	f.probe.watched.Store(true)
	return f, f.probe.Tap(source)
}

// Frame adds a frame. Control frames count only until there is another.
func (f *Figure) Frame(r Reception) {
	if r.Payload == nil || r.Control && f.hasData {
		return
	}
	f.hasData = !r.Control
	f.frame.set(r, figureBlocks)
	f.probe.Frame(r)
	if f.frames++; f.frames%f.every == 0 {
		f.history = append(f.history, f.probe.totals)
	}
	if len(f.history) > figureHistory {
		for i := range figureHistory/2 + 1 {
			f.history[i] = f.history[2*i]
		}
		f.history, f.every = f.history[:figureHistory/2+1], 2*f.every
	}
}

// Save writes PNG, SVG or PDF, as the path's extension says. Without a frame there
// is only the spectrum.
func (f *Figure) Save(path string) error {
	tiles := f.tiles()
	if len(tiles) == 0 {
		return errors.New("there are too few samples to plot")
	}
	grid := draw.Tiles{Cols: min(figureColumns, len(tiles)), PadX: 14, PadY: 14, PadLeft: 10, PadRight: 14, PadTop: 10, PadBottom: 10}
	grid.Rows = (len(tiles) + grid.Cols - 1) / grid.Cols
	width, height := vg.Length(grid.Cols)*tileSize, vg.Length(grid.Rows)*(tileSize+10)
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	canvas, err := draw.NewFormattedCanvas(width, height, format)
	if err != nil {
		return err
	}
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(150))}
	}
	for i, t := range tiles {
		t.Draw(grid.At(draw.New(canvas), i%grid.Cols, i/grid.Cols))
	}
	var file bytes.Buffer
	if _, err := canvas.WriteTo(&file); err != nil {
		return err
	}
	return safefile.WriteFile(path, file.Bytes())
}

func (f *Figure) tiles() (tiles []tile) {
	if v := f.frame.view(f.probe.rate, figureBlocks); v != nil {
		v.Constellations[0].Name = v.Code
		for _, c := range v.Constellations {
			tiles = append(tiles, scatterTile(c))
		}
		tiles = append(tiles, channelTile(v.Channel), f.historyTile())
	}
	if v := f.probe.shared.stretch.view(); v != nil {
		t := newTile("Spectrum\nof the strongest samples", "Offset, MHz", "dBFS per bin")
		for n, spectrum := range v.Spectra {
			t.line(fmt.Sprint("antenna ", n+1), plotutil.DarkColors[n], spectrum, func(k int) float64 { return float64(k-bins/2) / bins * f.probe.rate / 1e6 })
		}
		tiles = append(tiles, t)
	}
	return tiles
}

type tile struct{ *plot.Plot }

// The PDF writer's fonts have no subscripts.
var plainText = strings.NewReplacer("₁", "1", "₂", "2")

func newTile(title, x, y string) tile {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, plainText.Replace(x), plainText.Replace(y)
	for _, style := range []*draw.TextStyle{&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label, &p.Legend.TextStyle} {
		style.Font.Variant, style.Font.Size = "Sans", 9
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(grid)
	return tile{p}
}

func (t tile) line(name string, colour color.Color, y series, x func(int) float64) {
	line := &plotter.Line{LineStyle: draw.LineStyle{Color: colour, Width: 1}}
	for i, value := range y {
		if finite(value) {
			line.XYs = append(line.XYs, plotter.XY{X: x(i), Y: value})
		}
	}
	if t.Add(line); len(line.XYs) == 1 {
		t.Add(&plotter.Scatter{XYs: line.XYs, GlyphStyle: draw.GlyphStyle{Color: colour, Radius: 2, Shape: draw.CircleGlyph{}}})
	}
	if name != "" {
		t.Legend.Add(name, line)
	}
}

func scatterTile(c constellation) tile {
	const reach = 1.75
	t := newTile(c.Name+"\n"+c.Note, c.Axes[0], c.Axes[1])
	add := func(points series, style draw.GlyphStyle) {
		dots := &plotter.Scatter{GlyphStyle: style}
		for ; len(points) > 0; points = points[2:] {
			if max(math.Abs(points[0]), math.Abs(points[1])) <= reach {
				dots.XYs = append(dots.XYs, plotter.XY{X: points[0], Y: points[1]})
			}
		}
		t.Add(dots)
	}
	add(c.Points, draw.GlyphStyle{Color: color.NRGBA{0, 114, 178, 150}, Radius: 0.8, Shape: draw.CircleGlyph{}})
	add(c.Ideal, draw.GlyphStyle{Color: color.RGBA{213, 94, 0, 255}, Radius: vg.Length(min(2.5, 20/math.Sqrt(float64(len(c.Ideal))))), Shape: draw.PlusGlyph{}})
	t.X.Min, t.X.Max, t.Y.Min, t.Y.Max = -reach, reach, -reach, reach
	return t
}

func channelTile(c channelView) tile {
	t := newTile("Channel\n"+strings.NewReplacer("; ", ";\n", ": ", ":\n").Replace(c.Note), "Offset, MHz", "Gain over noise, dB")
	megahertz := func(lane int) float64 { return c.Frequencies[lane] / 1e6 }
	for n, path := range c.Paths {
		t.line("", plotutil.Color(n), path, megahertz)
	}
	name := "combined"
	for _, gain := range c.Combined {
		t.line(name, color.Black, gain, megahertz)
		name = ""
	}
	t.Y.Min, t.Y.Max = t.Y.Min-5, t.Y.Max+2
	return t
}

func (f *Figure) historyTile() tile {
	var snr, evm series
	for i, now := range f.history[1:] {
		m := now.since(f.history[i]).meters(f.probe.rate)
		snr, evm = append(snr, float64(m.SNR)), append(evm, float64(m.EVM))
	}
	t := newTile("History\n"+fmt.Sprintf("%.0f of %.0f frames ok", f.probe.totals[good], f.probe.totals[due]), "Time, ms", "dB")
	milliseconds := func(i int) float64 { return 1000 * f.history[i+1][seconds] }
	t.line("SNR", plotutil.DarkColors[2], snr, milliseconds)
	t.line("EVM", plotutil.DarkColors[0], evm, milliseconds)
	t.Y.Min, t.Y.Max = t.Y.Min-12, t.Y.Max+2
	return t
}
