// Package frontendtest checks that a frontend keeps the contract of
// frontend.Sink and frontend.Source, be it a file, simulated air or a radio.
package frontendtest

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"

	"github.com/stsdr/stsdr/frontend"
)

// A Pair is a sink and the source at which its samples arrive.
type Pair struct {
	Sink frontend.Sink

	// Source is called once, after the sink's Flush. A recording is closed and
	// opened here; a radio is simply returned.
	Source func() frontend.Source
}

// Config describes the frontend under test.
type Config struct {
	// New makes an unused pair, and registers its clean-up with t.
	New func(t *testing.T) Pair

	// Exact demands the very samples that were written, and then io.EOF. They
	// are multiples of 1/128, so 8-bit formats can be exact. Otherwise the path
	// may delay, scale, rotate, mistune and mix them, and add echoes and noise.
	Exact bool

	// Listen is how many samples to read from a source that does not end, and
	// must cover the delay and a burst of 8192. The default is 32768.
	Listen int
}

// Run runs the suite as subtests of t.
func Run(t *testing.T, c Config) {
	t.Helper()
	for _, s := range scenarios {
		t.Run(s.name, func(t *testing.T) {
			if err := c.check(c.New(t), s); err != nil {
				t.Error(err)
			}
		})
	}
}

// A scenario is one way to send a burst and read it back.
type scenario struct {
	name          string
	writes, reads []int // sizes, used in rotation
	lastAntenna   bool  // which antenna sends, unless Exact makes all do so
	misuse        bool  // offer the wrong number of antennas first
}

var scenarios = []scenario{
	{name: "one call", writes: []int{burstLen}, reads: []int{4 * burstLen}},
	{name: "single samples", writes: []int{1}, reads: []int{1}, lastAntenna: true},
	{name: "ragged and empty", writes: []int{0, 7, 1, 4099, 0, 256, 33}, reads: []int{0, 3, 5003, 0, 1, 255, 64}},
	{name: "wrong antenna count", writes: []int{1000}, reads: []int{4096}, lastAntenna: true, misuse: true},
}

func (c Config) check(p Pair, s scenario) error {
	antennas := p.Sink.Format().Antennas
	if err := checkFormat(p.Sink.Format()); err != nil {
		return err
	}
	sent, active := Buffers(antennas, burstLen), 0
	if s.lastAntenna {
		active = antennas - 1
	}
	for a := range sent {
		if c.Exact || a == active {
			fillBurst(sent[a], uint64(a))
		}
	}
	if err := s.write(p.Sink, sent); err != nil {
		return err
	}
	source := p.Source()
	if err := checkFormat(source.Format()); err != nil {
		return err
	}
	got, err := s.read(source, cmp.Or(c.Listen, 4*burstLen))
	switch {
	case err != nil:
		return err
	case c.Exact:
		return checkEqual(got, sent)
	}
	return checkFound(got, sent[active])
}

func checkFormat(f frontend.Format) error {
	if f.Antennas < 1 || f.Antennas > frontend.MaxAntennas || !(f.Rate >= 0) {
		return fmt.Errorf("invalid format %+v", f)
	}
	return nil
}

// junk is far above full scale, so that it shows wherever it gets in.
const junk = 1000 - 1000i

func (s scenario) write(sink frontend.Sink, sent [][]complex64) error {
	if s.misuse {
		if err := checkRefused("Write", len(sent), sink.Write); err != nil {
			return err
		}
	}
	for at, call := 0, 0; at < burstLen; call++ {
		n := min(s.writes[call%len(s.writes)], burstLen-at)
		src := Buffers(len(sent), n)
		for a := range src {
			copy(src[a], sent[a][at:])
		}
		if err := sink.Write(src); err != nil {
			return fmt.Errorf("writing %d samples: %w", n, err)
		}
		for a := range src {
			if !slices.Equal(src[a], sent[a][at:at+n]) {
				return errors.New("the sink changed its input")
			}
			fill(src[a], junk) // spoils the burst if the sink kept the slice
		}
		at += n
	}
	return sink.Flush()
}

func (s scenario) read(source frontend.Source, limit int) ([][]complex64, error) {
	got := make([][]complex64, source.Format().Antennas)
	if s.misuse {
		read := func(dst [][]complex64) error {
			_, err := source.Read(dst)
			return err
		}
		if err := checkRefused("Read", len(got), read); err != nil {
			return nil, err
		}
	}
	for call := 0; len(got[0]) < limit; call++ {
		err := readOnce(source, got, s.reads[call%len(s.reads)])
		if errors.Is(err, io.EOF) {
			if again := readOnce(source, got, 1); !errors.Is(again, io.EOF) {
				return nil, errors.Join(errors.New("the stream went on after io.EOF"), again)
			}
			break
		}
		if err != nil {
			return nil, err
		}
	}
	return got, nil
}

// readOnce appends to got the result of one Read of the given size.
func readOnce(source frontend.Source, got [][]complex64, size int) error {
	dst := Buffers(len(got), size+1)
	for a := range dst {
		fill(dst[a], junk)
		dst[a] = dst[a][:size]
	}
	n, err := source.Read(dst)
	if n < 0 || n > size || size > 0 && (n > 0) == (err != nil) {
		return fmt.Errorf("a read of %d samples returned n = %d and error %q", size, n, fmt.Sprint(err))
	}
	for a, x := range dst {
		if len(x) != size || x[:size+1][size] != junk {
			return fmt.Errorf("a read of %d samples resized or overran slice %d", size, a)
		}
		if slices.Contains(x[:n], junk) {
			return fmt.Errorf("a read reported %d samples but left some of antenna %d unset", n, a)
		}
		got[a] = append(got[a], x[:n]...)
	}
	return err
}

func checkRefused(method string, antennas int, call func([][]complex64) error) error {
	for _, count := range []int{0, antennas - 1, antennas + 1} {
		if err := call(Buffers(count, 16)); err == nil || errors.Is(err, io.EOF) {
			return fmt.Errorf("%s did not refuse %d slices for %d antennas", method, count, antennas)
		}
	}
	return nil
}

func checkEqual(got, sent [][]complex64) error {
	if len(got) != len(sent) || len(got[0]) != len(sent[0]) {
		return fmt.Errorf("got %d × %d samples, want %d × %d", len(got), len(got[0]), len(sent), len(sent[0]))
	}
	for a := range sent {
		for i, want := range sent[a] {
			if got[a][i] != want {
				return fmt.Errorf("antenna %d, sample %d: got %v, want %v", a, i, got[a][i], want)
			}
		}
	}
	return nil
}

// Buffers returns n zero samples for each antenna.
func Buffers(antennas, n int) [][]complex64 {
	x := make([][]complex64, antennas)
	for a := range x {
		x[a] = make([]complex64, n)
	}
	return x
}

func fill(x []complex64, v complex64) {
	for i := range x {
		x[i] = v
	}
}
