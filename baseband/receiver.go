package baseband

import (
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
	r := &Receiver{window: newWindow(source), decoder: newDecoder()}
	r.Restart()
	return r
}

// Restart drops what has been read, and takes the source's next sample as the
// start of a new stream.
func (r *Receiver) Restart() {
	r.window.restart()
	r.position = -sync.Margin
}

// Samples returns how many samples each antenna has delivered, and how many I and
// Q values among them were NaN or absurdly large and were taken as 0.
func (r *Receiver) Samples() (total, invalid int64) { return r.window.total, r.window.invalid }

// Next returns the next frame that has a sound header, whether or not its payload
// is. When the stream has no more, it returns the source's error: normally io.EOF.
func (r *Receiver) Next() (*Frame, error) {
	w := r.window
	for {
		w.forget(r.position - sync.Margin)
		w.fill(r.position + sync.Lookahead)
		if w.err != nil && r.position >= w.read {
			return nil, w.err
		}
		candidate, found, next := r.finder.Find(w.x, w.index(r.position))
		r.position = w.first + int64(next)
		if found {
			if frame := r.receive(candidate); frame != nil {
				return frame, nil
			}
		}
	}
}

// receive returns nil for a false alarm.
func (r *Receiver) receive(candidate sync.Candidate) *Frame {
	w, d := r.window, r.decoder
	w.fill(w.first + int64(candidate.Start+samplesUpTo(headerSymbols)+sync.Margin))
	lock, ok := d.spectra.Acquire(w.x, candidate)
	if !ok || !d.readHeader(w.x, lock) {
		return nil
	}
	frame := d.plan(len(w.x), lock, r.Options)
	frame.Start = w.first + int64(lock.Start)
	end := frame.Start + int64(frame.Samples)
	if frame.Err == nil {
		w.fill(end + ofdm.Prefix)
		if w.read < end-ofdm.Prefix {
			frame.Err = ErrTruncated
		} else {
			d.decode(w.x, lock, r.Options)
		}
	}
	if frame.Err != nil {
		// Samples may have been lost, and then the next frame starts within this one.
		end = frame.Start + int64(samplesUpTo(headerSymbols))
	}
	// A good frame too may have lost samples, from a last symbol that is mostly filler.
	r.position = max(r.position, (end-ofdm.Symbol-2*sync.Step)/sync.Step*sync.Step)
	return frame
}

// Score compares the frame that Next has just returned with the payload that was
// sent in it. A frame without a payload, or of another length, scores nothing.
func (r *Receiver) Score(sent []byte) Score { return r.decoder.score(sent) }
