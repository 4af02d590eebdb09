package transfer

import (
	"errors"

	"github.com/stsdr/stsdr/frontend"
)

// A Recorder is a radio that copies all that it receives to a sink.
type Recorder struct {
	frontend.Radio
	Sink frontend.Sink

	// Zeros fill up each stream to a whole round of the switch, so that a sample's
	// place in the recording still tells its port.
	Switch frontend.Switch

	samples int
	part    [][]complex64
}

// Read implements frontend.Source.
func (r *Recorder) Read(dst [][]complex64) (int, error) {
	count, err := r.Radio.Read(dst)
	if errors.Is(err, frontend.ErrOverrun) {
		if failed := r.endStream(); failed != nil {
			return 0, failed
		}
	}
	if err != nil {
		return 0, err
	}
	r.part, r.samples = r.part[:0], r.samples+count
	for _, x := range dst {
		r.part = append(r.part, x[:count])
	}
	if err := r.Sink.Write(r.part); err != nil {
		return 0, err
	}
	return count, nil
}

// Write implements frontend.Sink.
func (r *Recorder) Write(src [][]complex64) error {
	if err := r.endStream(); err != nil {
		return err
	}
	return r.Radio.Write(src)
}

func (r *Recorder) endStream() error {
	round := r.Switch.Ports * r.Switch.RxDwell
	if r.Switch.Ports < 2 || r.samples%round == 0 {
		return nil
	}
	zeros := make([]complex64, round-r.samples%round)
	r.samples = 0
	return r.Sink.Write([][]complex64{zeros})
}
