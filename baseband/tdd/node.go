package tdd

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/estimation"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/ofdm"
)

// A Node is one end of the link. Its caller alternates Speak and Listen.
type Node struct {
	config   Config
	radio    frontend.Radio
	precoded bool
	tx       *baseband.Transmitter
	rx       *baseband.Receiver
	smoother *estimation.Smoother // codes the feedback

	outbox *outbox // nil without Config.In
	inbox  inbox
	keeper *csiKeeper // nil unless this node precodes
	oracle baseband.CSI
	stats  Stats

	own, peer control // the next to send, and the last heard
	sounded   time.Duration
	payload   []byte
	tests     int // test frames sent
}

// Stats counts what a node has done.
type Stats struct {
	Turns      int // spoken
	Heard      int // turns of the peer whose control frame arrived
	WithoutCSI int // data frames that were not sent, for want of fresh CSI
	Stalled    int // turns spoken since data last arrived or was acknowledged

	Acknowledged, Received int64 // bytes of Config.In, and bytes written to Config.Out
	Sent, Complete         bool  // all of In is acknowledged; all of the peer's is in Out
	Clipped                int64 // I and Q values that the transmitter saturated
	Samples                int64 // that the receiver has read
}

// NewNode returns a node that has not yet touched its radio.
func NewNode(radio frontend.Radio, c Config) (*Node, error) {
	code, err := catalog.New(c.Code)
	if err != nil {
		return nil, err
	}
	usual, longest := baseband.FrameLengths(code, c.FEC)
	c.Code, c.FrameLength = code.Spec(), cmp.Or(c.FrameLength, usual)
	c.FramesPerTurn, c.MaxCSIAge = cmp.Or(c.FramesPerTurn, 1), cmp.Or(c.MaxCSIAge, 250*time.Millisecond)
	switch {
	case c.FrameLength < 0 || c.FrameLength > longest:
		return nil, fmt.Errorf("a frame of %v with FEC %v holds 1 to %d bytes, not %d", c.Code, c.FEC, longest, c.FrameLength)
	case c.FramesPerTurn < 0 || c.FramesPerTurn > window:
		return nil, fmt.Errorf("a turn holds 1 to %d frames, not %d", window, c.FramesPerTurn)
	case c.Role == B && code.Shape().CSI.Precoded():
		return nil, fmt.Errorf("node B has no CSI, so it cannot send %s", c.Code.Name)
	}
	n := &Node{
		config: c, radio: radio, precoded: code.Shape().CSI.Precoded(),
		tx: baseband.NewTransmitter(radio), rx: baseband.NewReceiver(radio),
		smoother: estimation.NewSmoother(ofdm.DataCarriers()),
		inbox:    inbox{out: cmp.Or[io.Writer](c.Out, io.Discard)}, own: control{session: c.Session},
	}
	n.rx.Options = c.Receiver
	if c.In != nil {
		n.outbox = &outbox{in: bufio.NewReader(c.In), length: c.FrameLength}
	}
	if n.precoded && c.Oracle == nil {
		n.keeper = newCSIKeeper(c.Code.Tx, c.CSI)
	}
	return n, nil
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

// Speak sends one turn: data frames unless told otherwise, then a control frame.
func (n *Node) Speak(withData bool) error {
	if err := n.tx.Pause(int(n.config.Lead.Seconds() * n.radio.Format().Rate)); err != nil {
		return err
	}
	if withData {
		if err := n.sendData(); err != nil {
			return err
		}
	}
	if err := n.sendControl(); err != nil {
		return err
	}
	if n.keeper != nil {
		n.keeper.uplink.fresh, n.keeper.feedback.fresh = false, false
	}
	n.stats.Turns++
	n.stats.Stalled++
	return n.radio.Flush()
}

func (n *Node) sendData() (err error) {
	csi, measured := n.channel()
	h := baseband.Header{Code: n.config.Code, FEC: n.config.FEC, Sequence: -1}
	for range n.config.FramesPerTurn {
		var payload []byte
		switch {
		case n.outbox != nil:
			var s *segment
			if h.Sequence, s, err = n.outbox.pending(h.Sequence + 1); s == nil || err != nil {
				return err
			}
			h.Last, payload = s.last, s.data
		case n.config.TestData:
			h.Test, h.Sequence = true, n.tests%(baseband.MaxSequence+1)
			n.payload = TestPayload(n.payload[:0], n.config.Session, h.Sequence, n.config.FrameLength)
			payload = n.payload
		default:
			return nil
		}
		var age time.Duration
		if n.precoded {
			if age = n.radio.Now() - measured; csi == nil || age > n.config.MaxCSIAge {
				n.stats.WithoutCSI++
				continue
			}
		}
		n.tests++
		if err := n.send(h, payload, csi, age); err != nil {
			return err
		}
	}
	return nil
}

// channel returns the CSI for this turn, if any, and when it was measured.
func (n *Node) channel() (*baseband.CSI, time.Duration) {
	switch {
	case n.keeper != nil:
		return n.keeper.current()
	case n.precoded:
		n.config.Oracle(&n.oracle)
		return &n.oracle, n.radio.Now()
	}
	return nil, 0
}

// maxFeedback is the most bytes of CSI in a control frame.
const maxFeedback = 5000

// controlCode is the most robust that needs no CSI.
var controlCode = codes.Spec{Name: "mrc", Mod: codes.BPSK}

func (n *Node) sendControl() error {
	c := &n.own
	c.turn++
	c.wantFeedback, c.complete, c.finished = n.WantsFeedback(), n.inbox.complete, n.outbox == nil || n.outbox.done()
	c.peer, c.echo, c.next, c.beyond = n.peer.session, n.peer.turn, n.inbox.next, n.inbox.beyond()
	n.payload = c.append(n.payload[:0])
	c.feedback = c.feedback[:0]
	n.sounded = n.radio.Now()
	h := baseband.Header{Code: controlCode, FEC: baseband.Rate1of2, Sequence: int(c.turn), Control: true}
	h.Sounding = n.config.Role == B || c.wantFeedback
	return n.send(h, n.payload, nil, 0)
}

func (n *Node) send(h baseband.Header, payload []byte, csi *baseband.CSI, age time.Duration) error {
	h.Stream, h.Uplink, h.Length = n.config.Session, n.config.Role == B, len(payload)
	if n.config.OnSend != nil {
		n.config.OnSend(Sent{h, payload, age})
	}
	return n.tx.Send(h, payload, csi)
}

// Listen takes in the peer's turn. It returns at the turn's control frame, or
// with heard false when the radio gives io.EOF first.
func (n *Node) Listen() (heard bool, err error) {
	n.rx.Restart()
	before, _ := n.rx.Samples()
	for {
		f, err := n.rx.Next()
		if errors.Is(err, io.EOF) {
			return false, nil
		} else if err != nil {
			return false, err
		}
		if f.Uplink == (n.config.Role == B) {
			continue // from another node in our own role
		}
		if n.config.OnReceive != nil {
			n.config.OnReceive(f, n.rx)
		}
		if f.CSI != nil && n.keeper != nil {
			total, _ := n.rx.Samples()
			ago := float64(total-before-f.Start) / n.radio.Format().Rate
			n.keepUplink(f.CSI, n.radio.Now()-time.Duration(ago*float64(time.Second)))
		}
		if f.Err == nil && f.Control && n.takeControl(f) {
			return true, nil
		}
		if f.Err == nil && !f.Control {
			if err := n.takeData(f); err != nil {
				return false, err
			}
		}
	}
}

func (n *Node) keepUplink(csi *baseband.CSI, at time.Duration) {
	if up := &n.keeper.uplink; n.fits(csi) {
		up.Set(csi)
		up.at, up.fresh, n.tx.Offset = at, true, csi.Offset
	}
}

func (n *Node) fits(csi *baseband.CSI) bool {
	return csi.H.Rows == n.config.Code.Rx && csi.H.Cols == n.config.Code.Tx
}

func (n *Node) takeData(f *baseband.Frame) error {
	fresh, err := true, error(nil)
	if !f.Test {
		fresh, err = n.inbox.accept(f)
	}
	if fresh {
		n.stats.Stalled = 0
	}
	return err
}

func (n *Node) takeControl(f *baseband.Frame) bool {
	c, err := parseControl(f.Payload)
	if err != nil {
		return false
	}
	n.peer = c
	n.stats.Heard++
	answersUs := c.peer == n.config.Session
	if answersUs && n.outbox != nil && n.outbox.acknowledge(c.next, c.beyond) {
		n.stats.Stalled = 0
	}
	if c.wantFeedback && f.CSI != nil {
		n.own.feedback = n.smoother.AppendFeedback(n.own.feedback[:0], f.CSI.H, maxFeedback)
	}
	if k := n.keeper; k != nil && answersUs && c.echo == n.own.turn && len(c.feedback) > 0 {
		k.feedback.fresh = n.smoother.ParseFeedback(&k.feedback.H, c.feedback) == nil && n.fits(&k.feedback.CSI)
		k.feedback.at, k.feedback.Noise = n.sounded, k.uplink.Noise // the SNR is much the same both ways
		k.calibrate()
	}
	return true
}
