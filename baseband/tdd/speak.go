package tdd

import (
	"time"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
)

// Speak sends one turn: data frames unless told otherwise, then a control frame.
func (n *Node) Speak(withData bool) error {
	n.listening = false
	if err := n.tx.Pause(n.samples(n.config.Lead)); err != nil {
		return err
	}
	if n.heardAt > 0 {
		n.stats.Turnaround, n.heardAt = n.radio.Now()-n.heardAt, 0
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
	return n.tx.Flush()
}

func (n *Node) dataHeader() baseband.Header {
	h := baseband.Header{Code: n.config.Code, FEC: n.config.FEC, Array: n.config.Array}
	if h.Array == baseband.Switch {
		h.Antennas = n.config.Antennas
	}
	return h
}

// controlHeader has the most robust code that needs no CSI. With Subband, the whole
// band has more diversity than its slices, and sounds them all.
func (n *Node) controlHeader() baseband.Header {
	h := baseband.Header{Code: codes.Spec{Name: "mrc", Mod: codes.BPSK}, FEC: baseband.Rate1of2, Control: true}
	if n.config.Array == baseband.Switch {
		h.Array, h.Antennas, h.Code.Rx = baseband.Switch, n.config.Antennas, n.config.Code.Rx
	}
	return h
}

func (n *Node) sendData() (err error) {
	csi, measured := n.channel()
	h := n.dataHeader()
	h.Sequence = -1
	for range n.config.FramesPerTurn {
		var payload []byte
		switch {
		case n.outbox != nil && (n.peer.accepts || n.stats.Heard == 0):
			var s *piece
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

func (n *Node) sendControl() error {
	c := &n.own
	c.turn++
	c.wantFeedback, c.done = n.WantsFeedback(), n.done() && !n.config.TestData
	c.peer, c.echo, c.next, c.beyond = n.peer.session, n.peer.turn, 0, 0
	if n.inbox.session == n.peer.session {
		c.next, c.beyond = n.inbox.next, n.inbox.beyond()
	}
	n.payload = c.append(n.payload[:0])
	c.feedback = c.feedback[:0]
	n.sounded = n.radio.Now()
	h := n.controlHeader()
	h.Sequence, h.Sounding = int(c.turn), n.config.Role == B || c.wantFeedback
	return n.send(h, n.payload, nil, 0)
}

func (n *Node) send(h baseband.Header, payload []byte, csi *baseband.CSI, age time.Duration) error {
	h.Stream, h.Uplink, h.Length = n.config.Session, n.config.Role == B, len(payload)
	if n.config.OnSend != nil {
		n.config.OnSend(Sent{h, payload, age})
	}
	return n.tx.Send(h, payload, csi)
}
