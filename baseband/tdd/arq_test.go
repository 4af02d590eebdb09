package tdd

import (
	"bufio"
	"bytes"
	"math/rand/v2"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/internal/property"
)

func TestSelectiveRepeatSurvivesAnyLoss(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		data := TestPayload(nil, 1, 2, rapid.IntRange(0, 2000).Draw(t, "size"))
		perTurn, loss := rapid.IntRange(1, window).Draw(t, "per turn"), rapid.Float64Range(0, 0.8).Draw(t, "loss")
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		var got bytes.Buffer
		out := outbox{in: bufio.NewReader(bytes.NewReader(data)), length: rapid.IntRange(1, 50).Draw(t, "length")}
		in := inbox{out: &got}
		for turns := 0; !out.done(); turns++ {
			if turns > 1e6 {
				t.Fatal("no end")
			}
			for sent, from := 0, 0; sent < perTurn; sent++ {
				sequence, s, err := out.pending(from)
				if s == nil || err != nil {
					break
				}
				if from = sequence + 1; random.Float64() < loss {
					continue
				}
				if _, err := in.accept(&baseband.Frame{Header: baseband.Header{Sequence: sequence, Last: s.last}, Payload: s.data}); err != nil {
					t.Fatal(err)
				}
			}
			if random.Float64() >= loss {
				out.acknowledge(in.next, in.beyond())
			}
		}
		if !in.complete || !bytes.Equal(got.Bytes(), data) || out.acked != int64(len(data)) {
			t.Fatalf("complete %v with %d of %d bytes, %d acknowledged", in.complete, got.Len(), len(data), out.acked)
		}
	})
}

func TestControlLayout(t *testing.T) {
	c := control{wantFeedback: true, accepts: true, next: 0x030201, session: 4, peer: 5, turn: 6, echo: 0x0807, beyond: 9 << 56, feedback: []byte{10}}
	want := []byte{5, 1, 2, 3, 4, 0, 5, 0, 6, 0, 7, 8, 0, 0, 0, 0, 0, 0, 0, 9, 10}
	if got := c.append(nil); !bytes.Equal(got, want) {
		t.Errorf("wrote %v", got)
	}
	if got, err := parseControl(want); err != nil || !reflect.DeepEqual(got, c) {
		t.Errorf("read %+v, %v", got, err)
	}
	if _, err := parseControl(want[:controlBytes-1]); err == nil {
		t.Error("a short frame was accepted")
	}
}
