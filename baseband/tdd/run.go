package tdd

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// A node that is done stays for so many silent waits, in case its last
// acknowledgement was lost.
const linger = 8

// Run takes turns with the peer, whichever starts first. Node B calls until it is
// answered, and node A answers what it hears. With TestData it goes on until ctx
// ends. Otherwise it returns once the files have moved, or with an error if nothing
// has for giveUp on the radio's clock; 0 waits for ever. after, if set, is called
// each time that the node has listened.
func (n *Node) Run(ctx context.Context, giveUp time.Duration, after func()) error {
	heard, silent := false, 0
	moved, movedAt := n.moved(), n.radio.Now()
	for ctx.Err() == nil {
		if heard || n.config.Role == B {
			if err := n.Speak(heard); err != nil {
				return err
			}
			if n.own.done && n.peer.done {
				return n.outcome()
			}
		}
		var err error
		if heard, err = n.Listen(); err != nil {
			return err
		}
		if silent++; heard {
			silent = 0
		}
		if after != nil {
			after()
		}
		if now := n.moved(); now != moved {
			moved, movedAt = now, n.radio.Now()
		}
		switch {
		case n.config.TestData:
		case n.own.done && n.done() && (n.peer.done || !n.peer.offers && !n.peer.accepts || silent >= linger):
			return n.outcome()
		case giveUp > 0 && n.radio.Now()-movedAt > giveUp && n.done():
			return n.outcome()
		case giveUp > 0 && n.radio.Now()-movedAt > giveUp:
			return fmt.Errorf("gave up after %v: %s", giveUp, n.whyStalled(silent))
		}
	}
	return context.Cause(ctx)
}

func (n *Node) moved() int64 {
	s := n.Stats()
	return s.Acknowledged + s.Received
}

func (n *Node) whyStalled(silent int) string {
	switch {
	case n.stats.Heard == 0 && n.stats.Overruns >= maxOverruns:
		return "the radio keeps losing samples; lower the rate, or give it a USB port of its own"
	case n.stats.Heard == 0:
		return "the other node was never heard; check that it runs, in the other role, with the same frequency, rate and array"
	case silent >= linger:
		return "the other node is no longer heard"
	case n.outbox != nil && n.outbox.starved && n.outbox.first == n.outbox.next:
		return "the input gives nothing more, and has not ended"
	case n.keeper != nil && n.stats.WithoutCSI >= n.stats.Stalled*n.config.FramesPerTurn:
		return "there is no fresh CSI for this code; check that both nodes have the same antenna counts, and the limit on the CSI's age"
	}
	return "the other node is heard, but no data gets through; check that it hears this one, or use a smaller constellation"
}

func (n *Node) outcome() error {
	var errs []error
	if n.own.offers && !n.outbox.done() {
		errs = append(errs, errors.New("the file was not sent: the other node has nowhere to store it"))
	}
	if n.own.accepts && !n.inbox.complete {
		errs = append(errs, errors.New("no file arrived: the other node has none to send"))
	}
	return errors.Join(errs...)
}
