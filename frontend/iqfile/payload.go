package iqfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/stsdr/stsdr/frontend/iqfile/internal/wav"
)

// A payload reads the bytes of a dataset that are samples, and checks the whole.
type payload struct {
	*dataset
	all         io.Reader // source, through the checksum
	checksum    *checksum
	ahead       []gap
	done, total int64 // bytes of samples
	evidence    evidence
	err         error // ends the stream
}

func newPayload(d *dataset) *payload {
	p := &payload{dataset: d, all: d.source, ahead: d.gaps, total: math.MaxInt64, evidence: make(evidence, 0, evidenceBytes)}
	if d.size >= 0 {
		p.total = d.size - d.trailing
		for _, g := range d.gaps {
			p.total -= g.size
		}
	}
	if d.sha512 != nil {
		p.checksum = newChecksum()
		p.all = io.TeeReader(d.source, p.checksum)
	}
	return p
}

func (p *payload) Read(dst []byte) (n int, err error) {
	for p.err == nil && len(p.ahead) > 0 && p.ahead[0].after == p.done {
		_, p.err = io.CopyN(io.Discard, p.all, p.ahead[0].size)
		p.ahead = p.ahead[1:]
	}
	if p.err != nil {
		return 0, p.err
	}
	end := p.total
	if len(p.ahead) > 0 {
		end = p.ahead[0].after
	}
	if err = io.EOF; p.done < end {
		n, err = p.all.Read(dst[:min(int64(len(dst)), end-p.done)])
	}
	if p.done == 0 && p.raw {
		if p.err = refuseHeader(p.name, dst[:n]); p.err != nil {
			return 0, p.err
		}
	}
	p.evidence.add(dst[:n], p.done)
	p.done += int64(n)
	if err != nil {
		p.err = p.finish(err)
	}
	return n, p.err
}

// finish returns the error that ends the samples: io.EOF if all is well.
func (p *payload) finish(err error) error {
	switch {
	case errors.Is(err, wav.ErrShort), errors.Is(err, io.EOF) && p.cut:
		return fmt.Errorf("%w: %s: %w", ErrTruncated, p.name, wav.ErrShort)
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%w: %s is cut short", ErrTruncated, p.name)
	case !errors.Is(err, io.EOF):
		return cannotRead(p.name, err)
	}
	// Reading past the end makes a zip file check its own sum.
	if _, isFile := p.source.(*os.File); !isFile && p.size >= 0 || p.checksum != nil {
		rest := p.trailing
		if !isFile {
			rest++
		}
		if _, err := io.CopyN(io.Discard, p.all, rest); err != nil && !errors.Is(err, io.EOF) {
			return cannotRead(p.name, err)
		}
	}
	if p.checksum != nil && !bytes.Equal(p.checksum.sum(), p.sha512) {
		return fmt.Errorf("%w: %s does not match the SHA-512 in its metadata; it is damaged, cut short or another recording's", ErrChecksum, p.name)
	}
	return io.EOF
}
