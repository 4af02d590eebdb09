package hwtest

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/hackrf"
)

// A probe is a burst: silence, a few frames in a slot each, and then tones. The
// frames find it and measure the channel; the tones show phase from sample to sample.
const (
	slotLen     = 8192
	probeFrames = 3
	toneFreq    = 20.0 / 256 // cycles per sample: clear of DC, whatever the crystals

	attempts = 3
	backlog  = 5 << 20 // more samples than a radio holds unread
)

var errUnheard = errors.New("the probe was not heard: fit antennas, or a cable with a 30 dB attenuator, and raise --tx-gain, --lna and --vga; " +
	"if the radios are close, lower them instead")

// tones returns n samples of the first few harmonics of toneFreq, as strong as a frame.
func tones(harmonics, n int) []complex64 {
	x, size := make([]complex64, n), math.Sqrt(baseband.Level/float64(harmonics))
	for i := range min(n, 256) {
		for k := 1; k <= harmonics; k++ {
			x[i] += complex64(cmplx.Rect(size, 2*math.Pi*toneFreq*float64(k*i)))
		}
	}
	for i := 256; i < n; i += 256 {
		copy(x[i:], x[:256])
	}
	return x
}

// sendProbe starts the frames and the tones at multiples of slotLen.
func sendProbe(radio frontend.Radio, stream uint16, tone []complex64) error {
	tx := baseband.NewTransmitter(radio)
	h := baseband.Header{Code: codes.Spec{Name: "mrc", Mod: codes.QPSK}, FEC: baseband.Rate1of2, Sounding: true, Stream: stream, Length: 16}
	length, err := tx.Samples(h)
	if err == nil {
		err = tx.Pause((samplesIn(hackrf.Settling, radio)/slotLen + 1) * slotLen)
	}
	for ; h.Sequence < probeFrames && err == nil; h.Sequence++ {
		if err = tx.Send(h, make([]byte, h.Length), nil); err == nil {
			err = tx.Pause(slotLen - length)
		}
	}
	if err == nil {
		err = radio.Write([][]complex64{tone})
	}
	if err != nil {
		return err
	}
	return tx.Flush()
}

// A sighting is a probe as it was received.
type sighting struct {
	start      int         // of the tones, in the listener's stream
	tone       []complex64 // as received
	cfo        float64     // cycles per sample
	level, snr float64
	csi        baseband.CSI
}

// A recorder keeps what is read from a source.
type recorder struct {
	frontend.Source
	samples []complex64
}

func (r *recorder) Read(dst [][]complex64) (int, error) {
	n, err := r.Source.Read(dst)
	r.samples = append(r.samples, dst[0][:n]...)
	return n, err
}

// extend reads until it has at least n samples.
func (r *recorder) extend(n int) error {
	for have := len(r.samples); have < n; have = len(r.samples) {
		r.samples = slices.Grow(r.samples, n-have)
		got, err := r.Source.Read([][]complex64{r.samples[have:n]})
		if err != nil {
			return err
		}
		r.samples = r.samples[:have+got]
	}
	return nil
}

// A way is one direction between two radios.
type way struct {
	speaker *hackrf.Radio
	tape    recorder // of the listener's current stream
	probes  uint16   // sent so far
}

// exchange sends probes, each from a fresh start, into one stream of the listener's,
// and tries again if some are missed. The sightings are valid until the next call.
// The listener must not be receiving yet.
func (w *way) exchange(count int, tone []complex64) (seen []*sighting, err error) {
	w.tape.samples = w.tape.samples[:0]
	for range attempts {
		seen, err = w.attempt(count, tone)
		if errors.Is(err, frontend.ErrOverrun) {
			w.tape.samples = w.tape.samples[:0]
		} else if !errors.Is(err, errUnheard) {
			return seen, err
		}
	}
	if errors.Is(err, frontend.ErrOverrun) {
		err = errors.New("samples were lost again and again: " + usbAdvice)
	}
	return nil, err
}

func (w *way) attempt(count int, tone []complex64) ([]*sighting, error) {
	if err := w.tape.extend(samplesIn(hackrf.Settling, &w.tape)); err != nil {
		return nil, err
	}
	first, sent := w.probes, make(chan struct{})
	w.probes += uint16(count)
	var sendErr error
	go func() {
		defer close(sent)
		for i := 0; i < count && sendErr == nil; i++ {
			sendErr = sendProbe(w.speaker, first+uint16(i), tone)
		}
	}()
	seen, err := w.find(first, count, sent)
	if err == nil {
		err = w.tape.extend(seen[count-1].start + len(tone))
	}
	if <-sent; sendErr != nil {
		return nil, sendErr
	} else if err != nil {
		return nil, err
	}
	for _, s := range seen {
		s.tone = w.tape.samples[s.start:][:len(tone)]
	}
	return seen, nil
}

// find receives a frame of each probe. It gives up a while after they were sent.
func (w *way) find(first uint16, count int, sent <-chan struct{}) (seen []*sighting, err error) {
	rx, base := baseband.NewReceiver(&w.tape), len(w.tape.samples)
	for deadline := math.MaxInt; len(seen) < count; {
		select {
		case <-sent:
			deadline, sent = len(w.tape.samples)+backlog, nil
		default:
		}
		f, err := rx.NextWithin(8 * slotLen)
		switch {
		case err != nil:
			return nil, err
		case f != nil && f.Err == nil && f.CSI != nil && f.Stream == first+uint16(len(seen)):
			s := &sighting{start: base + int(f.Start) + (probeFrames-f.Sequence)*slotLen, cfo: f.CFO, level: f.Level, snr: f.Signal / f.Noise}
			s.csi.Set(f.CSI)
			seen = append(seen, s)
		case len(w.tape.samples) > deadline:
			return nil, errUnheard
		}
	}
	return seen, nil
}

// sum adds up n samples of the tones from a place on, shifted down by the carrier
// offset and by a harmonic of toneFreq.
func (s *sighting) sum(harmonic, from, n int) (total complex128) {
	step := -2 * math.Pi * (s.cfo + float64(harmonic)*toneFreq)
	turn, spin := cmplx.Rect(1, step*float64(from)), cmplx.Rect(1, step)
	for _, v := range s.tone[from:][:n] {
		total += complex128(v) * turn
		turn *= spin
	}
	return total
}
