package plot

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Okabe and Ito's colours, which stay apart in colour blindness, without the
// yellow. There is one shape fewer, so pairs repeat only after 42 curves.
var (
	colours = []color.RGBA{
		{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
	}
	shapes = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{},
	}
	dashes = map[Style][]vg.Length{Dashed: {5, 3}, Dotted: {1.2, 2.4}}
)

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// A curve draws a series, on the axes and in the legend.
type curve struct {
	Series
	line   draw.LineStyle
	marker draw.GlyphStyle
}

func newCurve(s Series, look int) curve {
	colour := colours[look%len(colours)]
	c := curve{Series: s, line: draw.LineStyle{Color: colour, Width: 1.2, Dashes: dashes[s.Style]}}
	if s.Style == Measured || s.Style == Markers {
		c.marker = draw.GlyphStyle{Color: colour, Radius: 3, Shape: shapes[look%len(shapes)]}
	}
	return c
}

// Plot implements plot.Plotter.
func (c curve) Plot(canvas draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&canvas)
	path := make([]vg.Point, len(c.Points))
	for i, at := range c.Points {
		path[i] = vg.Point{X: x(at.X), Y: y(at.Y)}
		if at.X < p.X.Min || at.X > p.X.Max || at.Y < p.Y.Min || at.Y > p.Y.Max {
			continue
		}
		if at.Low < at.High {
			const half = 2.5 // of a cap's width
			bar := draw.LineStyle{Color: c.line.Color, Width: 0.7}
			middle, low, high := path[i].X, y(max(at.Low, p.Y.Min)), y(min(at.High, p.Y.Max))
			canvas.StrokeLine2(bar, middle, low, middle, high)
			canvas.StrokeLine2(bar, middle-half, low, middle+half, low)
			canvas.StrokeLine2(bar, middle-half, high, middle+half, high)
		}
		canvas.DrawGlyphNoClip(c.marker, path[i])
	}
	if c.Style != Markers {
		canvas.StrokeLines(c.line, canvas.ClipLinesXY(path)...)
	}
}

// Thumbnail implements plot.Thumbnailer.
func (c curve) Thumbnail(canvas *draw.Canvas) {
	middle := canvas.Center()
	if c.Style != Markers {
		canvas.StrokeLine2(c.line, canvas.Min.X, middle.Y, canvas.Max.X, middle.Y)
	}
	canvas.DrawGlyphNoClip(c.marker, middle)
}
