package monitor

import "sync"

const maxClients = 32

// A hub hands each client the latest event, and keeps no other.
type hub struct {
	mutex  sync.Mutex
	slots  map[chan []byte]bool
	closed bool
}

// join returns nil if there is no room.
func (h *hub) join() chan []byte {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.closed || len(h.slots) >= maxClients {
		return nil
	}
	if h.slots == nil {
		h.slots = map[chan []byte]bool{}
	}
	slot := make(chan []byte, 1)
	h.slots[slot] = true
	return slot
}

func (h *hub) leave(slot chan []byte) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	delete(h.slots, slot)
}

func (h *hub) size() int {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return len(h.slots)
}

func (h *hub) send(event []byte) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	for slot := range h.slots {
		select {
		case <-slot:
		default:
		}
		slot <- event
	}
}

func (h *hub) close() {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.closed = true
	for slot := range h.slots {
		close(slot)
	}
}
