package iqfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/vec"
)

// An input decodes one file or pipe.
type input struct {
	layout
	name    string
	file    *os.File // nil for standard input, which is not ours to close
	bytes   *bufio.Reader
	length  int64 // whole samples per channel; −1 for a pipe
	scratch []complex64
}

func openInput(l layout) (*input, error) {
	in := &input{layout: l, name: "standard input", length: -1, scratch: make([]complex64, scratchSamples)}
	var source io.Reader = os.Stdin
	if l.data != safefile.Stdio {
		file, err := os.Open(l.data)
		if err != nil {
			return nil, fmt.Errorf("cannot read %s: %w", l.data, cause(err))
		}
		in.name, in.file, source = l.data, file, file
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			in.length = info.Size() / int64(l.step())
			source = io.LimitReader(file, info.Size())
		}
	}
	in.bytes = bufio.NewReaderSize(source, bufferBytes)
	return in, nil
}

// cause strips the operation and the path from an error of package os.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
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
		return fmt.Errorf("cannot read %s: %w", in.name, cause(err))
	case done < in.length:
		return fmt.Errorf("%w: %s shrank from %d to %d samples while being read", ErrTruncated, in.name, in.length, done)
	case spare > 0:
		return fmt.Errorf("%w: %s ends inside a sample, after %d whole ones and %d of %d bytes (read as %d-channel %s)",
			ErrTruncated, in.name, done, spare, in.step(), in.channels, in.samples.raw)
	}
	return io.EOF
}

// decode moves n samples that wait has reported to dst[channel][at:].
func (in *input) decode(dst [][]complex64, at, n int) {
	src, _ := in.bytes.Peek(n * in.step())
	_, _ = in.bytes.Discard(len(src))
	if in.channels == 1 {
		in.samples.decode(dst[0][at:at+n], src)
		return
	}
	for end := at + n; at < end; {
		count := min(end-at, len(in.scratch)/in.channels)
		mixed := in.scratch[:count*in.channels]
		in.samples.decode(mixed, src)
		for channel := range in.channels {
			vec.Deinterleave(dst[channel][at:at+count], mixed[channel:], in.channels)
		}
		at, src = at+count, src[count*in.step():]
	}
}

// direct reports whether readDirect applies.
func (in *input) direct() bool { return in.samples.native && in.channels == 1 && in.length >= 0 }

// readDirect fills dst, which the file is long enough for, without decoding.
// The buffer stands aside for large reads.
func (in *input) readDirect(dst []complex64, done int64) (int, error) {
	size, err := io.ReadFull(in.bytes, memoryOf(dst))
	n := size / in.step()
	if err != nil {
		err = in.explain(err, done+int64(n), size%in.step())
	}
	return n, err
}
