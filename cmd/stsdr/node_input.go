package main

import (
	"io"
	"os"
	"time"
)

// unblocked returns an input that cannot hold up a turn, as a stalled pipe would,
// perhaps with the transmitter on.
func unblocked(in io.Reader) io.Reader {
	if file, ok := in.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return in
		}
	}
	p := &prefetcher{chunks: make(chan []byte, 64)}
	go p.fetch(in)
	return p
}

// A prefetcher reads ahead, and gives os.ErrDeadlineExceeded when it has nothing yet.
type prefetcher struct {
	chunks chan []byte
	rest   []byte
	err    error // valid once chunks is closed
}

func (p *prefetcher) fetch(in io.Reader) {
	defer close(p.chunks)
	for p.err == nil {
		chunk := make([]byte, 1<<15)
		var n int
		if n, p.err = in.Read(chunk); n > 0 {
			p.chunks <- chunk[:n]
		}
	}
}

func (p *prefetcher) Read(dst []byte) (int, error) {
	if len(p.rest) == 0 {
		select {
		case p.rest = <-p.chunks:
			if p.rest == nil {
				return 0, p.err
			}
		case <-time.After(time.Millisecond):
			return 0, os.ErrDeadlineExceeded
		}
	}
	n := copy(dst, p.rest)
	p.rest = p.rest[n:]
	return n, nil
}
