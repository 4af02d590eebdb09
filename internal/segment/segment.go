// Package segment cuts a stream into the payloads of frames.
package segment

import (
	"bufio"
	"errors"
	"io"
)

// Read reads the payload of a stream's next frame, and looks ahead to tell
// whether it is the last. Only the last is short; an empty stream has one, empty.
func Read(stream *bufio.Reader, payload []byte) (length int, last bool, err error) {
	length, err = io.ReadFull(stream, payload)
	if err == nil {
		_, err = stream.Peek(1)
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return length, true, nil
	}
	return length, false, err
}
