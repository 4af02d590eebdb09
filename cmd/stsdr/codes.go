package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
)

func codesCommand() *cobra.Command {
	return newCommand("codes", "List the space-time codes and their choices", "  stsdr codes\n  stsdr codes --json", listCodes)
}

// A codeEntry describes a code. Its sizes are those of the defaults.
type codeEntry struct {
	Type        string   `json:"type"`
	Name        string   `json:"code"`
	Summary     string   `json:"summary"`
	TxMin       int      `json:"tx_min"`
	TxMax       int      `json:"tx_max"`
	RxMin       int      `json:"rx_min"`
	RxMax       int      `json:"rx_max"`
	CSI         string   `json:"csi"`
	Symbols     int      `json:"symbols"`
	Slots       int      `json:"slots"` // on all lanes of a block together
	Rate        number   `json:"rate"`
	Detectors   []string `json:"detectors"`
	Mods        []string `json:"mods"`
	Mix         bool     `json:"mod_per_symbol"`
	FastFading  bool     `json:"fast_fading"`
	VariantKind string   `json:"variant_flag,omitempty"`
	Variants    []string `json:"variants,omitempty"`
}

func modNames(mods []codes.Modulation) (names []string) {
	if mods == nil {
		mods = codes.Modulations()
	}
	for _, mod := range mods {
		names = append(names, mod.String())
	}
	return names
}

func newCodeEntry(d codes.Definition) (codeEntry, error) {
	code, err := d.New(codes.Spec{})
	if err != nil {
		return codeEntry{}, err
	}
	shape := code.Shape()
	symbols, slots := len(shape.Symbols), shape.Slots*shape.Span
	return codeEntry{
		"code", d.Name, d.Summary, d.Tx.Min, d.Tx.Max, d.Rx.Min, d.Rx.Max, shape.CSI.String(),
		symbols, slots, number(symbols) / number(slots), d.Detectors, modNames(d.Mods),
		d.MixSymbols > 1, d.FastFading, d.VariantKind, d.Variants,
	}, nil
}

func listCodes(j job) error {
	rows := [][]string{{"code", "TX", "RX", "CSI at", "rate", "detectors", "what it is"}}
	var choices sharedChoices
	for _, d := range catalog.All() {
		e, err := newCodeEntry(d)
		if err != nil {
			return err
		}
		if j.json {
			j.object(e)
			continue
		}
		rows = append(rows, []string{
			e.Name, d.Tx.String(), d.Rx.String(), e.CSI, fmt.Sprint(e.Symbols, "/", e.Slots), strings.Join(e.Detectors, " "), e.Summary,
		})
		if d.Mods != nil {
			choices.add("--mod "+strings.Join(e.Mods, " "), e.Name)
		}
		if e.Variants != nil {
			choices.add("--"+e.VariantKind+" "+abridge(e.Variants), e.Name)
		}
		if e.FastFading {
			choices.add("--fading block fast", e.Name)
		}
	}
	if !j.json {
		j.table(rows)
		j.printf("\nThe rate is symbols/slots. Of any choice, the first is the default.\n\n")
		j.table(slices.Concat([][]string{{"--mod " + strings.Join(modNames(nil), " "), "unless listed below"}}, choices))
	}
	return nil
}

// sharedChoices are rows of a choice and the codes that have it.
type sharedChoices [][]string

func (c *sharedChoices) add(choice, code string) {
	if i := slices.IndexFunc(*c, func(row []string) bool { return row[0] == choice }); i >= 0 {
		(*c)[i][1] += ", " + code
		return
	}
	*c = append(*c, []string{choice, code})
}

func abridge(list []string) string {
	if len(list) <= 8 {
		return strings.Join(list, " ")
	}
	return fmt.Sprintf("%s … %s (%d in all)", strings.Join(list[:3], " "), list[len(list)-1], len(list))
}
