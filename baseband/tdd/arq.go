package tdd

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/internal/matrix"
	"github.com/stsdr/stsdr/internal/segment"
)

// window is how many segments may be under way: selective repeat.
const window = 64

type piece struct {
	data       []byte
	last, held bool // held: not yet acknowledged, or not yet written
}

// An outbox cuts a stream into segments and keeps them until they are acknowledged.
type outbox struct {
	in          *bufio.Reader
	length      int
	segments    [window]piece
	first, next int // the oldest unacknowledged, and the first not yet read
	ended       bool
	starved     bool  // the input had no whole segment when it was last asked
	acked       int64 // bytes
}

func newOutbox(in io.Reader, length int) *outbox {
	return &outbox{in: bufio.NewReaderSize(in, length+1), length: length}
}

// pending returns the first segment from a sequence number on that needs sending,
// or nil.
func (o *outbox) pending(from int) (sequence int, s *piece, err error) {
	for sequence = max(from, o.first); sequence < o.next; sequence++ {
		if s = &o.segments[sequence%window]; s.held {
			return sequence, s, nil
		}
	}
	if o.ended || o.next == o.first+window {
		return 0, nil, nil
	}
	if o.next >= baseband.MaxSequence {
		return 0, nil, fmt.Errorf("the input needs more than %d frames; use longer ones", baseband.MaxSequence)
	}
	_, err = o.in.Peek(o.length + 1)
	if o.starved = errors.Is(err, os.ErrDeadlineExceeded); o.starved {
		return 0, nil, nil
	} else if err != nil && !errors.Is(err, io.EOF) {
		return 0, nil, err
	}
	s = &o.segments[o.next%window]
	s.data = matrix.Grow(s.data, o.length)
	count, last, err := segment.Read(o.in, s.data)
	s.data, s.last, s.held, o.ended = s.data[:count], last, true, last
	o.next++
	return sequence, s, err
}

// acknowledge reports whether that was news.
func (o *outbox) acknowledge(next int, beyond uint64) (progress bool) {
	for sequence := o.first; sequence < o.next; sequence++ {
		if s := &o.segments[sequence%window]; s.held && (sequence < next || beyond>>(sequence-next)&1 != 0) {
			s.held, progress = false, true
			o.acked += int64(len(s.data))
		}
	}
	for o.first < o.next && !o.segments[o.first%window].held {
		o.first++
	}
	return progress
}

func (o *outbox) done() bool { return o.ended && o.first == o.next }

// An inbox writes segments in order, each once.
type inbox struct {
	out      io.Writer
	session  uint16 // of the sender
	segments [window]piece
	next     int
	complete bool
	written  int64
}

// accept reports whether the segment was new.
func (in *inbox) accept(f *baseband.Frame) (fresh bool, err error) {
	s := &in.segments[f.Sequence%window]
	if in.complete || f.Sequence < in.next || f.Sequence >= in.next+window || s.held {
		return false, nil
	}
	s.data, s.last, s.held = append(s.data[:0], f.Payload...), f.Last, true
	for s = &in.segments[in.next%window]; s.held && !in.complete; s = &in.segments[in.next%window] {
		if _, err := in.out.Write(s.data); err != nil {
			return true, err
		}
		s.held, in.complete = false, s.last
		in.next, in.written = in.next+1, in.written+int64(len(s.data))
	}
	return true, nil
}

func (in *inbox) beyond() (bits uint64) {
	for i := range window {
		if in.segments[(in.next+i)%window].held {
			bits |= 1 << i
		}
	}
	return bits
}
