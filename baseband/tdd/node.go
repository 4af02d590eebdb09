package tdd

import (
	"cmp"
	"fmt"
	"time"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/estimation"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/ofdm"
)

// A Node is one end of the link. Run drives it on a real radio; a simulation calls
// Speak and Listen in turn.
type Node struct {
	config   Config
	radio    frontend.Radio
	precoded bool
	tx       *baseband.Transmitter
	rx       *baseband.Receiver
	smoother *estimation.Smoother // codes the feedback

	outbox *outbox // nil without Config.In
	inbox  inbox
	keeper *csiKeeper // nil unless this node precodes from estimates
	oracle baseband.CSI
	stats  Stats

	own, peer   control       // the last sent, and the last heard
	maxFeedback int           // bytes
	sounded     time.Duration // when the last control frame left
	heardAt     time.Duration // when the peer's last one ended
	listening   bool          // the receiver is within a stream
	payload     []byte
	tests       int // test frames sent
}

// Stats counts what a node has done.
type Stats struct {
	Turns      int // spoken
	Heard      int // turns of the peer whose control frame arrived
	Restarts   int // of the peer
	Overruns   int // that broke off the listening
	WithoutCSI int // data frames that were not sent, for want of fresh CSI
	Stalled    int // turns spoken since data last arrived or was acknowledged

	// Turnaround is the time from the end of the peer's last turn to the first
	// frame of the answer.
	Turnaround time.Duration

	Acknowledged, Received int64 // bytes of Config.In, and bytes written to Config.Out
	Sent, Complete         bool  // all of In is acknowledged; all of the peer's is in Out
	Clipped                int64 // I and Q values that the transmitter saturated
	Samples                int64 // that the receiver has read
}

// NewNode returns a node that has not yet touched its radio.
func NewNode(radio frontend.Radio, c Config) (*Node, error) {
	n := &Node{
		radio: radio, tx: baseband.NewTransmitter(radio), rx: baseband.NewReceiver(radio),
		smoother: estimation.NewSmoother(ofdm.DataCarriers()), inbox: inbox{out: c.Out},
		own: control{session: c.Session, offers: c.In != nil, accepts: c.Out != nil},
	}
	if err := n.configure(c); err != nil {
		return nil, err
	}
	if c.In != nil {
		n.outbox = newOutbox(c.In, n.config.FrameLength)
	}
	return n, nil
}

func (n *Node) configure(c Config) error {
	code, err := catalog.New(c.Code)
	if err != nil {
		return err
	}
	c.Code, n.precoded = code.Spec(), code.Shape().CSI.Precoded()
	c.Antennas, c.MaxCSIAge = cmp.Or(c.Antennas, c.Code.Tx), cmp.Or(c.MaxCSIAge, 250*time.Millisecond)
	if err := c.Array.Check(c.Antennas, c.Code.Rx); err != nil {
		return err
	}
	usual, longest := baseband.FrameLengths(code, c.FEC, c.Array)
	switch c.FrameLength = cmp.Or(c.FrameLength, usual); {
	case c.FrameLength <= 0 || c.FrameLength > longest:
		return fmt.Errorf("a frame of %v with FEC %v holds 1 to %d bytes, not %d", c.Code, c.FEC, longest, c.FrameLength)
	case c.FramesPerTurn < 0 || c.FramesPerTurn > window:
		return fmt.Errorf("a turn holds 1 to %d frames, not %d", window, c.FramesPerTurn)
	case c.Role == B && n.precoded:
		return fmt.Errorf("node B has no CSI, so it cannot send %s", c.Code.Name)
	}
	n.config, n.rx.Options = c, c.Receiver

	h := n.dataHeader()
	h.Length = c.FrameLength
	samples, err := n.tx.Samples(h)
	if err != nil {
		return err
	}
	n.config.FramesPerTurn = cmp.Or(c.FramesPerTurn, max(1, min(window, n.samples(c.Turn)/samples)))
	control, err := catalog.New(n.controlHeader().Code)
	if err != nil {
		return err
	}
	_, n.maxFeedback = baseband.FrameLengths(control, baseband.Rate1of2, n.controlHeader().Array)
	if n.maxFeedback -= controlBytes; n.precoded && c.Oracle == nil {
		n.keeper = newCSIKeeper(c.Array.Chains(c.Code.Tx), c.CSI)
	}
	return nil
}

// Stats returns the counts so far.
func (n *Node) Stats() Stats {
	s := n.stats
	s.Received, s.Complete, s.Clipped = n.inbox.written, n.inbox.complete, n.tx.Clipped()
	s.Samples, _ = n.rx.Samples()
	if n.outbox != nil {
		s.Acknowledged, s.Sent = n.outbox.acked, n.outbox.done()
	}
	return s
}

// WantsFeedback reports whether this node's next data depends on the peer having
// measured its last turn.
func (n *Node) WantsFeedback() bool { return n.keeper != nil && n.keeper.wantsFeedback() }

// done reports whether every file that can move between the two nodes has.
func (n *Node) done() bool {
	sending := n.own.offers && n.peer.accepts && !n.outbox.done()
	receiving := n.own.accepts && n.peer.offers && (!n.inbox.complete || n.inbox.session != n.peer.session)
	return n.stats.Heard > 0 && !sending && !receiving
}

func (n *Node) samples(d time.Duration) int { return int(d.Seconds() * n.radio.Format().Rate) }

// timeOf returns when a sample of the receiver's stream was on the air.
func (n *Node) timeOf(sample int64) time.Duration {
	return n.radio.Now() - time.Duration(float64(n.rx.Position()-sample)/n.radio.Format().Rate*float64(time.Second))
}
