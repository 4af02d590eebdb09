package baseband

import (
	"fmt"
	"math"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/sync"
)

// ReceiverOptions are a receiver's few choices; all else is in each frame's header.
type ReceiverOptions struct {
	// Detector is used for the codes that have it. The others use their default.
	Detector string

	// NoAlignment feeds the blind combiner as the papers print it, which works
	// only if the antennas happen to be in phase.
	NoAlignment bool

	// BlindGain takes a combiner's effective gain from the power of the payload, as
	// the STLC paper proposes, and not from the frame's gain block. A code that
	// needs more than a real gain still uses the block.
	BlindGain bool
}

// A Receiver finds and decodes the frames of a source. What it returns does not
// depend on the sizes of the source's reads. Once it has seen a frame of some
// code and size, others like it allocate nothing.
type Receiver struct {
	Options ReceiverOptions // may change between frames

	window   *window
	finder   sync.Finder
	position int64 // where the search goes on
	decoder  *decoder
}

// NewReceiver returns a receiver that uses all of the source's antennas.
func NewReceiver(source frontend.Source) *Receiver {
	r := &Receiver{window: newWindow(source), decoder: &decoder{physical: newPhysical()}}
	r.Restart()
	return r
}

// Restart drops what has been read, and takes the source's next sample as the
// start of a new stream.
func (r *Receiver) Restart() {
	r.window.restart()
	r.position, r.decoder.switched.open = -sync.Margin, false
}

// Position returns how many samples of this stream have been read.
func (r *Receiver) Position() int64 { return r.window.read }

// Samples returns how many samples each antenna has delivered, and how many I and
// Q values among them were NaN or absurdly large and were taken as 0.
func (r *Receiver) Samples() (total, invalid int64) { return r.window.total, r.window.invalid }

// Next returns the next frame that has a sound header, whether or not its payload
// is. When the stream has no more, it returns the source's error: normally io.EOF.
func (r *Receiver) Next() (*Frame, error) { return r.NextWithin(math.MaxInt64 / 2) }

// NextWithin is Next, but returns nil and no error once it has searched at least
// so many samples in vain. The stream may then be searched further.
func (r *Receiver) NextWithin(samples int64) (*Frame, error) {
	w, copies := r.window, &r.decoder.switched
	for limit := r.position + samples; r.position < limit || copies.open; {
		w.forget(r.position - sync.Margin)
		w.fill(r.position + sync.Lookahead)
		ended := w.err != nil && r.position >= w.read
		candidate, found, next := r.finder.Find(w.x, w.index(r.position))
		if !found {
			candidate.Start = next
		}
		switch {
		case copies.open && (ended || w.first+int64(candidate.Start) > copies.end-slotSamples/2):
			return r.finishCopies(), nil
		case ended:
			return nil, w.err
		}
		if r.position = w.first + int64(next); found {
			if frame := r.receive(candidate); frame != nil {
				return frame, nil
			}
		}
	}
	return nil, nil
}

// receive returns nil for a false alarm, and for a switch's copy.
func (r *Receiver) receive(candidate sync.Candidate) *Frame {
	w, d := r.window, r.decoder
	w.fill(w.first + int64(candidate.Start+samplesUpTo(headerSymbols)+sync.Margin))
	lock, ok := r.acquire(candidate)
	if lock.Mirrored {
		w.mirror()
		if lock, ok = r.acquire(candidate.Mirror()); !ok {
			w.mirror()
		}
	}
	if !ok {
		return nil
	}
	port, slot := d.header.unstamp()
	frame := d.begin(len(w.x), lock.Power, r.Options)
	frame.Start, frame.CFO, frame.Mirrored = w.first+int64(lock.Start), lock.CFO, w.mirrored
	r.skipTo(frame.Start + int64(samplesUpTo(headerSymbols)))
	if frame.Err == nil && (port >= frame.Antennas || slot*slotSamples >= frame.Samples) {
		frame.Err = fmt.Errorf("%w: its port or slot does not exist", ErrUnsupported)
	}
	if frame.Err != nil {
		return frame
	}
	end := frame.Start + int64(samplesUpTo(d.plan.layout.end))
	w.fill(end + ofdm.Prefix)
	whole := w.read >= end-ofdm.Prefix
	switch {
	case !whole && !d.switched.open:
		frame.Err = ErrTruncated
		return frame
	case !whole:
		return nil
	case frame.Array == Switch:
		if r.takeCopy(lock, port, slot, end) {
			r.skipTo(end)
		}
		return nil
	}
	// A bad payload may mean that samples were lost, and then the next frame starts
	// within this one. Unless the tones rule that out, the search goes on from the header.
	intact := d.measure(w.x, lock)
	if d.decode(d.view(), r.Options); frame.Err == nil {
		r.skipTo(end)
	} else if intact {
		r.skipTo(end - sync.IntactSymbols*ofdm.Symbol)
	}
	return frame
}

// acquire locks on to a candidate and reads its header.
func (r *Receiver) acquire(candidate sync.Candidate) (sync.Lock, bool) {
	lock, ok := r.decoder.physical.spectra.Acquire(r.window.x, candidate)
	return lock, ok && r.decoder.readHeader(r.window.x, lock)
}

// skipTo stops a symbol short: even a good frame may have lost samples, from a last
// symbol that is mostly filler.
func (r *Receiver) skipTo(end int64) {
	r.position = max(r.position, (end-ofdm.Symbol-2*sync.Step)/sync.Step*sync.Step)
}

// takeCopy gathers a switch's copy, and reports whether it lay within one port. The
// port follows from the place in the stream, as SwitchPlan has it.
func (r *Receiver) takeCopy(lock sync.Lock, txPort, slot int, end int64) bool {
	d, v := r.decoder, &r.decoder.switched
	f, p := &d.frame, &d.plan
	dwell := (end + switchGuard) / rxDwell
	if p.Code.Rx > 1 && f.Start-switchGuard < dwell*rxDwell {
		return false
	}
	if !v.open {
		v.begin(p, &d.header, f.Start-int64(slotMargin+slot*slotSamples), lock.Power)
	}
	rxPort := int(dwell % int64(p.Code.Rx))
	if pair := uint64(1) << (txPort*maxPorts + rxPort); v.header == d.header && v.have&pair == 0 {
		v.have |= pair
		d.measure(r.window.x, lock)
		v.add(d.physical, p, f, rxPort, txPort)
	}
	return true
}

func (r *Receiver) finishCopies() *Frame {
	d, v := r.decoder, &r.decoder.switched
	d.header = v.header
	frame := d.begin(len(r.window.x), v.level, r.Options)
	frame.Mirrored = r.window.mirrored
	if v.finish(frame); frame.Err == nil {
		d.decode(v, r.Options)
	}
	return frame
}

// Score compares the frame that Next has just returned with the payload that was
// sent in it. A frame without a payload, or of another length, scores nothing.
func (r *Receiver) Score(sent []byte) Score { return r.decoder.score(sent) }
