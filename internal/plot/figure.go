// Package plot draws figures of named curves as PNG, SVG or PDF.
package plot

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/stsdr/stsdr/internal/safefile"
)

// A Figure is one pair of axes, with the legend beside it.
type Figure struct {
	Title  string
	X, Y   Axis
	Series []Series
}

// An Axis spans the data, unless Min is below Max.
type Axis struct {
	Label    string
	Log      bool
	Min, Max float64
}

// A Series is one curve. Points that the axes cannot show, such as NaN or a zero
// on a log axis, are left out.
type Series struct {
	Name   string // "" keeps it out of the legend
	Points []Point
	Style  Style

	// Paired gives it the colour of the series before, as for theory beside a
	// measurement.
	Paired bool
}

// A Point has an error bar if Low is below High.
type Point struct{ X, Y, Low, High float64 }

// A Style says how a series is drawn.
type Style int

// The styles.
const (
	Measured Style = iota // markers on a solid line
	Markers               // markers alone
	Dashed                // for theory
	Dotted                // for bounds
	Line                  // solid, without markers
)

const (
	plotWidth, plotHeight = 6 * vg.Inch, 4.5 * vg.Inch
	margin                = 10 // points
	pngDPI                = 150
)

// CheckPath refuses a name whose extension is no known format.
func CheckPath(path string) error {
	if !slices.Contains([]string{".png", ".svg", ".pdf"}, extension(path)) {
		return fmt.Errorf("cannot tell the figure's format from %q; end it in .png, .svg or .pdf", path)
	}
	return nil
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

func newCanvas(path string, width, height vg.Length) vg.CanvasWriterTo {
	switch extension(path) {
	case ".svg":
		return vgsvg.New(width, height)
	case ".pdf":
		return vgpdf.New(width, height)
	}
	return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pngDPI))}
}

// Save writes the figure in the format that the path's extension names.
func (f Figure) Save(path string) error {
	if err := CheckPath(path); err != nil {
		return err
	}
	p, legend := f.compose()
	size := legend.Rectangle(draw.Canvas{}).Size()
	canvas := newCanvas(path, plotWidth+size.X+4*margin, max(plotHeight, size.Y+6*margin))
	page := draw.New(canvas)
	page.SetColor(p.BackgroundColor)
	page.Fill(page.Path())
	p.Draw(draw.Crop(page, margin, -size.X-3*margin, margin, -margin))
	legend.Draw(draw.Crop(page, plotWidth+3*margin, 0, 0, -3*margin))

	file, err := safefile.Create(path)
	if err != nil {
		return err
	}
	defer file.Abort()
	if _, err := canvas.WriteTo(file); err != nil {
		return err
	}
	return file.Commit()
}

func (f Figure) compose() (*plot.Plot, plot.Legend) {
	p, legend := plot.New(), plot.NewLegend()
	p.Title.Text, p.Title.Padding, p.Title.TextStyle.Font = f.Title, margin, sans(12)
	legend.Top, legend.Left, legend.Padding, legend.ThumbnailWidth, legend.TextStyle.Font = true, true, 4, 26, sans(10)
	p.Add(grid{})

	var xs, ys []float64
	look := -1
	for _, s := range f.Series {
		if !s.Paired || look < 0 {
			look++
		}
		s.Points = slices.DeleteFunc(slices.Clone(s.Points), func(at Point) bool { return !f.X.shows(at.X) || !f.Y.shows(at.Y) })
		for _, at := range s.Points {
			xs, ys = append(xs, at.X), append(ys, at.Y)
			if at.Low < at.High && f.Y.shows(at.High) {
				ys = append(ys, at.High)
			}
		}
		c := newCurve(s, look)
		if p.Add(c); s.Name != "" {
			legend.Add(s.Name, c)
		}
	}
	f.X.apply(&p.X, xs, 0.02)
	f.Y.apply(&p.Y, ys, 0.04)
	return p, legend
}

func (a Axis) shows(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) && (v > 0 || !a.Log) }

// apply sets up dst for the values. slack is the share of a linear range to leave
// free at each end.
func (a Axis) apply(dst *plot.Axis, values []float64, slack float64) {
	dst.Label.Text, dst.Label.Padding, dst.Label.TextStyle.Font, dst.Tick.Label.Font = a.Label, 4, sans(11), sans(10)
	dst.Padding, dst.Tick.Length, dst.Tick.Marker = 0, 5, plot.TickerFunc(linearTicks)
	if a.Log {
		dst.Scale, dst.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
	}
	if len(values) == 0 {
		values = []float64{1}
	}
	low, high := slices.Min(values), slices.Max(values)
	switch {
	case a.Min < a.Max && a.shows(a.Min):
		low, high = a.Min, a.Max
	case a.Log:
		low, high = Decades(low, high)
	case low == high:
		low, high = low-1, high+1
	default:
		low, high = low-slack*(high-low), high+slack*(high-low)
	}
	dst.Min, dst.Max = low, high
}

// Decades widens a positive range to powers of ten.
func Decades(low, high float64) (float64, float64) {
	high = math.Pow(10, math.Ceil(math.Log10(high)))
	return min(high/10, math.Pow(10, math.Floor(math.Log10(low)))), high
}
