package emulator

import "slices"

const (
	bufferBytes   = 32 << 10
	usbBlockBytes = 16 << 10 // the two sides hand the buffer over in halves
)

// A buffer lies between USB and the converters, and counts its shortfalls as the
// M0 core does. All lengths are in bytes.
type buffer struct {
	mode     int
	ring     [bufferBytes]byte
	usb, adc int64 // through either side so far
	stalled  int   // what a fault still keeps from moving

	shortfalls, longest    uint32
	current, longestBefore uint32 // the running shortfall, and the longest without it
	limit                  uint32
	gaveUp                 bool // a shortfall reached the limit
}

func wholeBlocks(bytes int64) int64 { return bytes - bytes%usbBlockBytes }

// ready is how much the converters can take or put.
func (b *buffer) ready() int {
	if b.mode == modeRX {
		return int(wholeBlocks(b.usb) + bufferBytes - b.adc)
	}
	return int(wholeBlocks(b.usb) - b.adc)
}

// move copies between data and the ring at a count, which it advances.
func (b *buffer) move(data []byte, count *int64, intoRing bool) {
	for len(data) > 0 {
		dst, src := data, b.ring[*count%bufferBytes:]
		if intoRing {
			dst, src = src, dst
		}
		n := copy(dst, src)
		data, *count = data[n:], *count+int64(n)
	}
}

// convert stores received samples, or fetches those to send. What does not fit is
// dropped, and what is missing is zero.
func (b *buffer) convert(data []byte) {
	stalled := min(b.stalled, len(data))
	b.stalled -= stalled
	b.fallShort(data[:stalled])
	data = data[stalled:]
	if count := min(len(data), b.ready()); count > 0 && !b.gaveUp {
		b.move(data[:count], &b.adc, b.mode == modeRX)
		b.current, data = 0, data[count:]
	}
	b.fallShort(data)
}

func (b *buffer) fallShort(data []byte) {
	if clear(data); len(data) == 0 || b.gaveUp {
		return
	}
	if b.current == 0 {
		b.shortfalls, b.longestBefore = b.shortfalls+1, b.longest
	}
	b.current += uint32(len(data))
	b.longest = max(b.longest, b.current)
	b.gaveUp = b.limit > 0 && b.current >= b.limit
}

// stop erases a shortfall that is still running.
func (b *buffer) stop() {
	if b.current > 0 && !b.gaveUp {
		b.shortfalls, b.longest, b.current = b.shortfalls-1, b.longestBefore, 0
	}
}

// pump moves all it can between the buffer and the host's transfers.
func (r *radio) pump() {
	if r.mode == modeOff || r.dead {
		return
	}
	b := &r.buffer
	queue, end := &r.in, wholeBlocks(b.adc)
	if r.mode == modeTX {
		queue, end = &r.out, end+bufferBytes
	}
	for len(*queue) > 0 && b.usb < end {
		t := (*queue)[0]
		count := min(len(t.data)-t.done, int(end-b.usb))
		b.move(t.data[t.done:][:count], &b.usb, r.mode == modeTX)
		if t.done += count; t.done == len(t.data) {
			*queue = slices.Delete(*queue, 0, 1)
			t.complete(statusCompleted)
		}
	}
}

// m0State is the reply to the request of that name.
type m0State struct {
	RequestedMode, RequestFlag                         uint16
	ActiveMode, M0Count, M4Count                       uint32
	Shortfalls, Longest, Limit, Threshold, Next, Error uint32
}

func (r *radio) m0State() m0State {
	const idle, receiving, startingTX, transmitting = 0, 2, 3, 4
	b := &r.buffer
	s := m0State{
		RequestedMode: [...]uint16{idle, receiving, startingTX}[r.mode],
		M0Count:       uint32(b.adc), M4Count: uint32(wholeBlocks(b.usb)),
		Shortfalls: b.shortfalls, Longest: b.longest, Limit: b.limit,
	}
	switch {
	case b.gaveUp:
		s.Error = uint32(b.mode)
	case r.running(modeTX):
		s.ActiveMode = transmitting
	default:
		s.ActiveMode = uint32(s.RequestedMode)
	}
	return s
}
