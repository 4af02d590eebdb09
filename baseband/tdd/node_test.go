package tdd

import (
	"bytes"
	"errors"
	"io"
	"os"
	"testing"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/loopback"
)

// An end is a node with its files.
type end struct {
	*Node
	out bytes.Buffer
}

func newAir(t *testing.T) *loopback.Air {
	air, err := loopback.New(loopback.Config{A: 1, B: 2, Rate: 8e6, SNR: 30, Level: baseband.Level, Occupancy: baseband.Occupancy})
	if err != nil {
		t.Fatal(err)
	}
	return air
}

func start(t *testing.T, radio frontend.Radio, role Role, session uint16, in io.Reader) *end {
	e := &end{}
	c := Config{
		Role: role, Session: session, Code: codes.Spec{Name: [...]string{A: "stlc", B: "alamouti"}[role], Mod: codes.QPSK},
		FrameLength: 100, In: in, Out: &e.out, ResetOut: func() error { e.out.Reset(); return nil },
	}
	var err error
	if e.Node, err = NewNode(radio, c); err != nil {
		t.Fatal(err)
	}
	return e
}

func exchange(a, b *end, count int) error {
	for range count {
		for _, pair := range [][2]*end{{b, a}, {a, b}} {
			if err := pair[0].Speak(true); err != nil {
				return err
			}
			if _, err := pair[1].Listen(); err != nil {
				return err
			}
		}
	}
	return nil
}

func TestARestartBeginsBothTransfersAgain(t *testing.T) {
	down, up, newUp := TestPayload(nil, 1, 0, 1000), TestPayload(nil, 2, 0, 1000), TestPayload(nil, 3, 0, 750)
	air := newAir(t)
	a, b := start(t, air.A(), A, 1, bytes.NewReader(down)), start(t, air.B(), B, 2, bytes.NewReader(up))
	if err := exchange(a, b, 5); err != nil || a.out.Len() != 500 || a.done() {
		t.Fatalf("%d bytes before the restart: %v", a.out.Len(), err)
	}
	b = start(t, air.B(), B, 3, bytes.NewReader(newUp))
	if err := exchange(a, b, 12); err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(a.out.Bytes(), newUp) || !bytes.Equal(b.out.Bytes(), down) || !a.done() || !b.done() || a.Stats().Restarts != 1 {
		t.Errorf("A has %d bytes and B %d; A's counts are %+v", a.out.Len(), b.out.Len(), a.Stats())
	}
}

func TestAPipeCannotBeSentAgain(t *testing.T) {
	air := newAir(t)
	a := start(t, air.A(), A, 1, bytes.NewBuffer(make([]byte, 1000)))
	if err := exchange(a, start(t, air.B(), B, 2, nil), 3); err != nil {
		t.Fatal(err)
	}
	if err := exchange(a, start(t, air.B(), B, 3, nil), 1); !errors.Is(err, errRestarted) {
		t.Errorf("error %v", err)
	}
}

// A slowPipe is empty for now, until it is closed.
type slowPipe struct {
	bytes.Buffer
	closed bool
}

func (p *slowPipe) Read(dst []byte) (int, error) {
	if p.Len() == 0 && !p.closed {
		return 0, os.ErrDeadlineExceeded
	}
	return p.Buffer.Read(dst)
}

func TestTurnsGoOnWhileTheInputStalls(t *testing.T) {
	down, up := TestPayload(nil, 1, 0, 500), TestPayload(nil, 2, 0, 500)
	air, pipe := newAir(t), &slowPipe{}
	pipe.Write(down[:250])
	a, b := start(t, air.A(), A, 1, pipe), start(t, air.B(), B, 2, bytes.NewReader(up))
	if err := exchange(a, b, 7); err != nil || !bytes.Equal(a.out.Bytes(), up) || b.out.Len() != 200 || b.done() {
		t.Fatalf("A has %d bytes and B %d: %v", a.out.Len(), b.out.Len(), err)
	}
	pipe.Write(down[250:])
	pipe.closed = true
	if err := exchange(a, b, 5); err != nil || !bytes.Equal(b.out.Bytes(), down) || !a.done() {
		t.Errorf("B has %d bytes: %v", b.out.Len(), err)
	}
}

type overrunning struct{ frontend.Radio }

func (overrunning) Read([][]complex64) (int, error) { return 0, frontend.ErrOverrun }

func TestEndlessOverrunsEndTheWait(t *testing.T) {
	a := start(t, overrunning{newAir(t).A()}, A, 1, nil)
	if heard, err := a.Listen(); heard || err != nil || a.Stats().Overruns != maxOverruns {
		t.Errorf("heard %v after %d overruns: %v", heard, a.Stats().Overruns, err)
	}
}

func TestAFileThatCannotBeStoredIsNotAcknowledged(t *testing.T) {
	air, full := newAir(t), errors.New("the disk is full")
	a, b := start(t, air.A(), A, 1, bytes.NewReader(make([]byte, 250))), start(t, air.B(), B, 2, nil)
	b.config.CommitOut = func() error { return full }
	if err := exchange(a, b, 10); !errors.Is(err, full) || a.Stats().Sent {
		t.Errorf("error %v, and A's counts are %+v", err, a.Stats())
	}
}
