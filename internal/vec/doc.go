// Package vec holds the vector kernels of the hot path.
//
// A kernel takes its length from its first slice unless it says otherwise; the
// others must be at least as long. An output may be the very same slice as an
// input of its type, but may not overlap it otherwise. Nothing allocates.
package vec
