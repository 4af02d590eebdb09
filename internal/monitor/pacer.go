package monitor

import (
	"context"
	"time"
)

// A Pacer slows a simulation or a replay down to the wall's clock.
type Pacer struct{ due time.Time }

// Wait returns once step has passed since the last call was due, or ctx has ended.
// A caller that has fallen far behind is not hurried.
func (p *Pacer) Wait(ctx context.Context, step time.Duration) {
	if now := time.Now(); now.Sub(p.due) > step+period {
		p.due = now
	}
	p.due = p.due.Add(step)
	select {
	case <-ctx.Done():
	case <-time.After(time.Until(p.due)):
	}
}
