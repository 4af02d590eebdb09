package wav

import (
	"math"
	"slices"

	"github.com/stsdr/stsdr/frontend/iqfile/internal/sample"
)

// Holds reports whether WAV can store numbers of type t.
func Holds(t sample.Type) bool { return !t.BigEndian && (t.Kind == sample.Unsigned) == (t.Width == 1) }

// Marshal returns what precedes Size bytes of samples. Its length does not
// depend on Size: a JUNK chunk keeps the place of RF64's ds64.
func (h *Header) Marshal() []byte {
	frame, tag := h.Channels*h.Type.Width, uint16(tagPCM)
	if h.Type.Kind == sample.Float {
		tag = tagFloat
	}
	rate := math.Round(h.Rate)
	format := le.AppendUint16(le.AppendUint16(nil, tag), uint16(h.Channels))
	format = le.AppendUint32(le.AppendUint32(format, uint32(rate)), uint32(min(rate*float64(frame), math.MaxUint32)))
	format = le.AppendUint16(le.AppendUint16(format, uint16(frame)), uint16(8*h.Type.Width))
	if tag == tagFloat {
		format = le.AppendUint16(format, 0) // no extension
	}
	chunks := chunk("fmt ", format)
	if h.Freq > 0 && h.Freq <= math.MaxUint32 {
		auxi := make([]byte, 164)
		le.PutUint32(auxi[auxiFreqAt:], uint32(math.Round(h.Freq)))
		le.PutUint32(auxi[auxiFreqAt+4:], uint32(rate))
		chunks = append(chunks, chunk("auxi", auxi)...)
	}
	// Some readers do not expect the byte that pads a chunk of odd length.
	chunks = append(chunks, chunk(metadataID, slices.Concat(h.Metadata, []byte("\n")[:len(h.Metadata)&1]))...)

	const ds64Size = 28
	magic, first, ds64 := "RIFF", "JUNK", make([]byte, ds64Size)
	riffSize, dataSize := int64(4+8+ds64Size+len(chunks)+8)+h.Size+h.Size&1, h.Size
	if riffSize >= math.MaxUint32 {
		magic, first = "RF64", "ds64"
		for i, size := range []int64{riffSize, h.Size, h.Size / int64(frame)} {
			le.PutUint64(ds64[8*i:], uint64(size))
		}
	}
	if riffSize >= math.MaxUint32 || h.Size < 0 {
		riffSize, dataSize = math.MaxUint32, math.MaxUint32
	}
	return slices.Concat(le.AppendUint32([]byte(magic), uint32(riffSize)), []byte("WAVE"),
		chunk(first, ds64), chunks, le.AppendUint32([]byte("data"), uint32(dataSize)))
}

func chunk(id string, body []byte) []byte {
	return append(le.AppendUint32([]byte(id), uint32(len(body))), body...)
}
