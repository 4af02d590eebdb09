package resample

import "github.com/stsdr/stsdr/frontend"

// A Source delivers another's samples, changed. Any error of that source ends the
// stream, and comes after the last sample.
type Source struct {
	*converter
	source frontend.Source
	buffer [][]complex64
	used   int // of the block of output
	err    error
}

// NewSource returns the source after a change.
func NewSource(source frontend.Source, c Change) (*Source, error) {
	v, err := newConverter(c, source.Format().Antennas)
	if err != nil {
		return nil, err
	}
	s := &Source{converter: v, source: source}
	for range v.x {
		s.buffer = append(s.buffer, make([]complex64, 8*block))
	}
	return s, nil
}

// Format has the new rate, and the new carrier if the old one is known.
func (s *Source) Format() frontend.Format {
	f := s.source.Format()
	if f.Rate = s.OutRate; f.Freq != 0 {
		f.Freq += s.From - s.To
	}
	return f
}

// Invalid returns how many I and Q values were NaN or absurdly large.
func (s *Source) Invalid() int64 { return s.invalid }

// Read implements frontend.Source.
func (s *Source) Read(dst [][]complex64) (count int, err error) {
	for count < len(dst[0]) {
		switch {
		case s.used < len(s.y[0]):
			var copied int
			for n, y := range s.y {
				copied = copy(dst[n][count:], y[s.used:])
			}
			s.used, count = s.used+copied, count+copied
		case s.next():
			s.used = 0
		case count > 0:
			return count, nil
		case s.ended:
			return 0, s.err
		default:
			var got int
			if got, s.err = s.source.Read(s.buffer); s.err != nil {
				s.end()
			} else {
				s.take(s.buffer, 0, got)
			}
		}
	}
	return count, nil
}

// A Sink passes samples on to another, changed. The last ones wait for Flush.
type Sink struct {
	*converter
	sink frontend.Sink
}

// NewSink returns a sink whose samples undergo a change.
func NewSink(sink frontend.Sink, c Change) (*Sink, error) {
	v, err := newConverter(c, sink.Format().Antennas)
	if err != nil {
		return nil, err
	}
	return &Sink{v, sink}, nil
}

// Format has the rate that Write takes, and no carrier.
func (s *Sink) Format() frontend.Format { return frontend.Format{Antennas: len(s.x), Rate: s.InRate} }

// Write implements frontend.Sink.
func (s *Sink) Write(src [][]complex64) error {
	for from := 0; from < len(src[0]); from += block {
		s.take(src, from, min(from+block, len(src[0])))
		if err := s.drain(); err != nil {
			return err
		}
	}
	return nil
}

// Flush ends the stream. What is written next starts another, at time 0.
func (s *Sink) Flush() error {
	defer s.restart()
	s.end()
	if err := s.drain(); err != nil {
		return err
	}
	return s.sink.Flush()
}

func (s *Sink) drain() error {
	for s.next() {
		if err := s.sink.Write(s.y); err != nil {
			return err
		}
	}
	return nil
}
