// Package tdd is STBLC, the protocol between two half-duplex nodes. Node B sends
// block-coded frames with pilots. Node A decodes them, and answers with a code
// that may be built on the channel it has just measured. Each turn ends with a
// control frame, which needs no CSI and carries acknowledgements and feedback.
package tdd

import (
	"io"
	"time"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
)

// A Role is one end of the link.
type Role int

// Node A sends the downlink, and node B the uplink.
const (
	A Role = iota
	B
)

// A CSISource is how node A learns the downlink's channel.
type CSISource int

// The sources of CSI.
const (
	// Reciprocity takes the uplink's channel. With several antennas at A it first
	// calibrates them against feedback.
	Reciprocity CSISource = iota

	// Feedback has B measure the downlink and send it back, quantised, every turn.
	Feedback

	// Uncalibrated is Reciprocity without the calibration, to show that it matters.
	Uncalibrated
)

// Config describes one node. Only Role and Code are required.
type Config struct {
	Role    Role
	Session uint16 // should differ from one start of the node to the next

	// What this node sends. Code.Tx is its own antennas, and Code.Rx the peer's.
	Code          codes.Spec
	FEC           baseband.FEC
	Array         baseband.Array
	Antennas      int // this node's, if more than Code.Tx
	FrameLength   int // bytes; the default is baseband.FrameLengths' usual one
	FramesPerTurn int // the default is as many as fit in Turn, and at least 1
	Turn          time.Duration
	Lead          time.Duration // silence at the start of a turn, while both radios turn round

	// In is sent until it is acknowledged whole. Without it, TestData sends frames
	// that the peer can check by itself, and that are never repeated. In is read in
	// mid-turn: rather than block, it should give os.ErrDeadlineExceeded, and will
	// be asked again next turn.
	In       io.Reader
	TestData bool

	// Out takes the peer's In, in order. If the peer is restarted, both transfers
	// begin again: In must then be an io.Seeker, and ResetOut must empty Out.
	Out      io.Writer
	ResetOut func() error

	// CommitOut, if set, is called once Out has all, before the peer is told so.
	CommitOut func() error

	CSI       CSISource
	MaxCSIAge time.Duration // older CSI is not used; the default is 250 ms

	// Oracle, if set, replaces CSI with the true channel of a simulation. It is
	// called once the turn has begun.
	Oracle func(*baseband.CSI)

	Receiver baseband.ReceiverOptions

	// OnSend and OnReceive, if set, see each frame before the next is made or read.
	OnSend    func(Sent)
	OnReceive func(*baseband.Frame, *baseband.Receiver)
}

// Sent describes a frame that a node has sent.
type Sent struct {
	baseband.Header
	Payload []byte        // valid during the call
	CSIAge  time.Duration // at the frame's start; 0 if it is not precoded
}
