// Package vec holds the vector kernels of the hot path.
//
// A kernel takes its length from its first slice unless it says otherwise; the
// others must be at least as long. An output may be the very same slice as an
// input of its type, but may not overlap it otherwise. Nothing allocates.
//
// With AVX2 and FMA a kernel hands its whole vectors to assembly and finishes in
// plain Go. On other processors, or with STSDR_SIMD=off in the environment, the
// Go code does it all. The two differ only in the rounding of sums and products.
package vec

//go:generate go run -C avo . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -other ../kernels_other.go -pkg vec
