package baseband

import (
	"fmt"
	"testing"

	"github.com/stsdr/stsdr/codes"
)

// replay receives the signal from its start, and counts the good frames.
func (p *player) replay(r *Receiver) (good int) {
	p.at = 0
	r.Restart()
	for f, err := r.Next(); err == nil; f, err = r.Next() {
		if f.Err == nil {
			good++
		}
	}
	return good
}

// sender returns a function that sends one frame and gives its samples per antenna.
func sender(tb testing.TB, h Header, length int) func() int {
	sink := make(signal, h.Code.Tx)
	tx, csi, payload := NewTransmitter(&sink), flatCSI(h.Code), randomPayload(length, 0)
	return func() int {
		sink.rewind()
		if err := tx.Send(h, payload, csi); err != nil {
			tb.Fatal(err)
		}
		return len(sink[0])
	}
}

func TestFramesAllocateNothing(t *testing.T) {
	for _, spec := range append([]codes.Spec{{Name: "stlc", Tx: 4, Rx: 2, Mod: codes.QPSK}}, mainSpecs...) {
		for _, h := range []Header{{Code: spec}, {Code: spec, FEC: Rate3of4}, {Code: spec, FEC: Rate1of2, Sounding: true, Uplink: true}} {
			send := sender(t, h, 1000)
			if count := testing.AllocsPerRun(3, func() { send() }); count > 0 {
				t.Errorf("sending %+v allocates %g times", h, count)
			}
			p := &player{signal: sendBurst(t, h, 1000, 0, 1000).noisy(30, 9)}
			r, good := NewReceiver(p), 0
			if count := testing.AllocsPerRun(3, func() { good = p.replay(r) }); count > 0 || good != 3 {
				t.Errorf("receiving %+v allocates %g times for %d good frames", h, count, good)
			}
		}
	}
}

// reportRate gives the samples per second on each antenna.
func reportRate(b *testing.B, samples int) {
	b.ReportMetric(float64(b.N)*float64(samples)/b.Elapsed().Seconds()/1e6, "Msample/s")
}

func forBenchmarkCodes(b *testing.B, run func(b *testing.B, h Header, length int)) {
	for _, spec := range []codes.Spec{sisoSpec, stlcSpec} {
		for i, name := range []string{"uncoded", "half"} {
			h := Header{Code: spec, FEC: FEC(i)}
			usual, _ := frameLengths(b, h)
			b.Run(fmt.Sprint(spec.Name, "/", name), func(b *testing.B) { run(b, h, usual) })
		}
	}
}

func BenchmarkTransmitter(b *testing.B) {
	forBenchmarkCodes(b, func(b *testing.B, h Header, length int) {
		send := sender(b, h, length)
		samples := send()
		for b.Loop() {
			send()
		}
		reportRate(b, samples)
	})
}

func BenchmarkReceiver(b *testing.B) {
	forBenchmarkCodes(b, func(b *testing.B, h Header, length int) {
		benchmarkReceiver(b, sendBurst(b, h, length, length, length, length).resampled(20e-6).shifted(0.006).noisy(30, 10), 4)
	})
}

func benchmarkReceiver(b *testing.B, s signal, frames int) {
	p := &player{signal: s}
	r := NewReceiver(p)
	p.replay(r)
	for b.Loop() {
		if good := p.replay(r); good != frames {
			b.Fatalf("got %d good frames, want %d", good, frames)
		}
	}
	reportRate(b, len(s[0]))
}
