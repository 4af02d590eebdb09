package main

import (
	"fmt"
	"strings"

	"github.com/stsdr/stsdr/internal/reproduce"
)

type figureLine struct {
	Type    string   `json:"type"`
	ID      string   `json:"figure"`
	Title   string   `json:"title"`
	DOI     string   `json:"doi"`
	Notes   []string `json:"notes,omitempty"`
	Picture string   `json:"picture,omitempty"`
	Data    string   `json:"data,omitempty"`
}

type claimLine struct {
	Type     string            `json:"type"`
	Figure   string            `json:"figure"`
	Claim    string            `json:"claim"`
	Unit     string            `json:"unit"`
	Min      number            `json:"paper_min"`
	Max      number            `json:"paper_max"`
	Measured number            `json:"measured"`
	Low      number            `json:"ci_low"`
	High     number            `json:"ci_high"`
	Source   string            `json:"source"`
	Verdict  reproduce.Verdict `json:"verdict"`
}

func newFigureLine(f reproduce.Figure, picture, data string) figureLine {
	return figureLine{"figure", f.ID, f.Title, f.Paper.DOI, f.Notes, picture, data}
}

func printPaper(j job, p reproduce.Paper) { j.printf("== %s, doi:%s\n", p.Title, p.DOI) }

func listFigures(j job, figures []reproduce.Figure) {
	for i, f := range figures {
		if j.json {
			j.object(newFigureLine(f, "", ""))
			continue
		}
		if i == 0 || f.Paper != figures[i-1].Paper {
			printPaper(j, f.Paper)
		}
		j.printf("%-10s %s\n", f.ID, f.Title)
	}
}

// A claimReport prints each figure's findings as they come.
type claimReport struct {
	job
	paper    reproduce.Paper
	verdicts map[reproduce.Verdict]int
}

func (r *claimReport) add(result reproduce.Result, picture, data string) {
	for _, f := range result.Findings {
		r.verdicts[f.Verdict]++
	}
	if r.json {
		r.object(newFigureLine(result.Figure, picture, data))
		for _, f := range result.Findings {
			x, e := f.Expected, f.Measured
			r.object(claimLine{
				"claim", result.ID, f.Claim, x.Unit, number(x.Min), number(x.Max),
				number(e.Value), number(e.Low), number(e.High), e.Source.String(), f.Verdict,
			})
		}
		return
	}
	if r.paper != result.Paper {
		r.paper = result.Paper
		printPaper(r.job, r.paper)
		r.printf("\n")
	}
	r.printf("%s: %s (%s)\n", result.ID, result.Title, picture)
	for _, note := range result.Notes {
		r.printf("  Note: %s\n", note)
	}
	rows := [][]string{{"  claim", "paper", "measured (95%)", "from", "verdict"}}
	for _, f := range result.Findings {
		stated := strings.TrimSpace(f.Expected.Stated + " " + f.Expected.Unit)
		rows = append(rows, []string{"  " + f.Claim, stated, formatEstimate(f.Measured), f.Measured.Source.String(), string(f.Verdict)})
	}
	r.table(rows)
	r.printf("\n")
}

func formatEstimate(e reproduce.Estimate) string {
	text := func(x float64) string { return strings.Replace(fmt.Sprintf("%.2f", x), "-0.00", "0.00", 1) }
	switch low, high := number(e.Low), number(e.High); {
	case low.missing() && high.missing():
		return "-"
	case low == high:
		return text(e.Value)
	case high.missing():
		return "above " + text(e.Low)
	case low.missing():
		return "below " + text(e.High)
	case number(e.Value).missing():
		return text(e.Low) + " to " + text(e.High)
	}
	return fmt.Sprintf("%s (%s to %s)", text(e.Value), text(e.Low), text(e.High))
}

func (r *claimReport) summarize(figures int, quick bool, seed uint64) {
	holds, fails, open := r.verdicts[reproduce.Holds], r.verdicts[reproduce.Fails], r.verdicts[reproduce.Unresolved]
	if r.json {
		r.object(map[string]any{
			"type": "summary", "figures": figures, "quick": quick, "seed": seed, "holds": holds, "does_not_hold": fails, "not_resolved": open,
		})
		return
	}
	r.printf("%s, %s: %d hold, %d do not hold, %d not resolved at this effort\n",
		plural(figures, "figure"), plural(holds+fails+open, "claim"), holds, fails, open)
}
