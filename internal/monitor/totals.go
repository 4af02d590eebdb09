package monitor

import (
	"time"

	"github.com/stsdr/stsdr/internal/transfer"
)

// totals only ever grow, so the difference of two describes the time between them,
// however many handovers were missed.
type totals [totalCount]float64

const (
	due = iota // frames, with those that were never detected
	good
	measured
	payloadBits
	signal
	noise
	carrier
	symbols
	symbolError
	scoredBits
	wrongBits
	seconds
	totalCount
)

// A mark is the totals at some time.
type mark struct {
	at     time.Time
	totals totals
}

func (t *totals) add(r Reception, skipped int) {
	t[due] += float64(1 + skipped)
	t[seconds] = r.Time.Seconds()
	if r.Err == nil {
		t[good]++
	}
	if r.Err == nil && !r.Control {
		t[payloadBits] += float64(8 * len(r.Payload))
	}
	if r.Payload == nil {
		return
	}
	t[measured]++
	t[signal] += r.Signal
	t[noise] += r.Noise
	t[carrier] += r.CFO
	t[scoredBits] += float64(r.Score.Bits)
	t[wrongBits] += float64(r.Score.BitErrors)
	t[symbols] += float64(len(r.Symbols))
	if r.Score.Symbols > 0 {
		t[symbolError] += r.Score.Error
	} else {
		t[symbolError] += r.Error * float64(len(r.Symbols))
	}
}

func (t totals) since(earlier totals) totals {
	for i := range t {
		t[i] -= earlier[i]
	}
	return t
}

func (t totals) meters(rate float64) meters {
	m := meters{
		SNR: number(transfer.DB(t[signal] / t[noise])), EVM: number(transfer.DB(t[symbolError] / t[symbols])),
		BER: number(t[wrongBits] / t[scoredBits]), Loss: number(1 - t[good]/t[due]), CFO: number(rate * t[carrier] / t[measured]),
	}
	if t[payloadBits] > 0 {
		m.Goodput = number(t[payloadBits] / t[seconds])
	}
	return m
}
