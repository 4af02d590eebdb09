package wav

import (
	"bytes"
	"io"
	"testing"

	"github.com/stsdr/stsdr/frontend/iqfile/internal/sample"
)

// The offsets are those of EBU Tech 3306.
func TestRF64BeyondFourGiB(t *testing.T) {
	h := Header{Type: sample.CS16, Channels: 2, Rate: 8e6, Size: 1 << 31}
	small := h.Marshal()
	h.Size = 5 << 30
	large := h.Marshal()
	if string(small[:4]) != "RIFF" || len(small) != len(large) {
		t.Errorf("a small file begins with %q, and has a header of %d bytes, not %d", small[:4], len(small), len(large))
	}
	if string(large[:20]) != "RF64\xff\xff\xff\xffWAVEds64\x1c\x00\x00\x00" || !bytes.HasSuffix(large, []byte("data\xff\xff\xff\xff")) {
		t.Errorf("the header is %q", large)
	}
	for at, want := range map[int]int64{20: int64(len(large)) - 8 + 5<<30, 28: 5 << 30, 36: 5 << 28} {
		if got := int64(le.Uint64(large[at:])); got != want {
			t.Errorf("%d at offset %d, want %d", got, at, want)
		}
	}
}

func FuzzPipe(f *testing.F) {
	for _, size := range []int64{-1, 0, 3, 5 << 30} {
		h := Header{Type: sample.CU8, Channels: 1, Rate: 1, Freq: 1, Size: size}
		f.Add(append(h.Marshal(), "123\x00LIST\x00\x00\x00\x00"...))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		r := bytes.NewReader(data)
		h, err := ReadHeader(r)
		if err != nil {
			return
		}
		got, err := io.ReadAll(h.Samples(r))
		if !bytes.HasPrefix(data[h.Offset:], got) || err == nil && int64(len(got)) < h.Size && !h.placeholder() {
			t.Fatalf("got %q for %d bytes at %d", got, h.Size, h.Offset)
		}
	})
}
