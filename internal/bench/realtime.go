package bench

import (
	"context"
	"errors"
	"io"
	"runtime"
	"time"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/monitor"
)

// A paced source has the buffers of the HackRF driver, in samples.
const (
	transferSamples = 1 << 17
	ringSamples     = 1 << 24
)

// A paced source repeats a recording at the pace of the wall's clock. What its
// reader leaves for longer than the ring holds is lost, as with a radio.
type paced struct {
	player
	ctx     context.Context
	rate    float64
	start   time.Time
	at, end int64 // in the stream
	backlog int64 // the most that has waited
}

func (p *paced) Format() frontend.Format {
	return frontend.Format{Antennas: len(p.antennas), Rate: p.rate}
}

func (p *paced) Read(dst [][]complex64) (int, error) {
	for ; p.at < p.end; time.Sleep(time.Millisecond) {
		if p.ctx.Err() != nil {
			return 0, context.Cause(p.ctx)
		}
		arrived := min(p.end, int64(time.Since(p.start).Seconds()*p.rate)/transferSamples*transferSamples)
		if p.backlog = max(p.backlog, arrived-p.at); arrived-p.at > ringSamples {
			p.at = arrived
			return 0, frontend.ErrOverrun
		}
		if arrived > p.at {
			p.player.at = int(p.at % int64(p.samples()))
			count, err := p.readUpTo(dst, min(p.samples(), p.player.at+int(arrived-p.at)))
			p.at += int64(count)
			return count, err
		}
	}
	return 0, io.EOF
}

// An Endurance is how a receiver kept up.
type Endurance struct {
	Frames, Good int // that were on the air; that arrived sound
	Dropped      int // that were never seen
	Overruns     int
	Backlog      time.Duration // the most signal that waited for the receiver
	Load         float64       // CPU time over wall time

	// The memory that the process held from the system, in bytes, after a tenth of
	// the time and at the end.
	EarlyMemory, FinalMemory uint64
}

// Soak receives a signal that arrives in real time. probe may be nil.
func Soak(ctx context.Context, s Signal, rate float64, duration time.Duration, probe *monitor.Probe, progress func(done float64)) (e Endurance, err error) {
	r, err := s.record()
	if err != nil {
		return e, err
	}
	repeats := max(1, int64(duration.Seconds()*rate)/int64(r.samples()))
	source := &paced{player: player{recording: r}, ctx: ctx, rate: rate, end: repeats * int64(r.samples())}
	rx := baseband.NewReceiver(source)
	if probe != nil {
		rx = baseband.NewReceiver(probe.Tap(source))
	}
	e.Frames = int(repeats) * len(r.payloads)
	e.Dropped, source.start = e.Frames, time.Now()
	cpu := cpuTime()
	for err == nil {
		var f *baseband.Frame
		if f, err = rx.Next(); errors.Is(err, frontend.ErrOverrun) {
			e.Overruns, err = e.Overruns+1, nil
			rx.Restart()
		} else if err == nil {
			e.count(f, r, rx, probe, time.Since(source.start))
		}
		if progress(float64(source.at) / float64(source.end)); e.EarlyMemory == 0 && source.at > source.end/10 {
			e.EarlyMemory = heldMemory()
		}
	}
	e.Load, e.FinalMemory = (cpuTime()-cpu).Seconds()/time.Since(source.start).Seconds(), heldMemory()
	if e.Backlog = time.Duration(float64(source.backlog) / rate * float64(time.Second)); errors.Is(err, io.EOF) {
		err = nil
	}
	return e, err
}

func (e *Endurance) count(f *baseband.Frame, r *recording, rx *baseband.Receiver, probe *monitor.Probe, now time.Duration) {
	if f.Payload == nil {
		return // cut off by an overrun
	}
	if e.Dropped--; f.Err == nil {
		e.Good++
	}
	if probe != nil {
		seen := monitor.Reception{Frame: f, Time: now}
		if probe.Health.Overruns = e.Overruns; probe.WantsScore() {
			seen.Score = rx.Score(r.payloads[f.Sequence])
		}
		probe.Frame(seen)
	}
}

func heldMemory() uint64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.Sys - stats.HeapReleased
}
