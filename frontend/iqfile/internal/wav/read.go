// Package wav reads and writes the headers of WAV and RF64 files.
package wav

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"

	"github.com/stsdr/stsdr/frontend/iqfile/internal/sample"
	"github.com/stsdr/stsdr/internal/textfile"
)

// Limits on either side of the samples.
const (
	maxChunks      = 1024
	maxHeaderBytes = 16 << 20
)

const (
	tagPCM        = 1
	tagFloat      = 3
	tagExtensible = 0xFFFE
	guidTail      = "\x00\x00\x00\x00\x10\x00\x80\x00\x00\xAA\x00\x38\x9B\x71"
	metadataID    = "sgmf"
	auxiFreqAt    = 32
)

var le = binary.LittleEndian

// A Header describes a file's samples.
type Header struct {
	Type       sample.Type // of one WAV channel, and so real
	Channels   int
	Rate, Freq float64 // 0 if not stated
	Metadata   []byte  // SigMF metadata, in a chunk of our own
	RF64       bool
	Offset     int64  // of the samples
	Size       int64  // of the samples; −1 if they run to the end of a pipe
	Repair     string // why Size is not the one in the file
}

// Is recognises the first bytes of a file.
func Is(b []byte) bool {
	return len(b) >= 12 && string(b[8:12]) == "WAVE" && (string(b[:4]) == "RIFF" || string(b[:4]) == "RF64" || string(b[:4]) == "BW64")
}

// ReadHeader reads up to the first sample.
func ReadHeader(r io.Reader) (*Header, error) {
	var b [12]byte
	if _, err := io.ReadFull(r, b[:]); err != nil || !Is(b[:]) {
		return nil, errors.New("it does not begin like a WAV or RF64 file; if it holds raw samples, give their format")
	}
	h := &Header{RF64: string(b[:4]) != "RIFF", Offset: 12, Size: -1}
	for range maxChunks {
		if _, err := io.ReadFull(r, b[:8]); err != nil {
			return nil, fmt.Errorf("the WAV header ends before its data chunk: %s", err.Error())
		}
		id, size := string(b[:4]), int64(le.Uint32(b[4:]))
		h.Offset += 8
		if id == "data" {
			if !h.Type.Known() {
				return nil, errors.New("the WAV header has no fmt chunk before its data")
			}
			if size != math.MaxUint32 && h.Size <= 0 { // or else ds64 has given it
				h.Size = size
			}
			return h, nil
		}
		if h.Offset += size + size&1; h.Offset > maxHeaderBytes {
			return nil, fmt.Errorf("the WAV header is over the limit of %d bytes at its %q chunk", maxHeaderBytes, id)
		}
		body, err := io.ReadAll(io.LimitReader(r, size+size&1))
		if err != nil || int64(len(body)) < size {
			return nil, errors.Join(fmt.Errorf("the WAV header ends inside its %q chunk", id), err)
		}
		if err := h.take(id, body[:size]); err != nil {
			return nil, err
		}
	}
	return nil, fmt.Errorf("the WAV header is over the limit of %d chunks", maxChunks)
}

var xmlFreq = regexp.MustCompile(`RadioCenterFreq\s*=\s*["'](\d{1,12}(?:\.\d+)?)["']`)

func (h *Header) take(id string, body []byte) error {
	switch id {
	case "fmt ":
		return h.takeFormat(body)
	case "ds64":
		if len(body) < 16 || le.Uint64(body[8:]) > 1<<62 {
			return errors.New("the ds64 chunk is damaged")
		}
		h.Size = int64(le.Uint64(body[8:]))
	case metadataID:
		h.Metadata = body
	case "auxi":
		text := bytes.TrimRight(body, "\x00")
		if bytes.IndexByte(text, 0) >= 0 && len(text)%2 == 1 && len(text) < len(body) {
			text = body[:len(text)+1] // UTF-16
		}
		if text, err := textfile.Decode(text); err == nil && bytes.HasPrefix(bytes.TrimSpace(text), []byte("<")) {
			if m := xmlFreq.FindSubmatch(text); m != nil {
				h.Freq, _ = strconv.ParseFloat(string(m[1]), 64)
			}
		} else if len(body) >= auxiFreqAt+4 {
			h.Freq = float64(le.Uint32(body[auxiFreqAt:]))
		}
	}
	return nil
}

func (h *Header) takeFormat(b []byte) error {
	if len(b) < 16 {
		return errors.New("the fmt chunk is too short")
	}
	tag, frame, bits := le.Uint16(b), int(le.Uint16(b[12:])), int(le.Uint16(b[14:]))
	h.Channels, h.Rate = int(le.Uint16(b[2:])), float64(le.Uint32(b[4:]))
	if tag == tagExtensible && len(b) >= 40 && string(b[26:40]) == guidTail {
		tag = le.Uint16(b[24:])
	}
	t := sample.Type{Kind: sample.Signed, Width: (bits + 7) / 8, Real: true}
	switch {
	case tag == tagPCM && t.Width == 1:
		t.Kind, t.Zero128 = sample.Unsigned, true
	case tag == tagPCM && t.Width >= 2 && t.Width <= 4:
	case tag == tagFloat && (bits == 32 || bits == 64):
		t.Kind = sample.Float
	default:
		return fmt.Errorf("WAV encoding %#x with %d bits is neither PCM nor float: %w", tag, bits, errors.ErrUnsupported)
	}
	if h.Channels == 0 || frame != 0 && frame != h.Channels*t.Width {
		return fmt.Errorf("the fmt chunk is damaged: %d channels of %d bits do not make %d bytes", h.Channels, bits, frame)
	}
	h.Type = t
	return nil
}

// Settle holds Size against a file of fileSize bytes, and reads the chunks after
// the samples. Size stays too large if the file has been cut short.
func (h *Header) Settle(file io.ReaderAt, fileSize int64) error {
	rest := max(0, fileSize-h.Offset)
	if wraps := (rest - h.Size) >> 32; !h.RF64 && h.Size > 0 && wraps > 0 {
		h.Size, h.Repair = h.Size+wraps<<32, "its WAV sizes have wrapped at 4 GiB; the length comes from the file's size"
	}
	if h.Size < 0 || h.Size > rest && h.placeholder() {
		h.Size = rest
	}
	var b [8]byte
	start := h.Offset + h.Size + h.Size&1
	for at, chunks := start, 0; at < fileSize; chunks++ {
		n, _ := file.ReadAt(b[:], at)
		if !isChunk(b[:n]) {
			if chunks == 0 && !isID3(b[:n]) && (h.Size == 0 || n == len(b)) {
				h.Repair = fmt.Sprintf("its WAV header counts %d of %d bytes, as when a recorder is killed; all are read", h.Size, rest)
				h.Size = rest
			}
			break
		}
		size := int64(le.Uint32(b[4:]))
		if chunks == maxChunks || at-start > maxHeaderBytes {
			return fmt.Errorf("the chunks after the samples are over the limit of %d, or of %d bytes", maxChunks, maxHeaderBytes)
		}
		if id := string(b[:4]); id == "auxi" {
			if body, err := io.ReadAll(io.NewSectionReader(file, at+8, size)); err == nil {
				_ = h.take(id, body) // auxi cannot fail
			}
		}
		at += 8 + size + size&1
	}
	return nil
}

// placeholder recognises the sizes that sox and arecord send down a pipe.
func (h *Header) placeholder() bool { return !h.RF64 && h.Size >= 0x7FFF0000 && h.Size <= 0x80000000 }

var chunkID = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9 ]{3}$`)

func isChunk(b []byte) bool {
	return len(b) >= 8 && chunkID.Match(b[:4]) && le.Uint32(b[4:]) <= maxHeaderBytes
}

func isID3(b []byte) bool {
	return bytes.HasPrefix(b, []byte("ID3")) || bytes.HasPrefix(b, []byte("TAG"))
}

// Samples returns the samples in a pipe that ReadHeader has read from. They go
// on beyond Size unless a chunk follows there, since Size may be zero or wrapped.
func (h *Header) Samples(r io.Reader) io.Reader {
	if h.Size < 0 {
		return r
	}
	return &pipe{header: h, bytes: bufio.NewReader(r), left: h.Size}
}

type pipe struct {
	header *Header
	bytes  *bufio.Reader
	left   int64 // until the samples may end
	got    int64
}

// ErrShort is a pipe's end before that of its samples.
var ErrShort = errors.New("it ends before the length in its WAV header")

func (p *pipe) Read(dst []byte) (int, error) {
	if p.left == 0 {
		pad := int(p.header.Size & 1)
		next, err := p.bytes.Peek(pad + 8)
		if err != nil && (p.header.Size != 0 || len(next) == 0) {
			return 0, err
		}
		if isChunk(next[pad:]) || isID3(next[pad:]) {
			return 0, io.EOF
		}
		p.left = 1 << 32
	}
	n, err := p.bytes.Read(dst[:min(int64(len(dst)), p.left)])
	p.left, p.got = p.left-int64(n), p.got+int64(n)
	if errors.Is(err, io.EOF) && p.got < p.header.Size && !p.header.placeholder() {
		err = ErrShort
	}
	return n, err
}
