package iqfile

import "github.com/stsdr/stsdr/internal/safefile"

// An output encodes one file or pipe.
type output struct {
	layout
	file     *safefile.File
	checksum *checksum // nil if there is to be none
	size     int64     // bytes of samples written
	pending  []byte    // encoded, and not yet written
	scratch  []complex64
}

// room is the number of samples per channel that encode can take.
func (out *output) room() int {
	return min((cap(out.pending)-len(out.pending))/out.step(), len(out.scratch)/out.channels)
}

// encode appends n samples from src[channel][at:] to the pending bytes.
func (out *output) encode(src [][]complex64, at, n int) (clipped int) {
	mixed := src[0][at : at+n]
	if stride := out.channels; stride > 1 {
		mixed = out.scratch[:n*stride]
		for channel := range stride {
			for i, v := range src[channel][at : at+n] {
				mixed[i*stride+channel] = v
			}
		}
	}
	start := len(out.pending)
	out.pending = out.pending[:start+n*out.step()]
	return out.samples.Encode(out.pending[start:], mixed)
}

func (out *output) flush() error {
	if len(out.pending) == 0 {
		return nil
	}
	_, err := out.file.Write(out.pending)
	if out.checksum != nil {
		_, _ = out.checksum.Write(out.pending)
	}
	out.size += int64(len(out.pending))
	out.pending = out.pending[:0]
	return err
}

// frame replaces the file's header, and appends what follows the samples.
func (out *output) frame(header, trailer []byte) error {
	if _, err := out.file.Write(trailer); err != nil {
		return err
	}
	_, err := out.file.WriteAt(header, 0)
	return err
}
