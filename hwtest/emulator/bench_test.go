package emulator

import (
	"encoding/binary"
	"math"
	"math/cmplx"
	"testing"
	"time"

	"github.com/stsdr/stsdr/internal/vec"
)

const (
	testRate      = 8e6
	testFreq      = 2450e6
	transferBytes = 256 << 10
	settled       = 20_000 // samples, after which a stream has no junk
)

// A bench drives the air tick by tick, with no socket and no wall clock.
type bench struct {
	testing.TB
	*air
	hosts []*host
}

// A host uses one radio through the shim's protocol.
type host struct {
	testing.TB
	air    *air
	client client
	handle uint32
	late   bool // it submits nothing
	flying int

	mode    int
	signal  []byte // one transfer, sent again and again
	capture []byte
}

func newBench(t testing.TB, c Config) *bench {
	a, err := newAir(c)
	if err != nil {
		t.Fatal(err)
	}
	b := &bench{TB: t, air: a}
	for i := range a.radios {
		h := &host{TB: t, air: a, client: client{handles: map[uint32]*handle{}}}
		h.handle = uint32(h.client.discover(a, &request{Op: opOpen, Target: uint32(i)}))
		h.ask(request{Op: opClaim}, nil)
		h.tune(testRate, testFreq)
		h.set(setFilter, 6e6)
		h.gains(referenceTXVGA, referenceLNA, referenceVGA)
		b.hosts = append(b.hosts, h)
	}
	return b
}

// plainBench has no fading, no crystal errors and little noise.
func plainBench(t testing.TB, radios int) *bench {
	return newBench(t, Config{Radios: radios, Channel: "awgn", PPM: make([]float64, radios)})
}

func (h *host) ask(q request, data []byte) []byte {
	h.Helper()
	q.Target, q.Length = h.handle, max(q.Length, uint32(len(data)))
	result, reply := h.client.answer(h.air, &q, &transfer{client: &h.client, in: q.in(), data: data})
	if result < 0 {
		h.Fatalf("%+v: error %d", q, result)
	}
	return reply
}

func (h *host) set(what, value uint32, data ...byte) {
	h.ask(request{Op: opControl, Request: what, Value: value & 0xffff, Index: value >> 16}, data)
}

func (h *host) get(what, index uint32) []byte {
	return h.ask(request{Op: opControl, Endpoint: 0xc0, Request: what, Index: index, Length: 255}, nil)
}

func words(first, second uint32) []byte {
	return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(nil, first), second)
}

func (h *host) tune(rate, freq uint32) {
	h.set(setRate, 0, words(rate, 1)...)
	h.set(setFreq, 0, words(freq/1e6, freq%1e6)...)
}

func (h *host) gains(tx, lna, vga uint32) {
	h.get(setTXVGA, tx)
	h.get(setLNA, lna)
	h.get(setVGA, vga)
}

func (h *host) m0() (s m0State) {
	if _, err := binary.Decode(h.get(readM0State, 0), binary.LittleEndian, &s); err != nil {
		h.Fatal(err)
	}
	return s
}

func (h *host) start(mode int) {
	for h.client.handles[h.handle].radio.cancel(0) {
	}
	h.client.outbox, h.flying = nil, 0
	h.mode, h.capture = mode, h.capture[:0]
	h.set(setMode, uint32(mode))
	h.serve()
}

func (h *host) send(x []complex64) {
	h.signal = make([]byte, 2*len(x))
	vec.ToInt8(h.signal, x)
	h.start(modeTX)
}

// serve collects what has arrived, and keeps four transfers in flight.
func (h *host) serve() {
	for _, r := range h.client.outbox {
		h.capture, h.flying = append(h.capture, r.payload...), h.flying-1
	}
	h.client.outbox = h.client.outbox[:0]
	for ; h.flying < 4 && h.mode != modeOff && !h.late; h.flying++ {
		if h.mode == modeTX {
			h.ask(request{Op: opSubmit, Endpoint: endpointOut}, h.signal)
		} else {
			h.ask(request{Op: opSubmit, Endpoint: endpointIn}, make([]byte, usbBlockBytes))
		}
	}
}

func (h *host) heard() []complex64 {
	x := make([]complex64, len(h.capture)/2)
	vec.FromInt8(x, h.capture)
	return x
}

func (b *bench) runFor(seconds float64) {
	for end := b.now + seconds; b.now < end; {
		if b.run(time.Now()) > 0 {
			b.Fatal("the clock waits for a host")
		}
		for _, h := range b.hosts {
			h.serve()
		}
	}
}

// listen returns 2¹⁵ samples that a radio hears once every turnaround is over.
func (b *bench) listen(h *host) []complex64 {
	h.start(modeRX)
	b.runFor(0.06)
	x := h.heard()
	return x[len(x)-1<<15:]
}

// tone is at the reference level, and fills one transfer.
func tone(cycles float64) []complex64 {
	x := make([]complex64, transferBytes/2)
	for i := range x {
		x[i] = complex64(cmplx.Rect(amplitude(referenceLevel), 2*math.Pi*cycles*float64(i)))
	}
	return x
}

// line is the complex amplitude of x at a frequency in cycles per sample.
func line(x []complex64, cycles float64) (sum complex128) {
	for i, z := range x {
		sum += complex128(z) * cmplx.Rect(1/float64(len(x)), -2*math.Pi*cycles*float64(i))
	}
	return sum
}

func decibels(z complex128) float64 { return 20 * math.Log10(cmplx.Abs(z)) }

// power is that of x without its mean, in dBFS.
func power(x []complex64) float64 {
	return 10 * math.Log10(float64(vec.Energy(x))/float64(len(x))-math.Pow(cmplx.Abs(line(x, 0)), 2))
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4g, want %.4g ± %g", what, got, want, tolerance)
	}
}

func BenchmarkAir(b *testing.B) {
	for name, c := range map[string]Config{"still": {PPM: []float64{20, -20}}, "doppler": {PPM: []float64{20, -20}, Doppler: 5}} {
		b.Run(name, func(b *testing.B) {
			air := newBench(b, c)
			air.hosts[0].send(tone(0.125))
			air.listen(air.hosts[1])
			start := air.now
			for b.Loop() {
				air.hosts[1].capture = air.hosts[1].capture[:0]
				air.runFor(0.01)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/((air.now-start)*testRate), "ns/sample")
		})
	}
}
