package codes

import "github.com/stsdr/stsdr/internal/matrix"

// A Batch holds one complex matrix of Rows × Cols for each of its Lanes.
// At(row, col) is that element of all lanes, as one slice of Data, and those
// slices follow each other column by column.
type Batch = matrix.Batch

// NewBatch returns a batch of zeros.
func NewBatch(rows, cols, lanes int) Batch { return matrix.NewBatch(rows, cols, lanes) }
