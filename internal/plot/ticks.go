package plot

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"
)

// linearTicks marks up to 11 multiples of 1, 2 or 5 times a power of ten.
func linearTicks(low, high float64) (ticks []plot.Tick) {
	least := (high - low) / 10.5
	step := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{2, 2.5, 2} {
		if step < least {
			step *= factor
		}
	}
	first := math.Ceil(low/step - 1e-9)
	for i := range int(high/step+1e-9-first) + 1 {
		value := (first + float64(i)) * step
		ticks = append(ticks, plot.Tick{Value: min(max(value, low), high), Label: fmt.Sprintf("%.8g", value)})
	}
	return ticks
}

// logTicks labels the powers of ten, and marks their multiples if there is room.
func logTicks(low, high float64) (ticks []plot.Tick) {
	first, last := int(math.Floor(math.Log10(low))), int(math.Ceil(math.Log10(high)))
	every := 1 + (last-first)/14
	for exponent := first; exponent <= last; exponent++ {
		for multiple := 1.0; multiple < 10; multiple++ {
			value, label := multiple*math.Pow10(exponent), ""
			switch {
			case value < low*(1-1e-9) || value > high*(1+1e-9) || multiple > 1 && every > 1:
				continue
			case multiple > 1 || exponent%every != 0:
			case exponent >= 0 && last <= 4:
				label = fmt.Sprint(value)
			default:
				label = fmt.Sprint("1e", exponent)
			}
			ticks = append(ticks, plot.Tick{Value: min(max(value, low), high), Label: label})
		}
	}
	return ticks
}

// grid rules a line at every tick, fainter at those without a label.
type grid struct{}

// Plot implements plot.Plotter.
func (grid) Plot(c draw.Canvas, p *plot.Plot) {
	style := func(t plot.Tick) draw.LineStyle {
		if t.IsMinor() {
			return draw.LineStyle{Color: color.Gray{Y: 238}, Width: 0.4}
		}
		return draw.LineStyle{Color: color.Gray{Y: 208}, Width: 0.5}
	}
	x, y := p.Transforms(&c)
	for _, t := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
		c.StrokeLine2(style(t), c.Min.X, y(t.Value), c.Max.X, y(t.Value))
	}
	for _, t := range p.X.Tick.Marker.Ticks(p.X.Min, p.X.Max) {
		c.StrokeLine2(style(t), x(t.Value), c.Min.Y, x(t.Value), c.Max.Y)
	}
}
