package tdd

import (
	"encoding/binary"
	"math/rand/v2"
)

// TestPayload appends the payload of a test frame, which follows from the frame's
// header alone: its Stream, Sequence and Length.
func TestPayload(dst []byte, stream uint16, sequence, length int) []byte {
	var random rand.PCG
	random.Seed(uint64(stream), uint64(sequence))
	end := len(dst) + length
	for len(dst) < end {
		dst = binary.LittleEndian.AppendUint64(dst, random.Uint64())
	}
	return dst[:end]
}
