package baseband

import (
	"io"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/vec"
	"github.com/stsdr/stsdr/sync"
)

// readSamples is how much is asked of the source at once.
const readSamples = 8192

// A window is the part of a stream that the receiver still needs. Zeros stand
// before the stream's start and after its end, so that frames may touch both.
type window struct {
	source  frontend.Source
	x, room [][]complex64
	first   int64 // the stream's index of x[·][0]
	read    int64 // samples of this stream so far
	err     error // what ended it

	mirrored       bool // x is the conjugate of what the source gives
	total, invalid int64
}

func newWindow(source frontend.Source) *window {
	antennas := source.Format().Antennas
	w := &window{source: source, x: make([][]complex64, antennas), room: make([][]complex64, antennas)}
	w.restart()
	return w
}

func (w *window) restart() {
	w.first, w.read, w.err = -2*sync.Margin, 0, nil
	for n := range w.x {
		w.x[n] = w.x[n][:0]
	}
	w.pad(2 * sync.Margin)
}

// fill makes the window reach the stream's index end, with zeros if need be.
func (w *window) fill(end int64) {
	for w.err == nil && w.read < end {
		w.reserve(readSamples)
		var count int
		if count, w.err = w.source.Read(w.room); count == 0 && w.err == nil {
			w.err = io.ErrNoProgress
		}
		for n := range w.x {
			w.invalid += int64(vec.Sanitize(w.room[n][:count]))
			if w.mirrored {
				conjugate(w.room[n][:count])
			}
			w.x[n] = w.x[n][:len(w.x[n])+count]
		}
		w.read, w.total = w.read+int64(count), w.total+int64(count)
	}
	if missing := w.index(end) - len(w.x[0]); missing > 0 {
		w.pad(missing)
	}
}

// mirror conjugates the window, and all that is read into it from now on.
func (w *window) mirror() {
	w.mirrored = !w.mirrored
	for _, x := range w.x {
		conjugate(x)
	}
}

func conjugate(x []complex64) { vec.Affine(x, x, 0, 1, 0) }

func (w *window) index(position int64) int { return int(position - w.first) }

func (w *window) pad(count int) {
	w.reserve(count)
	for n := range w.x {
		clear(w.room[n])
		w.x[n] = w.x[n][:len(w.x[n])+count]
	}
}

// reserve points room at count samples after the end of x.
func (w *window) reserve(count int) {
	for n, x := range w.x {
		if need := len(x) + count; need > cap(x) {
			w.x[n] = append(make([]complex64, 0, need+need/2), x...)
		}
		w.room[n] = w.x[n][len(x) : len(x)+count]
	}
}

// forget drops what lies before a position, once that is most of the window.
func (w *window) forget(before int64) {
	if drop := w.index(before); 2*drop > len(w.x[0]) {
		for n, x := range w.x {
			w.x[n] = x[:copy(x, x[drop:])]
		}
		w.first = before
	}
}
