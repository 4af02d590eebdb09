package tdd

import (
	"encoding/binary"
	"errors"
)

// A control frame ends each turn. docs/air-format.md gives its layout.
type control struct {
	wantFeedback bool // from A: measure this frame's sounding and send it back
	offers       bool // the sender has a file to send
	accepts      bool // it has somewhere to store one
	done         bool // it needs nothing more of the peer

	session, peer uint16 // the sender's, and the one that it acknowledges
	turn, echo    uint16 // this turn's number, and that of the last one heard
	next          int    // the first segment that is missing
	beyond        uint64 // bit i: segment next+i has arrived
	feedback      []byte
}

const controlBytes = 20

var errControl = errors.New("malformed control frame")

func (c *control) append(dst []byte) []byte {
	var flags uint32
	for i, set := range [...]bool{c.wantFeedback, c.offers, c.accepts, c.done} {
		if set {
			flags |= 1 << i
		}
	}
	dst = binary.LittleEndian.AppendUint32(dst, uint32(c.next)<<8|flags)
	for _, field := range [...]uint16{c.session, c.peer, c.turn, c.echo} {
		dst = binary.LittleEndian.AppendUint16(dst, field)
	}
	return append(binary.LittleEndian.AppendUint64(dst, c.beyond), c.feedback...)
}

func parseControl(data []byte) (control, error) {
	if len(data) < controlBytes {
		return control{}, errControl
	}
	order := binary.LittleEndian
	return control{
		wantFeedback: data[0]&1 != 0, offers: data[0]&2 != 0, accepts: data[0]&4 != 0, done: data[0]&8 != 0,
		next:    int(order.Uint32(data) >> 8),
		session: order.Uint16(data[4:]), peer: order.Uint16(data[6:]),
		turn: order.Uint16(data[8:]), echo: order.Uint16(data[10:]),
		beyond: order.Uint64(data[12:]), feedback: data[controlBytes:],
	}, nil
}
