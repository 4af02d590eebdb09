package tdd

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/frontend"
)

// patience is how long after its own lead a node waits for the peer's next frame:
// enough for the radios' buffers and turnarounds.
const patience = 300 * time.Millisecond

// maxOverruns in a row end a wait, since a radio that always overruns gives no samples to count.
const maxOverruns = 16

// Listen takes in the peer's turn. It returns at the turn's control frame, or with
// heard false when the peer stays silent or the radio gives io.EOF.
func (n *Node) Listen() (heard bool, err error) {
	wait := int64(n.samples(n.config.Lead + patience))
	for left := wait; left > 0; {
		if !n.listening {
			n.rx.Restart()
			n.listening = true
		}
		before := n.rx.Position()
		f, err := n.rx.NextWithin(left)
		left -= max(1, n.rx.Position()-before)
		switch {
		case errors.Is(err, frontend.ErrOverrun):
			n.listening = false
			n.stats.Overruns++
			left -= wait / maxOverruns
		case errors.Is(err, io.EOF):
			n.listening = false
			return false, nil
		case err != nil || f == nil:
			return false, err
		case f.Uplink == (n.config.Role == A): // and so not from a node in our own role
			if heard, err := n.take(f); heard || err != nil {
				return heard, err
			}
			left = wait
		}
	}
	return false, nil
}

// take reports whether the frame ends the peer's turn.
func (n *Node) take(f *baseband.Frame) (last bool, err error) {
	if n.config.OnReceive != nil {
		n.config.OnReceive(f, n.rx)
	}
	if f.CSI != nil && n.keeper != nil && n.fits(f.CSI) {
		up := &n.keeper.uplink
		up.Set(f.CSI)
		up.at, up.fresh, n.tx.Offset = n.timeOf(f.Start), true, f.CSI.Offset
	}
	switch {
	case f.Err != nil:
		return false, nil
	case f.Control:
		return n.takeControl(f)
	case f.Test:
		n.stats.Stalled = 0
	case n.own.accepts:
		return false, n.takeData(f)
	}
	return false, nil
}

func (n *Node) fits(csi *baseband.CSI) bool {
	return csi.Paths(n.config.Code, n.config.Array).Data != nil
}

var errRestarted = errors.New("the other node was restarted")

func (n *Node) takeData(f *baseband.Frame) error {
	if f.Stream != n.inbox.session {
		if used := n.inbox.written > 0 || n.inbox.complete; used && n.config.ResetOut == nil {
			return fmt.Errorf("%w, and the output cannot start again", errRestarted)
		} else if used {
			if err := n.config.ResetOut(); err != nil {
				return err
			}
		}
		n.inbox = inbox{out: n.config.Out, session: f.Stream}
	}
	fresh, err := n.inbox.accept(f)
	if fresh {
		n.stats.Stalled = 0
	}
	if fresh && err == nil && n.inbox.complete && n.config.CommitOut != nil {
		return n.config.CommitOut()
	}
	return err
}

func (n *Node) takeControl(f *baseband.Frame) (ok bool, err error) {
	c, err := parseControl(f.Payload)
	if err != nil {
		return false, nil // a sounding burst, perhaps
	}
	if n.stats.Heard > 0 && c.session != n.peer.session {
		n.stats.Restarts++
		if err := n.resend(); err != nil {
			return false, err
		}
	}
	if n.keeper != nil && f.CSI != nil && !n.fits(f.CSI) {
		return false, fmt.Errorf("node B sounds %d×%d paths, which do not fit %v on the %v array; give both nodes the same array and antenna counts",
			f.CSI.H.Cols, f.CSI.H.Rows, n.config.Code, n.config.Array)
	}
	n.peer, n.heardAt = c, n.timeOf(f.Start+int64(f.Samples))
	n.stats.Heard++
	answersUs := c.peer == n.config.Session
	if answersUs && n.outbox != nil && n.outbox.acknowledge(c.next, c.beyond) {
		n.stats.Stalled = 0
	}
	if c.wantFeedback && f.CSI != nil {
		n.own.feedback = n.smoother.AppendFeedback(n.own.feedback[:0], f.CSI.H, n.maxFeedback)
	}
	if k := n.keeper; k != nil && answersUs && c.echo == n.own.turn && len(c.feedback) > 0 {
		k.feedback.fresh = n.smoother.ParseFeedback(&k.feedback.H, c.feedback) == nil && n.fits(&k.feedback.CSI)
		k.feedback.at, k.feedback.Noise = n.sounded, k.uplink.Noise // the SNR is much the same both ways
		k.calibrate()
	}
	return true, nil
}

// resend starts the input again for a peer that has lost what it had acknowledged.
func (n *Node) resend() error {
	if n.outbox == nil || n.outbox.acked == 0 && !n.outbox.done() {
		return nil
	}
	seeker, ok := n.config.In.(io.Seeker)
	if !ok {
		return fmt.Errorf("%w, and the input cannot be read again", errRestarted)
	}
	if _, err := seeker.Seek(0, io.SeekStart); err != nil {
		return fmt.Errorf("%w, and the input cannot be read again: %w", errRestarted, err)
	}
	n.outbox = newOutbox(n.config.In, n.config.FrameLength)
	return nil
}
