// Package textfile reads small text files in whichever Unicode encoding an
// editor or a shell has left them.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

// Read returns the text of a file as UTF-8. It refuses a file of more than
// limit bytes.
func Read(path string, limit int64) ([]byte, error) {
	data, err := readLimited(path, limit)
	if err != nil {
		return nil, err
	}
	text, err := Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

func readLimited(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, fmt.Errorf("%s is a folder; give the name of a file", path)
	}
	if info.Size() <= limit {
		// A pipe has no size, so count as well.
		data, err := io.ReadAll(io.LimitReader(f, limit+1))
		if err != nil || int64(len(data)) <= limit {
			return data, err
		}
	}
	return nil, fmt.Errorf("%s is over the limit of %d bytes for this kind of file; is it the right one?", path, limit)
}

// Decode converts UTF-8 or UTF-16, with or without a byte-order mark, to UTF-8
// without one. The result may share memory with data.
func Decode(data []byte) (text []byte, err error) {
	text = data
	if order, ok := utf16Order(data); ok {
		if len(data)%2 != 0 {
			return nil, errors.New("not text, or UTF-16 text that is cut short")
		}
		if text, err = unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder().Bytes(data); err != nil {
			return nil, err
		}
	}
	text = bytes.TrimPrefix(text, []byte("\uFEFF"))
	number := 0
	for line := range bytes.Lines(text) {
		number++
		if !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 {
			return nil, fmt.Errorf("line %d is not UTF-8 or UTF-16 text", number)
		}
	}
	return text, nil
}

// utf16Order recognises UTF-16 by its mark, or else by the zero bytes that go
// with ASCII characters and that UTF-8 text never has.
func utf16Order(data []byte) (order unicode.Endianness, ok bool) {
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}):
		return unicode.LittleEndian, true
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}):
		return unicode.BigEndian, true
	}
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	if zeros[0] > zeros[1] {
		return unicode.BigEndian, zeros[0] > len(data)/16
	}
	return unicode.LittleEndian, zeros[1] > len(data)/16
}
