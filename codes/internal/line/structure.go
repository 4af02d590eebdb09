package line

import (
	"fmt"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/design"
)

// The combiners of Table 4's matrices a to d, at type 1.
var matrices = [...][2]string{
	{"r11* + r22", "r21* - r12"},
	{"r11* - r22", "r21* + r12"},
	{"r11* + r22", "-r21* + r12"},
	{"-r11* + r22", "r21* + r12"},
}

const structureTypes = 16

// structure returns a table of Table 4. The bits of kind, the type less 1, say
// from the lowest: conjugate x1, conjugate x2, conjugate the matrix, negate it.
func structure(matrix, kind int) design.Table {
	table := design.Parse(matrices[matrix][:]...)
	for i := range table.Terms {
		term := &table.Terms[i]
		if (kind>>term.Symbol^kind>>2)&1 != 0 {
			term.Conj = !term.Conj
		}
		if kind>>3 != 0 {
			term.Sign = -term.Sign
		}
	}
	return table
}

// defineC1 lists a2, the structure of (13) and (16), and then the rest in order.
func defineC1() codes.Definition {
	const usual = "a2"
	d := define("stlc", "Space-time line code C1, rate 1", design.C1, "")
	d.VariantKind, d.Variants = "structure", []string{usual}
	tables := map[string]design.Table{}
	for matrix := range matrices {
		for kind := range structureTypes {
			name := fmt.Sprintf("%c%d", 'a'+matrix, kind+1)
			tables[name] = structure(matrix, kind)
			if name != usual {
				d.Variants = append(d.Variants, name)
			}
		}
	}
	d.Build = func(s codes.Spec) codes.Code { return newCode(tables[s.Variant], s) }
	return d
}
