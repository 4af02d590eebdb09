package transfer

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/internal/property"
)

func TestRangesAgreeWithASet(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		var set ranges
		var have [21]bool
		for _, frame := range rapid.SliceOf(rapid.IntRange(0, 20)).Draw(t, "frames") {
			if set.add(frame) == have[frame] {
				t.Fatalf("wrong about whether %d is new", frame)
			}
			have[frame] = true
		}
		gaps := set.gaps(20)
		for frame, want := range have {
			if slices.ContainsFunc(gaps, func(r Range) bool { return r.First <= frame && frame <= r.Last }) == want {
				t.Fatalf("frame %d, gaps %v", frame, gaps)
			}
		}
	})
}

type memoryFile []byte

func (m *memoryFile) WriteAt(p []byte, at int64) (int, error) {
	*m = append(*m, bytes.Repeat([]byte("."), max(0, int(at)+len(p)-len(*m)))...)
	return copy((*m)[at:], p), nil
}

func TestAssembler(t *testing.T) {
	frame := func(stream uint16, sequence int, payload string) baseband.Frame {
		h := baseband.Header{Stream: stream, Sequence: sequence, Length: len(payload), Last: len(payload) < 2}
		return baseband.Frame{Header: h, Payload: []byte(payload)}
	}
	a, b, c, x := frame(1, 0, "aa"), frame(1, 1, "bb"), frame(1, 2, "c"), frame(2, 0, "x")
	damaged := c
	damaged.Err = baseband.ErrChecksum
	for name, test := range map[string]struct {
		frames              []baseband.Frame
		file, pipe, missing string
	}{
		"whole":        {[]baseband.Frame{a, b, c}, "aabbc", "aabbc", "[[]] true"},
		"hole":         {[]baseband.Frame{a, c}, "aa..c", "aac", "[[1]] false"},
		"no end":       {[]baseband.Frame{b}, "..bb", "bb", "[[0 2 to the end]] false"},
		"damaged end":  {[]baseband.Frame{a, damaged}, "aa", "aa", "[[1-2]] false"},
		"repeat fills": {[]baseband.Frame{a, c, a, b, c}, "aabbc", "aac", "[[]] true"},
		"two files":    {[]baseband.Frame{a, b, c, x, a}, "aabbcx", "aabbcx", "[[] []] true"},
		"no overlap":   {[]baseband.Frame{a, x, b}, "aax", "aax", "[[1 to the end] []] false"},
		"nothing":      {nil, "", "", "[] false"},
	} {
		var file memoryFile
		var pipe bytes.Buffer
		toFile, toPipe := Assembler{File: &file}, Assembler{Pipe: &pipe}
		for _, f := range test.frames {
			if toFile.Add(&f) != nil || toPipe.Add(&f) != nil {
				t.Fatal("write failed")
			}
		}
		if missing := fmt.Sprint(toFile.Missing()); string(file) != test.file || pipe.String() != test.pipe || missing != test.missing {
			t.Errorf("%s: file %q, pipe %q, missing %s", name, file, pipe.String(), missing)
		}
		if _, whole := toPipe.Missing(); whole && test.pipe != test.file {
			t.Errorf("%s: the pipe lacks frames, but counts as whole", name)
		}
	}
}
