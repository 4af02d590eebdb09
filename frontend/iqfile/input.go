package iqfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/stsdr/stsdr/frontend/iqfile/internal/sample"
	"github.com/stsdr/stsdr/internal/vec"
)

// An input decodes one file or pipe.
type input struct {
	*payload
	bytes   *bufio.Reader
	length  int64 // whole samples per channel; −1 for a pipe
	scratch []complex64
}

func newInput(d *dataset) *input {
	in := &input{payload: newPayload(d), length: -1, scratch: make([]complex64, scratchSamples)}
	if d.size >= 0 {
		in.length = in.total / int64(d.step())
	}
	in.bytes = bufio.NewReaderSize(in.payload, bufferBytes)
	return in
}

// wait blocks until a sample of every channel is there, and returns how many
// are. done is the number taken so far.
func (in *input) wait(done int64) (int, error) {
	part, err := in.bytes.Peek(in.step())
	if err != nil {
		return 0, in.explain(err, done, len(part))
	}
	return in.bytes.Buffered() / in.step(), nil
}

// explain interprets an error that came after done samples and spare more bytes.
func (in *input) explain(err error, done int64, spare int) error {
	switch {
	case !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF):
		return err
	case done < in.length:
		return fmt.Errorf("%w: %s shrank from %d to %d samples while being read", ErrTruncated, in.name, in.length, done)
	case spare > 0:
		return fmt.Errorf("%w: %s ends inside a sample, after %d whole ones and %d of %d bytes (read as %d-channel %s)",
			ErrTruncated, in.name, done, spare, in.step(), in.channels, in.samples)
	}
	return io.EOF
}

// decode moves n samples that wait has reported to dst[channel][at:].
func (in *input) decode(dst [][]complex64, at, n int) {
	src, _ := in.bytes.Peek(n * in.step())
	_, _ = in.bytes.Discard(len(src))
	if in.channels == 1 {
		in.samples.Decode(dst[0][at:at+n], src)
		return
	}
	for end := at + n; at < end; {
		count := min(end-at, len(in.scratch)/in.channels)
		mixed := in.scratch[:count*in.channels]
		in.samples.Decode(mixed, src)
		for channel := range in.channels {
			vec.Deinterleave(dst[channel][at:at+count], mixed[channel:], in.channels)
		}
		at, src = at+count, src[count*in.step():]
	}
}

// direct reports whether readDirect applies.
func (in *input) direct() bool { return in.samples.Native() && in.channels == 1 && in.length >= 0 }

// readDirect fills dst, which the file is long enough for, without decoding.
// The buffer stands aside for large reads.
func (in *input) readDirect(dst []complex64, done int64) (int, error) {
	size, err := io.ReadFull(in.bytes, sample.Memory(dst))
	n := size / in.step()
	if err != nil {
		err = in.explain(err, done+int64(n), size%in.step())
	}
	return n, err
}
