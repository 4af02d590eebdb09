package loopback

import (
	"fmt"
	"io"
	"time"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/airmodel"
	"github.com/stsdr/stsdr/internal/matrix"
)

const (
	nodeA = iota
	nodeB
)

// Air joins two radios that take turns. It runs in the caller's goroutine, on a
// clock of its own: one node writes a burst and flushes it, and the other then
// reads it, up to io.EOF.
type Air struct {
	config   Config
	hardware [2]hardware
	bursts   [2]*burst // by sender

	paths     []airmodel.Path // by A's antenna, then B's
	rooms     int
	dice      airmodel.Dice
	now       time.Duration
	travelled float64 // wavelengths, in this room
}

// New returns the air, in its first room.
func New(c Config) (*Air, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	a := &Air{config: c, paths: make([]airmodel.Path, c.antennas(nodeA)*c.antennas(nodeB))}
	a.hardware = [2]hardware{newHardware(&c, nodeA, c.A), newHardware(&c, nodeB, c.B)}
	a.bursts = [2]*burst{newBurst(a, nodeA), newBurst(a, nodeB)}
	a.NewRoom()
	return a, nil
}

// NewRoom draws all paths afresh, for the bursts that start after it.
func (a *Air) NewRoom() {
	for i := range a.paths {
		a.dice.Seed(a.config.Seed, forPath, a.rooms, i/a.config.antennas(nodeB), i%a.config.antennas(nodeB))
		a.paths[i].Draw(&a.dice, a.config.Channel.Fading, a.config.Channel.Doppler != 0)
	}
	a.rooms, a.travelled = a.rooms+1, 0
}

// A returns node A's radio.
func (a *Air) A() frontend.Radio { return &radio{air: a, node: nodeA} }

// B returns node B's radio.
func (a *Air) B() frontend.Radio { return &radio{air: a, node: nodeB} }

// Now is the time on the air's clock.
func (a *Air) Now() time.Duration { return a.now }

// Downlink sets h, B's antennas × A's, to the true channel of the burst that A
// has begun, at frequencies in cycles per sample. It is there for experiments
// with perfect CSI, and no receiver may see it.
func (a *Air) Downlink(h *matrix.Batch, frequencies []float64) {
	h.Resize(a.config.antennas(nodeB), a.config.antennas(nodeA), len(frequencies))
	for n := range h.Rows {
		for m := range h.Cols {
			a.bursts[nodeA].response(h.At(n, m), n, m, frequencies)
		}
	}
}

func (a *Air) path(from, tx, rx int) *airmodel.Path {
	if from == nodeB {
		tx, rx = rx, tx
	}
	return &a.paths[tx*a.config.antennas(nodeB)+rx]
}

// spread is the delay spread in samples.
func (a *Air) spread() float64 { return a.config.Channel.DelaySpread * a.config.Rate }

func (a *Air) duration(samples int) time.Duration {
	return time.Duration(float64(samples) / a.config.Rate * float64(time.Second))
}

func (a *Air) advance(by time.Duration) {
	a.now += by
	a.travelled += a.config.Channel.Doppler * by.Seconds()
}

type radio struct {
	air  *Air
	node int
}

func (r *radio) Format() frontend.Format {
	return frontend.Format{Antennas: len(r.air.hardware[r.node].tx), Rate: r.air.config.Rate, Freq: r.air.config.Freq}
}

func (r *radio) check(x [][]complex64) error {
	if antennas := r.Format().Antennas; len(x) != antennas {
		return fmt.Errorf("samples for %d antennas, but the radio has %d", len(x), antennas)
	}
	for _, samples := range x {
		if len(samples) != len(x[0]) {
			return fmt.Errorf("the antennas have %d and %d samples", len(x[0]), len(samples))
		}
	}
	return nil
}

func (r *radio) Write(src [][]complex64) error {
	if err := r.check(src); err != nil {
		return err
	}
	r.air.bursts[r.node].write(src)
	return nil
}

func (r *radio) Flush() error {
	r.air.bursts[r.node].flush()
	return nil
}

func (r *radio) Read(dst [][]complex64) (int, error) {
	if err := r.check(dst); err != nil || len(dst[0]) == 0 {
		return 0, err
	}
	if count := r.air.bursts[1-r.node].drain(dst); count > 0 {
		return count, nil
	}
	return 0, io.EOF
}

// Now is the time of the next sample to be written, or else of the next to be read.
func (r *radio) Now() time.Duration {
	if own := r.air.bursts[r.node]; own.open {
		return r.air.now + r.air.duration(own.pending)
	}
	heard := r.air.bursts[1-r.node]
	return r.air.now - r.air.duration(len(heard.out[0])-heard.read)
}
