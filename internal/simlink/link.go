// Package simlink runs both nodes over the simulated air, and keeps the score.
package simlink

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/baseband/tdd"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/frontend/loopback"
	"github.com/stsdr/stsdr/internal/transfer"
	"github.com/stsdr/stsdr/internal/units"
)

// Config describes a link.
type Config struct {
	Code          codes.Spec // the downlink's: Tx is node A's antennas and Rx node B's
	FEC           baseband.FEC
	Array         baseband.Array
	FrameLength   int
	FramesPerTurn int

	// Air needs no antenna counts, level or occupancy. Without Doppler, each
	// exchange has a new room.
	Air loopback.Config

	CSI         tdd.CSISource
	PerfectCSI  bool
	MaxCSIAge   time.Duration
	NoAlignment bool
	BlindGain   bool

	// In goes down to Out. Without it, test data goes both ways.
	In  io.Reader
	Out io.Writer
}

// A transfer is given up after so many exchanges in which node A heard nothing,
// or nothing new was acknowledged.
const (
	silentLimit  = 100
	stalledLimit = 500
)

// A Link is two nodes and the air between them.
type Link struct {
	config   Config
	air      *loopback.Air
	a, b     *tdd.Node
	down, up meter
	paths    transfer.Correlation

	exchanges, silent int
	busy              time.Duration
}

// New checks the configuration and sets the link up.
func New(c Config) (*Link, error) {
	down, err := catalog.New(c.Code)
	if err != nil {
		return nil, err
	}
	up, err := catalog.Uplink(down)
	if err != nil {
		return nil, err
	}
	c.Code = down.Spec()
	if err := c.Array.Check(c.Code.Tx, c.Code.Rx); err != nil {
		return nil, err
	}
	if c.Air.Radio.ChainRestart {
		if err := CheckSeparateRadios(down, c.Array); err != nil {
			return nil, err
		}
	}
	SetArray(&c.Air, c.Array, c.Code.Tx, c.Code.Rx)
	l := &Link{config: c, down: meter{code: down}, up: meter{code: up, control: c.In != nil}}
	if l.air, err = loopback.New(c.Air); err != nil {
		return nil, err
	}

	a := tdd.Config{
		Role: tdd.A, Session: uint16(2*c.Air.Seed + 1), Code: c.Code, FEC: c.FEC, Array: c.Array,
		FrameLength: c.FrameLength, FramesPerTurn: c.FramesPerTurn, Lead: c.Air.Radio.Junk,
		In: c.In, TestData: c.In == nil, CSI: c.CSI, MaxCSIAge: c.MaxCSIAge,
		Receiver: baseband.ReceiverOptions{NoAlignment: c.NoAlignment, BlindGain: c.BlindGain, Detector: c.Code.Detector},
		OnSend:   l.down.sent, OnReceive: l.receivedAtA,
	}
	b := a
	b.Role, b.Session, b.Code, b.In, b.Out = tdd.B, a.Session+1, up.Spec(), nil, cmp.Or(c.Out, io.Discard)
	b.Antennas = c.Code.Rx
	b.OnSend, b.OnReceive = l.up.sent, l.down.received
	if _, longest := baseband.FrameLengths(up, c.FEC, c.Array); b.FrameLength > longest {
		b.FrameLength = longest
	}
	if c.PerfectCSI {
		frequencies := baseband.Subcarriers()
		a.Oracle = func(csi *baseband.CSI) {
			l.air.Downlink(&csi.H, frequencies)
			csi.Noise = float32(1 / l.snr())
		}
	}
	l.up.radio.Radio, l.down.radio.Radio = l.air.A(), l.air.B()
	if l.a, err = tdd.NewNode(&l.up.radio, a); err != nil {
		return nil, err
	}
	l.b, err = tdd.NewNode(&l.down.radio, b)
	l.down.sender, l.up.sender = l.a, l.b
	return l, err
}

// CheckSeparateRadios refuses a code that needs node A's radios to keep their
// relative phase, which separate HackRFs do not.
func CheckSeparateRadios(code codes.Code, array baseband.Array) error {
	if spec := code.Spec(); array.Chains(spec.Tx) > 1 && code.Shape().CSI.Precoded() {
		return fmt.Errorf("%s cannot use %d separate HackRFs at node A: each takes a new carrier phase at every turn, "+
			"which voids the CSI between them; use one transmit antenna, or the subband or switch array", spec.Name, spec.Tx)
	}
	return nil
}

// SetArray gives the air the radios and switches for so many antennas at each node,
// and the levels of the air format.
func SetArray(air *loopback.Config, array baseband.Array, a, b int) {
	air.A, air.B, air.Level, air.Occupancy = array.Chains(a), array.Chains(b), baseband.Level, baseband.Occupancy
	if array == baseband.Switch {
		air.SwitchA, air.SwitchB = baseband.SwitchPlan(a, b), baseband.SwitchPlan(b, a)
	}
}

func (l *Link) receivedAtA(f *baseband.Frame, rx *baseband.Receiver) {
	l.up.received(f, rx)
	if f.CSI != nil {
		l.paths.Add(f.CSI.Paths(l.config.Code, l.config.Array), f.CSI.Power)
	}
	if f.CSI != nil && l.down.radio.Probe != nil {
		l.down.senderCSI.Set(f.CSI)
	}
}

// Exchange runs an uplink turn and the downlink turn that answers it.
func (l *Link) Exchange() error {
	defer func(start time.Time) { l.busy += time.Since(start) }(time.Now())
	newRoom := l.config.Air.Channel.Doppler == 0 && l.exchanges > 0
	if newRoom {
		l.air.NewRoom()
	}
	// Feedback on A's last turn would describe the last room.
	if l.a.WantsFeedback() && (newRoom || l.exchanges == 0) {
		if _, err := l.b.Listen(); err != nil { // to the end of the last burst: the next is a new stream
			return err
		}
		if _, err := turn(l.a, l.b, &l.down, false); err != nil {
			return err
		}
	}
	heard, err := turn(l.b, l.a, &l.up, true)
	if err != nil {
		return err
	}
	if l.silent++; heard {
		l.silent = 0
	}
	l.exchanges++
	_, err = turn(l.a, l.b, &l.down, true)
	return err
}

func turn(speaker, listener *tdd.Node, m *meter, withData bool) (heard bool, err error) {
	m.newTurn()
	if err := speaker.Speak(withData); err != nil {
		return false, err
	}
	return listener.Listen()
}

// Run exchanges until the input is acknowledged, or until so many frames of test
// data have been due on the downlink. With an input, frames is a limit; 0 is none.
// progress, if set, is called after each exchange.
func (l *Link) Run(ctx context.Context, frames int, progress func()) error {
	for {
		a := l.a.Stats()
		switch {
		case a.Sent:
			return nil
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case frames > 0 && l.down.Frames+a.WithoutCSI >= frames:
			return l.verdict(frames)
		case l.config.In != nil && l.silent >= silentLimit:
			return fmt.Errorf("gave up after %d bytes: node A heard nothing from node B in %d turns; %s", a.Acknowledged, l.silent, l.whySilent())
		case l.config.In != nil && a.Stalled >= stalledLimit:
			return fmt.Errorf("gave up after %d bytes: no frame got through in %d turns; %s", a.Acknowledged, a.Stalled, l.whyStalled())
		}
		if err := l.Exchange(); err != nil {
			return err
		}
		if progress != nil {
			progress()
		}
	}
}

func (l *Link) verdict(frames int) error {
	switch {
	case l.config.In != nil:
		return fmt.Errorf("only %d bytes were acknowledged within the limit of %d frames", l.a.Stats().Acknowledged, frames)
	case l.down.Detected == 0:
		return errors.New("no downlink frame arrived; " + l.whyStalled())
	}
	return nil
}

// whySilent names the settings that may keep every header from decoding.
func (l *Link) whySilent() string {
	const (
		maxOffset  = 0.078 // of the sample rate, for the search
		maxDoppler = 1e-4  // a thirtieth of a turn in each OFDM symbol
	)
	air := l.config.Air
	offset := 2e-6 * air.Radio.Crystal * air.Freq
	if air.Radio.CFO != nil {
		offset = math.Abs(*air.Radio.CFO)
	}
	why := "the channel is dead at this SNR"
	if offset > maxOffset*air.Rate {
		why += fmt.Sprintf(", or the carrier offset, of up to %s, is beyond the %s that this rate allows", units.FormatHz(offset), units.FormatHz(maxOffset*air.Rate))
	}
	if air.Channel.Doppler > maxDoppler*air.Rate {
		why += ", or the Doppler shift changes it within a frame"
	}
	return why
}

func (l *Link) whyStalled() string {
	switch a := l.a.Stats(); {
	case a.Heard == 0:
		return "node A never heard node B, so " + l.whySilent()
	case a.WithoutCSI > l.down.Frames:
		return "node A had no CSI that was fresh enough to encode with"
	case 2*l.down.Detected < l.down.Frames:
		return "node B does not detect the frames; raise the SNR"
	}
	return fmt.Sprintf("their BER before FEC is %.2g; raise the SNR, or use a smaller constellation, stronger FEC or shorter frames", l.down.BER())
}
