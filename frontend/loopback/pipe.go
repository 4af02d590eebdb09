package loopback

import (
	"errors"
	"io"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/vec"
)

// Pipe returns what one radio of an Air hears while the other sends all of src
// as a single burst. It streams, and ends with src's own error.
func Pipe(src frontend.Source, from, to frontend.Radio) frontend.Source {
	p := &pipe{Radio: to, src: src, from: from, buffer: make([][]complex64, src.Format().Antennas)}
	for m := range p.buffer {
		p.buffer[m] = make([]complex64, 8*blockSamples)
	}
	return p
}

type pipe struct {
	frontend.Radio
	src    frontend.Source
	from   frontend.Radio
	buffer [][]complex64
	end    error
}

func (p *pipe) Read(dst [][]complex64) (int, error) {
	for {
		count, err := p.Radio.Read(dst)
		if !errors.Is(err, io.EOF) {
			return count, err
		}
		if p.end != nil {
			return 0, p.end
		}
		if err := p.feed(); err != nil {
			return 0, err
		}
	}
}

func (p *pipe) feed() error {
	for m, x := range p.buffer {
		p.buffer[m] = x[:cap(x)]
	}
	var count int
	if count, p.end = p.src.Read(p.buffer); p.end != nil {
		return p.from.Flush()
	}
	for m, x := range p.buffer {
		p.buffer[m] = x[:count]
		vec.Sanitize(p.buffer[m])
	}
	return p.from.Write(p.buffer)
}
