package bench

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/baseband/tdd"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/frontend"
)

// An instantRadio has no delay of its own: each sample of a recording can be read
// from the moment that it is due, and it notes when the first is written.
type instantRadio struct {
	player
	converter
	rate            float64
	start, answered time.Time
}

func (r *instantRadio) Format() frontend.Format {
	return frontend.Format{Antennas: r.chains, Rate: r.rate}
}

func (r *instantRadio) Now() time.Duration { return time.Since(r.start) }

func (r *instantRadio) Read(dst [][]complex64) (int, error) {
	for { // spinning, since a sleep is far coarser than what is measured
		if due := min(r.player.samples(), int(r.Now().Seconds()*r.rate)); due > r.at || r.at == r.player.samples() {
			return r.readUpTo(dst, due)
		}
	}
}

func (r *instantRadio) Write(src [][]complex64) error {
	err := r.converter.Write(src)
	if r.answered.IsZero() && len(src[0]) > 0 {
		r.answered = time.Now()
	}
	return err
}

// Latency returns, sorted, how long node A takes from the last sample of an uplink
// turn to the first of its answer, with a data frame of the usual length each way.
func Latency(ctx context.Context, s Signal, rate float64, turns int) ([]time.Duration, error) {
	uplink, err := s.recordUplink()
	if err != nil {
		return nil, err
	}
	radio := &instantRadio{player: player{recording: uplink}, converter: converter{chains: len(uplink.antennas)}, rate: rate}
	var end int64
	a, err := tdd.NewNode(radio, tdd.Config{
		Role: tdd.A, Code: s.Code, FEC: s.FEC, TestData: true, CSI: tdd.Uncalibrated, MaxCSIAge: time.Hour,
		OnReceive: func(f *baseband.Frame, _ *baseband.Receiver) { end = f.Start + int64(f.Samples) },
	})
	if err != nil {
		return nil, err
	}
	var latencies []time.Duration
	for len(latencies) < turns && ctx.Err() == nil {
		radio.at, radio.start, radio.answered = 0, time.Now(), time.Time{}
		if heard, err := a.Listen(); !heard {
			return nil, errors.Join(errors.New("node A did not hear the uplink"), err)
		}
		if err := a.Speak(true); err != nil || a.Stats().WithoutCSI > 0 {
			return nil, errors.Join(errors.New("node A did not answer with data"), err)
		}
		latencies = append(latencies, radio.answered.Sub(radio.start)-time.Duration(float64(end)/rate*float64(time.Second)))
	}
	slices.Sort(latencies)
	return latencies, context.Cause(ctx)
}

// recordUplink returns one turn of node B, as node A hears it.
func (s Signal) recordUplink() (*recording, error) {
	u, err := s.setUp()
	if err != nil {
		return nil, err
	}
	up, err := catalog.Uplink(u.code)
	if err != nil {
		return nil, err
	}
	b, err := tdd.NewNode(u.air.B(), tdd.Config{Role: tdd.B, Code: up.Spec(), FEC: s.FEC, TestData: true})
	if err != nil {
		return nil, err
	}
	r := &recording{}
	return r, errors.Join(b.Speak(true), r.take(u.air.A()))
}
