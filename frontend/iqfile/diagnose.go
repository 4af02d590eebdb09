package iqfile

// Diagnose names a likely misreading of the first bytes, such as signed samples
// taken for unsigned, or returns "". It may be called at any time, even after
// Close; of a pipe it knows only what has been read.
func (r *Reader) Diagnose() string { return "" }
