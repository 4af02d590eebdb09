// Package transfer carries a file one way, as a stream of frames, and keeps the
// statistics of received frames.
package transfer

import (
	"math"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/baseband/tdd"
	"github.com/stsdr/stsdr/internal/stats"
)

// A Tally sums up received frames. Its means are NaN until there is something
// to average.
type Tally struct {
	Frames   int   // that were sent, if that is known; the owner counts them
	Detected int   // with a sound header
	OK       int   // and a sound payload
	Bytes    int64 // in those

	score   baseband.Score
	errors  stats.Errors
	payload []byte

	measured                  int
	signal, noise, cfo, clock float64
	symbols                   int
	distance                  float64
}

// Add counts a frame.
func (t *Tally) Add(f *baseband.Frame) {
	t.Detected++
	if f.Err == nil {
		t.OK++
		t.Bytes += int64(len(f.Payload))
	}
	if f.Payload != nil {
		t.measured++
		t.signal, t.noise, t.cfo, t.clock = t.signal+f.Signal, t.noise+f.Noise, t.cfo+f.CFO, t.clock+f.Clock
		t.symbols, t.distance = t.symbols+len(f.Symbols), t.distance+f.Error*float64(len(f.Symbols))
	}
}

// Check scores the frame that a receiver has just returned, from the frame alone:
// test data always, and other payload only if it is sound, which flatters the BER.
func (t *Tally) Check(f *baseband.Frame, rx *baseband.Receiver) baseband.Score {
	switch {
	case f.Test:
		t.payload = tdd.TestPayload(t.payload[:0], f.Stream, f.Sequence, f.Length)
		return rx.Score(t.payload)
	case f.Err == nil:
		return rx.Score(f.Payload)
	}
	return baseband.Score{}
}

// AddScore counts a frame's errors.
func (t *Tally) AddScore(score baseband.Score) {
	if score.Bits > 0 {
		t.score.Add(score)
		t.errors.Add(score.Bits, score.BitErrors)
	}
}

// Errors are those of the scored frames, before FEC, with a frame as the block.
func (t *Tally) Errors() stats.Errors { return t.errors }

// BER is their rate.
func (t *Tally) BER() float64 { return t.errors.Rate() }

// EVM is in dB: against the symbols that were sent if frames were scored, and
// otherwise against the nearest points.
func (t *Tally) EVM() float64 {
	if t.score.Symbols > 0 {
		return DB(t.score.Error / float64(t.score.Symbols))
	}
	return DB(t.distance / float64(t.symbols))
}

// SNR is the mean signal over the mean noise, in dB.
func (t *Tally) SNR() float64 { return DB(t.signal / t.noise) }

// CFO is the mean carrier offset, in cycles per sample.
func (t *Tally) CFO() float64 { return t.cfo / float64(t.measured) }

// ClockPPM is the mean offset of the transmitter's sample clock.
func (t *Tally) ClockPPM() float64 { return 1e6 * t.clock / float64(t.measured) }

// DB converts a power ratio, limited to ±200 dB.
func DB(ratio float64) float64 { return max(-200, min(200, 10*math.Log10(ratio))) }
