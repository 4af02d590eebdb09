package hwtest

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/hackrf"
)

const (
	turns             = 12
	slowestTurnaround = 125 * time.Millisecond // each way; a node trusts CSI for twice that
	guardStep         = 5 * time.Millisecond
)

// turnRound sends the shortest of bursts, which the driver pads the most, and listens.
func turnRound(radio frontend.Radio) error {
	silence, heard := [][]complex64{{0}}, [][]complex64{{0}}
	for range turns {
		if err := radio.Write(silence); err != nil {
			return err
		}
		if _, err := radio.Read(heard); err != nil && !errors.Is(err, frontend.ErrOverrun) {
			return err
		}
	}
	return nil
}

func (b *bench) checkTurnarounds(ends [2]*unit, ways [2]*way) {
	var errs [2]error
	var both sync.WaitGroup
	for i, w := range ways {
		both.Go(func() { errs[i] = turnRound(w.speaker) })
	}
	both.Wait()
	for i, w := range ways {
		if b.completed("turnaround", ends[i].name, errs[i]) {
			b.judgeTurnaround(ends[i], w.speaker.Stats())
		}
	}
}

// judgeTurnaround adds a margin for the guard, since a few turns miss the very slowest.
func (b *bench) judgeTurnaround(u *unit, s hackrf.Stats) {
	b.guard = max(b.guard, (s.ToRX.Worst*5/4 + guardStep).Truncate(guardStep))
	b.judge(Result{
		Check: "turnaround", Radio: u.name, Value: 1e3 * s.ToRX.Worst.Seconds(), Unit: "ms",
		Finding: fmt.Sprintf("at worst %s to receive and %s to transmit, in %d turns",
			milliseconds(s.ToRX.Worst), milliseconds(s.ToTX.Worst), s.ToRX.Count+s.ToTX.Count),
		Advice: unless(max(s.ToRX.Worst, s.ToTX.Worst) <= slowestTurnaround, "CSI will be stale: use a USB port without a hub, and close busy programs"),
	})
}
