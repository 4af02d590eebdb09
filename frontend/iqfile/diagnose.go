package iqfile

import (
	"fmt"

	"github.com/stsdr/stsdr/frontend/iqfile/internal/sample"
)

const (
	evidenceBytes = 64 << 10
	evidenceAlign = 24 // a multiple of every number's width
)

// evidence is a file's first bytes after any opening silence.
type evidence []byte

// add takes the bytes that begin at the given offset.
func (e *evidence) add(data []byte, offset int64) {
	if len(*e) == 0 {
		zeros := 0
		for zeros < len(data) && data[zeros] == 0 {
			zeros++
		}
		if zeros == len(data) {
			return
		}
		*e, data = (*e)[:(offset+int64(zeros))%evidenceAlign], data[zeros:]
	}
	*e = append(*e, data[:min(len(data), cap(*e)-len(*e))]...)
}

// Diagnose names a likely misreading of the first bytes, such as signed samples
// taken for unsigned, or returns "". It knows the bytes that have been read, even
// after Close, and looks ahead in a file of which none have.
func (r *Reader) Diagnose() string {
	for _, in := range r.inputs {
		if in.done == 0 && in.length > 0 && r.err == nil {
			_, _ = in.bytes.Peek(bufferBytes) // Read will meet any error again
		}
		if better, suspect := sample.Guess(in.samples, in.evidence); suspect {
			text := fmt.Sprintf("%s is read as %s, but looks like %s", in.name, in.samples, misreading(in.samples, better))
			if better.Known() {
				text += "; try the format " + better.String()
			}
			return text
		}
	}
	return ""
}

func misreading(as, is sample.Type) string {
	switch {
	case !is.Known() || as.Kind == sample.Float && is.Kind != sample.Float:
		return "integers read as floats"
	case as.Kind != sample.Float && is.Kind == sample.Float:
		return "floats read as integers"
	case as.Width != is.Width:
		return fmt.Sprintf("%d bits read as %d", 8*is.Width, 8*as.Width)
	case as.BigEndian != is.BigEndian:
		return "samples in the other byte order"
	case is.Kind == sample.Signed:
		return "signed samples read as unsigned"
	}
	return "unsigned samples read as signed, or a signal that is clipped throughout"
}
