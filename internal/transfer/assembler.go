package transfer

import (
	"io"

	"github.com/stsdr/stsdr/baseband"
)

// An Assembler puts received frames back together. Different transmissions in one
// recording follow each other in the output, and repeats of one are merged.
type Assembler struct {
	// Set one of these, or neither to keep count only. File gets each frame at its
	// place, with zeros for those missing. Pipe gets the good frames in order, and
	// so cannot take one that comes late.
	File io.WriterAt
	Pipe io.Writer

	streams []*stream
	byID    map[uint16]*stream
	end     int64 // of the output so far
}

type stream struct {
	start  int64 // in the output
	length int   // of all payloads but the last; 0 until one is seen
	last   int
	have   ranges
}

// Add takes a frame with a sound header. Even a damaged one tells of its stream.
func (a *Assembler) Add(f *baseband.Frame) error {
	s := a.byID[f.Stream]
	if s == nil || !s.admits(f) {
		if s = (&stream{start: a.end, last: Unknown}); a.byID == nil {
			a.byID = map[uint16]*stream{}
		}
		a.byID[f.Stream], a.streams = s, append(a.streams, s)
	}
	if f.Last {
		s.last = f.Sequence
	} else {
		s.length = f.Length
	}
	if f.Err != nil || !a.placeable(s, f) || !s.have.add(f.Sequence) {
		return nil
	}
	at := s.start + int64(f.Sequence)*int64(s.length)
	a.end = max(a.end, at+int64(f.Length))
	var err error
	switch {
	case a.File != nil:
		_, err = a.File.WriteAt(f.Payload, at)
	case a.Pipe != nil:
		_, err = a.Pipe.Write(f.Payload)
	}
	return err
}

// admits reports whether the frame agrees with what is known of the stream.
func (s *stream) admits(f *baseband.Frame) bool {
	if f.Last {
		return s.last == f.Sequence || s.last == Unknown && (len(s.have) == 0 || s.have[len(s.have)-1].Last < f.Sequence)
	}
	return (s.length == 0 || s.length == f.Length) && (s.last == Unknown || f.Sequence < s.last)
}

func (a *Assembler) placeable(s *stream, f *baseband.Frame) bool {
	newest := s == a.streams[len(a.streams)-1]
	ahead := len(s.have) == 0 || f.Sequence > s.have[len(s.have)-1].Last
	switch {
	case a.Pipe != nil:
		return newest && ahead
	case a.File != nil: // its place must be known, and not be the next stream's
		return (s.length > 0 || f.Sequence == 0) && (newest || !ahead)
	}
	return true
}

// Whole reports whether there is a transmission, and none lacks a frame.
func (a *Assembler) Whole() bool {
	for _, s := range a.streams {
		if len(s.have) != 1 || s.have[0] != (Range{0, s.last}) {
			return false
		}
	}
	return len(a.streams) > 0
}

// Missing returns the frames that each transmission lacks, and Whole.
func (a *Assembler) Missing() (missing [][]Range, whole bool) {
	for _, s := range a.streams {
		missing = append(missing, s.have.gaps(s.last))
	}
	return missing, a.Whole()
}
