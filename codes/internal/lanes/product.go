package lanes

import (
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/vec"
)

// A Product multiplies matrices, whose inner size is at most codes.MaxAntennas.
type Product struct{ terms [codes.MaxAntennas]vec.Term }

// Set sets dst to a·b in each lane.
func (p *Product) Set(dst, a, b codes.Batch) {
	terms := p.terms[:a.Cols]
	for col := range b.Cols {
		for row := range a.Rows {
			for k := range terms {
				terms[k] = vec.Term{W: a.Offset(row, k), X: b.Offset(k, col)}
			}
			vec.Combine(dst.At(row, col), a.Data, b.Data, terms)
		}
	}
}
