// Package matrix defines the batch of small matrices that the radio's stages pass on.
package matrix

// A Batch holds one complex matrix for each lane. Element (r, c) of all lanes
// is one slice, and those slices follow each other column by column.
type Batch struct {
	Rows, Cols, Lanes int
	Data              []complex64
}

// NewBatch returns a batch of zeros.
func NewBatch(rows, cols, lanes int) Batch {
	return Batch{rows, cols, lanes, make([]complex64, rows*cols*lanes)}
}

// Resize gives b another size, allocating only if it never was that large.
// The contents are left undefined.
func (b *Batch) Resize(rows, cols, lanes int) {
	*b = Batch{rows, cols, lanes, Grow(b.Data, rows*cols*lanes)}
}

// Set makes b a copy of src.
func (b *Batch) Set(src Batch) {
	b.Resize(src.Rows, src.Cols, src.Lanes)
	copy(b.Data, src.Data)
}

// SetTransposed makes b a copy of src with rows and columns exchanged.
func (b *Batch) SetTransposed(src Batch) {
	b.Resize(src.Cols, src.Rows, src.Lanes)
	for row := range src.Rows {
		for col := range src.Cols {
			copy(b.At(col, row), src.At(row, col))
		}
	}
}

// Offset returns where element (row, col) starts in Data.
func (b Batch) Offset(row, col int) int { return (col*b.Rows + row) * b.Lanes }

// At returns element (row, col) of every lane.
func (b Batch) At(row, col int) []complex64 {
	start := b.Offset(row, col)
	return b.Data[start : start+b.Lanes : start+b.Lanes]
}

// Columns returns count columns from first on, sharing b's data.
func (b Batch) Columns(first, count int) Batch {
	return Batch{b.Rows, count, b.Lanes, b.Data[b.Offset(0, first):b.Offset(0, first+count)]}
}
