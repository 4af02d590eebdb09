package transfer

import (
	"bufio"
	"context"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/internal/segment"
)

// A Sender cuts a file into frames.
type Sender struct {
	Header baseband.Header // its Code and FEC are used, and Stream as a salt
	Length int             // of each payload but the last
	Gap    int             // samples of silence between frames
	CSI    *baseband.CSI

	OnFrame func() // if set, is called after each

	Frames int // sent so far
	Bytes  int64
}

// Send writes all of in.
func (s *Sender) Send(ctx context.Context, tx *baseband.Transmitter, in io.Reader) error {
	stream, payload := bufio.NewReaderSize(in, 1<<16), make([]byte, s.Length)
	for h := s.Header; !h.Last; h.Sequence++ {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if h.Sequence > baseband.MaxSequence {
			return fmt.Errorf("the input needs more than %d frames; use longer ones", baseband.MaxSequence)
		}
		length, last, err := segment.Read(stream, payload)
		if err != nil {
			return err
		}
		if h.Last = last; h.Sequence == 0 { // the same file gives the same recording
			h.Stream ^= uint16(crc32.Update(uint32(s.Length), crc32.IEEETable, payload[:length]))
		} else if err := tx.Pause(s.Gap); err != nil {
			return err
		}
		if err := tx.Send(h, payload[:length], s.CSI); err != nil {
			return err
		}
		s.Frames, s.Bytes = s.Frames+1, s.Bytes+int64(length)
		if s.OnFrame != nil {
			s.OnFrame()
		}
	}
	return nil
}
