package monitor

import (
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
)

// A Probe watches one receiver. Its methods belong to that receiver's goroutine,
// and none but Reset ever waits: what cannot be handed over at once is left out.
type Probe struct {
	// Health goes out with the next frame or samples.
	Health Health

	name     string
	rate     float64
	patience time.Duration

	totals       totals
	stream       uint16
	next         int       // the sequence number after the stream's highest
	dataAt       time.Time // of the last frame that was not a control frame
	older, newer mark      // Status reports on the time since the older
	wantsScore   bool

	watched, wantsFrame atomic.Bool

	mutex  sync.Mutex
	shared handover
}

// Health is what a receiver cannot tell from its frames.
type Health struct {
	Theory   codes.Prediction
	CSIAge   time.Duration // behind the last precoded frame that was sent
	Clipped  int64         // values that the transmitter saturated
	Overruns int
}

// A Reception is a frame, and what else is known of it.
type Reception struct {
	*baseband.Frame
	Score baseband.Score // zero if it was not scored
	Time  time.Duration  // on the air's clock

	// Sender is the channel as the sender of a precoded frame measured it, if known.
	Sender *baseband.CSI
}

// A handover is what a probe leaves for another goroutine.
type handover struct {
	totals  totals
	health  Health
	resets  int
	frame   snapshot
	stretch stretch
}

// NewProbe returns a probe for a receiver at a sample rate. Figures are means over
// the last patience, and after that long without a frame there is no signal.
func NewProbe(name string, rate float64, patience time.Duration) *Probe {
	return &Probe{name: name, rate: rate, patience: patience}
}

// Reset forgets all frames, for a link that begins again.
func (p *Probe) Reset() {
	p.totals, p.next, p.older, p.newer, p.dataAt = totals{}, 0, mark{}, mark{}, time.Time{}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.shared = handover{resets: p.shared.resets + 1}
	p.wantsFrame.Store(p.watched.Load())
}

// WantsScore reports whether the next frame will be shown, for a caller that cannot
// afford to score them all.
func (p *Probe) WantsScore() bool { return p.wantsScore || p.wantsFrame.Load() }

// Frame takes note of a frame. Control frames count only while there are no others.
func (p *Probe) Frame(r Reception) {
	if now := time.Now(); !r.Control {
		p.dataAt = now
	} else if now.Sub(p.dataAt) < p.patience {
		return
	}
	p.totals.add(r, p.skipped(r.Frame))
	p.wantsScore = false
	if !p.mutex.TryLock() {
		return
	}
	p.shared.totals, p.shared.health = p.totals, p.Health
	if r.Payload != nil && p.wantsFrame.CompareAndSwap(true, false) {
		p.shared.frame.set(r, liveBlocks)
	}
	p.mutex.Unlock()
}

// skipped returns how many frames before this one were never detected.
func (p *Probe) skipped(f *baseband.Frame) (count int) {
	switch {
	case f.Control || f.Payload == nil:
	case p.next == 0 || f.Stream != p.stream:
		p.stream, p.next = f.Stream, f.Sequence+1
	case f.Sequence >= p.next:
		count, p.next = f.Sequence-p.next, f.Sequence+1
	}
	return count
}

// collect exchanges the probe's copies for those in dst, which are spent.
func (p *Probe) collect(dst *handover, watched bool) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	*dst, p.shared = p.shared, handover{
		p.shared.totals, p.shared.health, p.shared.resets, dst.frame, dst.stretch,
	}
	p.shared.frame.fresh, p.shared.stretch.fresh = false, false
	p.watched.Store(watched)
	p.wantsFrame.Store(watched)
}

// Status is a line for a terminal.
func (p *Probe) Status() string {
	recent := p.totals.since(p.older.totals)
	if now := time.Now(); now.Sub(p.newer.at) > p.patience {
		p.older, p.newer = p.newer, mark{now, p.totals}
	}
	p.wantsScore = true
	frames := fmt.Sprintf("%.0f/%.0f frames ok", p.totals[good], p.totals[due])
	if recent[symbols] == 0 {
		return "no signal, " + frames
	}
	m, ber := recent.meters(p.rate), "-"
	if !math.IsNaN(float64(m.BER)) {
		ber = fmt.Sprintf("%.1e", m.BER)
	}
	return fmt.Sprintf("SNR %.1f dB, EVM %.1f dB, BER %s, %s", m.SNR, m.EVM, ber, frames)
}
