package iqfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/units"
)

// A Reader is a frontend.Source that plays a recording.
type Reader struct {
	opener opener
	inputs []*input // one for all antennas, or one for each
	format frontend.Format
	info   Info
	length int64
	done   int64
	err    error // ends the stream
}

// Open opens a recording: one path for all antennas, or one for each.
func Open(paths []string, o Options) (*Reader, error) {
	given, err := o.perFile(paths)
	if err != nil {
		return nil, err
	}
	if i := slices.Index(paths, safefile.Stdio); i >= 0 && slices.Contains(paths[i+1:], safefile.Stdio) {
		return nil, usagef("standard input can be named only once; interleave the antennas in it")
	}
	given.rate, given.freq = 0, 0 // any one file's metadata comes before the options
	r := &Reader{opener: opener{Options: o, given: given}}
	for _, path := range paths {
		if err := r.addPath(path, len(paths) > 1); err != nil {
			_ = r.Close()
			return nil, err
		}
	}
	if o.Rate != 0 && (o.Override || r.format.Rate == 0) {
		r.format.Rate, r.info.RateFrom = o.Rate, FromOptions
	}
	if o.Freq != 0 && (o.Override || r.format.Freq == 0) {
		r.format.Freq, r.info.FreqFrom = o.Freq, FromOptions
	}
	return r, nil
}

func (r *Reader) addPath(path string, oneOfSeveral bool) error {
	datasets, err := r.opener.openPath(path)
	if err != nil {
		return err
	}
	before := r.format.Antennas
	for _, d := range datasets {
		if err := r.add(d); err != nil {
			return err
		}
	}
	switch channels := r.format.Antennas - before; {
	case oneOfSeveral && channels > 1:
		return usagef("%s has %d channels; name it alone, or give files of one antenna each", path, channels)
	case channels > frontend.MaxAntennas:
		return fmt.Errorf("%s has %d channels, over the limit of %d", path, channels, frontend.MaxAntennas)
	}
	return nil
}

func (r *Reader) add(d *dataset) error {
	in := newInput(d)
	r.inputs = append(r.inputs, in)
	if r.format.Freq != 0 && d.freq != 0 && d.freq != r.format.Freq {
		d.warnf("it is tuned to %s, but an earlier antenna to %s", units.FormatHz(d.freq), units.FormatHz(r.format.Freq))
	}
	for _, other := range r.inputs {
		if other.length >= 0 && in.length >= 0 && other.length != in.length {
			return fmt.Errorf("the antennas' files must be equally long, but %s has %d samples and %s has %d",
				other.name, other.length, in.name, in.length)
		}
		if other.rate != 0 && in.rate != 0 && other.rate != in.rate && (!r.opener.Override || r.opener.Rate == 0) {
			return fmt.Errorf("the antennas' files must have one sample rate, but %s has %s and %s has %s",
				other.name, units.FormatHz(other.rate), in.name, units.FormatHz(in.rate))
		}
	}
	if r.length >= 0 {
		r.length = in.length
	}
	r.format.Antennas += d.channels
	r.format.Rate, r.format.Freq = cmp.Or(r.format.Rate, d.rate), cmp.Or(r.format.Freq, d.freq)
	if len(r.inputs) == 1 {
		r.info = d.info
		r.info.SampleType, r.info.Real, r.info.Checksum = d.samples.String(), d.samples.Real, d.sha512 != nil
	} else {
		r.info.RateFrom, r.info.FreqFrom = cmp.Or(r.info.RateFrom, d.info.RateFrom), cmp.Or(r.info.FreqFrom, d.info.FreqFrom)
		r.info.Warnings = append(r.info.Warnings, d.info.Warnings...)
	}
	return nil
}

// Format describes the recording.
func (r *Reader) Format() frontend.Format { return r.format }

// Len returns the number of whole samples per antenna that the recording had
// when it was opened, or −1 for a pipe.
func (r *Reader) Len() int64 { return r.length }

// Read implements frontend.Source. From files it fills dst as far as they go;
// from a pipe it waits for one sample and returns those that are there.
func (r *Reader) Read(dst [][]complex64) (n int, err error) {
	want, err := checkShape(dst, r.format.Antennas)
	if err != nil || want == 0 {
		return 0, err
	}
	for n < want && r.err == nil && (n == 0 || r.length >= 0) {
		var count int
		count, r.err = r.next(dst, n, want-n)
		n += count
		r.done += int64(count)
	}
	if n == 0 {
		return 0, r.err
	}
	return n, nil
}

// next reads up to n samples into dst[antenna][at:].
func (r *Reader) next(dst [][]complex64, at, n int) (int, error) {
	if in := r.inputs[0]; len(r.inputs) == 1 && in.direct() && r.done < r.length {
		return in.readDirect(dst[0][at:][:min(int64(n), r.length-r.done)], r.done)
	}
	var ended, going *input
	for _, in := range r.inputs {
		switch ready, err := in.wait(r.done); {
		case err == nil:
			going, n = in, min(n, ready)
		case errors.Is(err, io.EOF):
			ended = in
		default:
			return 0, err
		}
	}
	switch {
	case going == nil:
		return 0, io.EOF
	case ended != nil:
		return 0, fmt.Errorf("%w: %s ends after %d samples, but %s goes on", ErrTruncated, ended.name, r.done, going.name)
	}
	for _, in := range r.inputs {
		in.decode(dst, at, n)
		dst = dst[in.channels:]
	}
	return n, nil
}

// Close closes the files, but not standard input.
func (r *Reader) Close() error {
	r.err = fs.ErrClosed
	return r.opener.close()
}
