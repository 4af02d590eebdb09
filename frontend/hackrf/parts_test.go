package hackrf

import (
	"bytes"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stsdr/stsdr/frontend"
)

func TestRingWraps(t *testing.T) {
	r, got := newRing(), make([]byte, 8)
	r.put(3*ringLen-2, []byte("abcdefgh"))
	r.zero(3*ringLen-1, 2)
	if r.get(got, 3*ringLen-2); string(got) != "ab\x00\x00\x00\x00gh" {
		t.Errorf("got %q", got)
	}
}

func TestClockKeepsThePaceOfTheSamples(t *testing.T) {
	for _, c := range []struct{ perSecond, want time.Duration }{{time.Second / 4, time.Second}, {3 * time.Second, 4 * time.Second}} {
		var k clock
		wall := time.Now()
		k.set(0, wall)
		k.advance(c.perSecond, wall.Add(time.Second))
		if got := k.read(wall.Add(5*time.Second)) - c.perSecond; got != c.want {
			t.Errorf("at %v of samples a second, a gap of 4 s counts as %v, want %v", c.perSecond, got, c.want)
		}
	}
}

func TestControlCallThatNeverReturns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		never, began := make(chan status), time.Now()
		defer close(never)
		d := &device{name: "HackRF 1", handle: 1}
		for range 3 { // only the first call waits
			err := d.run(step{"tune", func(handle) status { return <-never }})
			if err == nil || !strings.Contains(err.Error(), "not answered for 2s: check the USB cable") || time.Since(began) != patience {
				t.Errorf("after %v: %v", time.Since(began), err)
			}
		}
	})
}

func TestMissingClockIsExplained(t *testing.T) {
	d := &device{handle: 1, lib: &library{readClockIn: func(handle, *uint8) status { return statusOK }}}
	if err := d.checkClockIn(); err == nil || !strings.Contains(err.Error(), "wire its CLKIN to CLKOUT") {
		t.Error(err)
	}
}

// A late writer must shift neither one antenna against another nor the burst against the switch.
func TestUnderrunKeepsAlignment(t *testing.T) {
	const round = 3 * 1000
	r := &Radio{config: Config{Switch: frontend.Switch{Ports: 3, TxDwell: round / 3}}}
	r.antennas = []*antenna{{radio: r, ring: newRing()}, {radio: r, ring: newRing()}}
	r.begin(transmitting)
	var sent [2][]byte
	take := func(i int) bool {
		buffer := make([]byte, 2*transferLen)
		n := r.antennas[i].transmit(buffer)
		if n > 0 && (n < 2*shortestTransfer || n%(2*blockLen) != 0) {
			t.Errorf("a transfer of %d bytes", n)
		}
		sent[i] = append(sent[i], buffer[:n]...)
		return n > 0
	}
	r.queue([][]complex64{{1.0 / 128}, {1.0 / 128}}, 0)
	take(0)
	take(0)
	take(1)
	r.queue([][]complex64{{2.0 / 128}, {2.0 / 128}}, 0)
	r.ending = true
	for take(0) || take(1) {
	}
	first, second := bytes.IndexByte(sent[0], 2)/2, bytes.IndexByte(sent[1], 2)/2
	if first != second || first%round != 1 || r.stats.Underruns != 1 {
		t.Errorf("sample 1 left at %d and %d, after %d underruns", first, second, r.stats.Underruns)
	}
}
