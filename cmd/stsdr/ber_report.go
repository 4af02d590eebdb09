package main

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"slices"
	"strings"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/internal/plot"
	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/stats"
	"github.com/stsdr/stsdr/internal/sweep"
)

// A berLine is one point as it is reported. What is unknown is 0, and left out.
type berLine struct {
	Type string `json:"type"`
	sweep.Code
	CSIMSE       float64 `json:"csi_mse"`
	SNR          float64 `json:"snr_db"`
	Bits         int64   `json:"bits"`
	BitErrors    int64   `json:"bit_errors"`
	BER          number  `json:"ber"`
	Low          number  `json:"ci_low"`
	High         number  `json:"ci_high"`
	Symbols      int64   `json:"symbols"`
	SymbolErrors int64   `json:"symbol_errors"`
	SER          number  `json:"ser"`
	Blocks       int64   `json:"blocks"`
	BlockErrors  int64   `json:"block_errors"`
	Theory       number  `json:"theory,omitzero"`
	TheorySER    number  `json:"theory_ser,omitzero"`
	Upper        number  `json:"upper_bound,omitzero"`
	UpperSER     number  `json:"upper_bound_ser,omitzero"`
	Lower        number  `json:"lower_bound,omitzero"`
	LowerSER     number  `json:"lower_bound_ser,omitzero"`
	Metrics      number  `json:"metrics_per_block,omitzero"`
}

func newBERLine(r sweep.Result) berLine {
	low, high := r.Interval()
	l := berLine{
		Type: "point", Code: sweep.Describe(r.Code), CSIMSE: r.CSIMSE, SNR: r.SNR,
		Bits: r.Bits, BitErrors: r.Wrong, BER: number(r.BER()), Low: number(low), High: number(high),
		Symbols: r.Symbols, SymbolErrors: r.SymbolErrors, SER: number(r.SER()), Blocks: r.Blocks, BlockErrors: r.Failed,
	}
	if r.Metrics > 0 {
		l.Metrics = number(r.MetricsPerBlock())
	}
	switch p := r.Predict(); p.Kind {
	case codes.Exact:
		l.Theory, l.TheorySER = number(p.BER), number(p.SER)
	case codes.UpperBound:
		l.Upper, l.UpperSER = number(p.BER), number(p.SER)
	case codes.LowerBound:
		l.Lower, l.LowerSER = number(p.BER), number(p.SER)
	}
	return l
}

// label names the code with the choices that it has.
func (l berLine) label() string {
	words := []string{fmt.Sprintf("%s %d×%d %s", l.Name, l.Tx, l.Rx, l.Mod)}
	d, _ := catalog.Find(l.Name)
	if l.Variant != "" {
		words = append(words, d.VariantKind+" "+l.Variant)
	}
	if len(d.Detectors) > 1 {
		words = append(words, l.Detector)
	}
	if d.FastFading {
		words = append(words, l.Fading+" fading")
	}
	return strings.Join(words, ", ")
}

// ifKnown formats a number that is not 0.
func ifKnown(format string, n number) string {
	if n == 0 {
		return ""
	}
	return n.format(format)
}

func theoryCell(exact, upper, lower number) string {
	return cmp.Or(ifKnown("%.3e", exact), ifKnown("≤ %.3e", upper), ifKnown("≥ %.3e", lower), "-")
}

// A berReport has the lines of each code.
type berReport [][]berLine

func newBERReport(results []sweep.Result) (report berReport) {
	for i, r := range results {
		if i == 0 || r.Code != results[i-1].Code {
			report = append(report, nil)
		}
		report[len(report)-1] = append(report[len(report)-1], newBERLine(r))
	}
	return report
}

// conditions describes what all codes share.
func (r berReport) conditions() string {
	if len(r) > 0 && r[0][0].CSIMSE > 0 {
		return fmt.Sprintf("Rayleigh fading, CSI error of variance %g", r[0][0].CSIMSE)
	}
	return "Rayleigh fading, perfect CSI"
}

func (r berReport) print(j job) {
	if j.json {
		for _, l := range slices.Concat(r...) {
			j.object(l)
		}
		return
	}
	for i, lines := range r {
		if i > 0 {
			j.printf("\n")
		}
		j.printf("%s; %s\n", lines[0].label(), r.conditions())
		rows := [][]string{{"SNR dB", "bits", "errors", "BER", fmt.Sprintf("%g%% interval", 100*stats.Confidence), "theory", "SER", "theory"}}
		if lines[0].Metrics > 0 {
			rows[0] = append(rows[0], "metrics/block")
		}
		for _, l := range lines {
			row := []string{
				fmt.Sprint(l.SNR), fmt.Sprint(l.Bits), fmt.Sprint(l.BitErrors), l.BER.format("%.3e"), fmt.Sprintf("%.3e to %.3e", l.Low, l.High),
				theoryCell(l.Theory, l.Upper, l.Lower), l.SER.format("%.3e"), theoryCell(l.TheorySER, l.UpperSER, l.LowerSER), l.Metrics.format("%.1f"),
			}
			rows = append(rows, row[:len(rows[0])])
		}
		j.table(rows)
	}
}

func (r berReport) saveCSV(path string) error {
	rows := [][]string{strings.Fields(`code tx rx mod variant detector fading csi_mse snr_db bits bit_errors ber ci_low ci_high
		symbols symbol_errors ser blocks block_errors
		theory theory_ser upper_bound upper_bound_ser lower_bound lower_bound_ser metrics_per_block`)}
	for _, l := range slices.Concat(r...) {
		var row []string
		for _, value := range []any{
			l.Name, l.Tx, l.Rx, l.Mod, l.Variant, l.Detector, l.Fading, l.CSIMSE, l.SNR, l.Bits, l.BitErrors, l.BER, l.Low, l.High,
			l.Symbols, l.SymbolErrors, l.SER, l.Blocks, l.BlockErrors,
		} {
			if n, ok := value.(number); ok {
				value = n.format("%.8g")
			}
			row = append(row, fmt.Sprint(value))
		}
		for _, n := range []number{l.Theory, l.TheorySER, l.Upper, l.UpperSER, l.Lower, l.LowerSER, l.Metrics} {
			row = append(row, ifKnown("%.8g", n))
		}
		rows = append(rows, row)
	}
	var text bytes.Buffer
	if err := csv.NewWriter(&text).WriteAll(rows); err != nil {
		return err
	}
	return safefile.WriteFile(path, text.Bytes())
}

// figure leaves out the points without errors. Its axis is that of the
// measurements, which theory may leave.
func (r berReport) figure() plot.Figure {
	f := plot.Figure{Title: r.conditions(), X: plot.Axis{Label: "SNR (dB)"}, Y: plot.Axis{Label: "Bit error rate", Log: true}}
	var seen []float64
	for _, lines := range r {
		measured := plot.Series{Name: lines[0].label(), Style: plot.Markers}
		theory := plot.Series{Name: "theory", Style: plot.Dashed, Paired: true}
		for _, l := range lines {
			measured.Points = append(measured.Points, plot.Point{X: l.SNR, Y: float64(l.BER), Low: float64(l.Low), High: float64(l.High)})
			if l.BitErrors > 0 {
				seen = append(seen, float64(l.BER), float64(l.High))
			}
			if predicted := cmp.Or(l.Theory, l.Upper, l.Lower); predicted > 0 {
				theory.Points = append(theory.Points, plot.Point{X: l.SNR, Y: float64(predicted)})
			}
		}
		switch l := lines[0]; {
		case l.Upper > 0:
			theory.Name, theory.Style = string(codes.UpperBound), plot.Dotted
		case l.Lower > 0:
			theory.Name, theory.Style = string(codes.LowerBound), plot.Dotted
		}
		if lines[0].Theory == 0 {
			measured.Style = plot.Measured
		}
		if f.Series = append(f.Series, measured); len(theory.Points) > 0 {
			f.Series = append(f.Series, theory)
		}
	}
	if len(seen) > 0 {
		f.Y.Min, f.Y.Max = plot.Decades(slices.Min(seen), slices.Max(seen))
	}
	return f
}
