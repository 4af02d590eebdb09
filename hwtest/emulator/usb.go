package emulator

import (
	"encoding/binary"
	"io"
	"net"
	"slices"
	"sync"
)

// The shim's operations. The target of the first two is a radio's index, and that of
// the others a handle.
const (
	opDescribe = iota
	opOpen
	opClose
	opSerial
	opClaim
	opRelease
	opControl
	opSubmit
	opCancel
)

// libusb's errors, and how its transfers end.
const (
	errIO       = -1
	errAccess   = -3
	errNoDevice = -4
	errNotFound = -5
	errBusy     = -6
	errStall    = -9

	statusCompleted = 0
	statusCancelled = 3
	statusNoDevice  = 5
)

const (
	endpointIn, endpointOut = 0x81, 0x02
	maxTransferBytes        = 16 << 20
)

// A request is followed by Length bytes, unless it asks for them. Value names the
// transfer to submit or cancel.
type request struct{ Op, ID, Target, Endpoint, Request, Value, Index, Length uint32 }

func (q *request) in() bool { return q.Endpoint&0x80 != 0 }

// A reply answers a request, or ends a transfer.
type reply struct {
	id      uint32
	result  int32
	length  int    // bytes moved
	payload []byte // those of them that go to the host
	spent   *transfer
}

// A client is one process. The emulator's lock guards its fields.
type client struct {
	conn       net.Conn
	handles    map[uint32]*handle
	lastHandle uint32
	outbox     []reply       // so that a stopped process cannot block the air
	posted     chan struct{} // the outbox has news
}

type handle struct {
	radio *radio
	plugs int
}

type transfer struct {
	client *client
	id     uint32
	in     bool
	data   []byte
	done   int
}

var transfers = sync.Pool{New: func() any { return new(transfer) }}

func (t *transfer) complete(status int32) {
	r := reply{id: t.id, result: status, length: t.done, spent: t}
	if t.in {
		r.payload = t.data[:t.done]
	}
	t.client.post(r)
}

func (r *radio) endTransfers(status int32) {
	for _, t := range slices.Concat(r.in, r.out) {
		t.complete(status)
	}
	r.in, r.out = nil, nil
}

func (c *client) post(r reply) {
	c.outbox = append(c.outbox, r)
	select {
	case c.posted <- struct{}{}:
	default:
	}
}

func (e *Emulator) accept() {
	for {
		conn, err := e.listener.Accept()
		if err != nil {
			return
		}
		c := &client{conn: conn, handles: map[uint32]*handle{}, posted: make(chan struct{}, 1)}
		e.act(func() {
			if e.clients[c] = true; e.closed {
				_ = conn.Close()
			}
		})
		e.workers.Go(func() { e.serve(c) })
		e.workers.Go(func() { e.deliver(c) })
	}
}

// serve answers a process until it goes, and then stops and frees its radios.
func (e *Emulator) serve(c *client) {
	for {
		var q request
		if binary.Read(c.conn, binary.NativeEndian, &q) != nil || q.Length > maxTransferBytes {
			break
		}
		t := transfers.Get().(*transfer)
		*t = transfer{client: c, id: q.Value, in: q.in(), data: slices.Grow(t.data[:0], int(q.Length))[:q.Length]}
		if !q.in() {
			if _, err := io.ReadFull(c.conn, t.data); err != nil {
				break
			}
		}
		e.act(func() {
			r := reply{id: q.ID}
			if r.result, r.payload = c.answer(e.air, &q, t); q.Op != opSubmit || r.result != 0 {
				r.spent = t
			}
			c.post(r)
		})
	}
	e.act(func() {
		for _, h := range c.handles {
			h.release()
		}
		delete(e.clients, c)
		close(c.posted)
	})
	_ = c.conn.Close()
}

func (e *Emulator) deliver(c *client) {
	var replies []reply
	for range c.posted {
		e.mu.Lock()
		replies, c.outbox = c.outbox, replies[:0]
		e.mu.Unlock()
		for _, r := range replies {
			header, _ := binary.Append(nil, binary.NativeEndian, [4]uint32{r.id, uint32(r.result), uint32(r.length), uint32(len(r.payload))})
			if _, err := (&net.Buffers{header, r.payload}).WriteTo(c.conn); err != nil {
				_ = c.conn.Close()
			}
			if r.spent != nil {
				transfers.Put(r.spent)
			}
		}
	}
}

// answer carries out a request, whose data t holds.
func (c *client) answer(a *air, q *request, t *transfer) (result int32, payload []byte) {
	if q.Op == opDescribe || q.Op == opOpen {
		return c.discover(a, q), nil
	}
	h := c.handles[q.Target]
	if q.Op == opClose {
		delete(c.handles, q.Target)
	}
	if h == nil || h.plugs != h.radio.plugs {
		return errNoDevice, nil
	}
	switch r := h.radio; q.Op {
	case opClose, opRelease:
		h.release()
	case opClaim:
		if r.owner != nil && r.owner != h {
			return errBusy, nil
		}
		r.owner = h
	case opSerial:
		return atMost(q.Length, []byte(Serial(r.index+1)))
	case opControl:
		data, ok := r.control(q, t.data)
		if !ok {
			return errStall, nil
		}
		if q.in() {
			return atMost(q.Length, data)
		}
		return int32(q.Length), nil
	case opSubmit:
		if r.owner != h || q.Endpoint != endpointIn && q.Endpoint != endpointOut {
			return errIO, nil
		}
		r.submit(t)
	case opCancel:
		if r.owner != h || !r.cancel(q.Value) {
			return errNotFound, nil
		}
	}
	return 0, nil
}

func atMost(length uint32, data []byte) (int32, []byte) {
	data = data[:min(len(data), int(length))]
	return int32(len(data)), data
}

// discover returns a radio's USB API, or a new handle on it.
func (c *client) discover(a *air, q *request) int32 {
	if q.Target >= uint32(len(a.radios)) || a.radios[q.Target].unplugged {
		return errNoDevice
	}
	r := a.radios[q.Target]
	if q.Op == opDescribe {
		_, api := r.version()
		return api
	}
	if r.forbidden {
		return errAccess
	}
	c.lastHandle++
	c.handles[c.lastHandle] = &handle{r, r.plugs}
	return int32(c.lastHandle)
}

func (h *handle) release() {
	if r := h.radio; r.owner == h {
		r.setMode(modeOff)
		r.owner, r.in, r.out = nil, nil, nil
	}
}

func (r *radio) submit(t *transfer) {
	if t.in {
		r.in = append(r.in, t)
	} else {
		r.out = append(r.out, t)
	}
	r.pump()
}

func (r *radio) cancel(id uint32) bool {
	for _, queue := range []*[]*transfer{&r.in, &r.out} {
		if i := slices.IndexFunc(*queue, func(t *transfer) bool { return t.id == id }); i >= 0 {
			(*queue)[i].complete(statusCancelled)
			*queue = slices.Delete(*queue, i, i+1)
			return true
		}
	}
	return false
}
