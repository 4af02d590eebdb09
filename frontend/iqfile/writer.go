package iqfile

import (
	"io/fs"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/safefile"
)

// A Writer is a frontend.Sink that makes a recording. Its files get their names
// only at Close, so a failure leaves whatever was under those names untouched.
type Writer struct {
	outputs []*output        // one for all antennas, or one for each
	files   []*safefile.File // all data, then all metadata
	names   []string         // of the files
	endings []func() error   // complete the files after the last sample
	format  frontend.Format
	clipped int64
	err     error // ends the stream
}

// Create starts a recording: one path for all antennas, or one for each. End it
// with Close or Abort.
func Create(paths []string, o Options) (*Writer, error) {
	given, err := o.perFile(paths)
	if err != nil {
		return nil, err
	}
	w := &Writer{format: frontend.Format{Antennas: given.channels * len(paths), Rate: o.Rate, Freq: o.Freq}}
	for _, path := range paths {
		if err := w.create(path, given, o); err != nil {
			w.Abort()
			return nil, err
		}
	}
	return w, nil
}

// Format describes the recording.
func (w *Writer) Format() frontend.Format { return w.format }

// Write implements frontend.Sink. Integer formats round to nearest, saturate,
// and store NaN as 0; floats keep every value as it is.
func (w *Writer) Write(src [][]complex64) error {
	total, err := checkShape(src, w.format.Antennas)
	if err != nil {
		return err
	}
	for at := 0; at < total && w.err == nil; {
		n := total - at
		for _, out := range w.outputs {
			n = min(n, out.room())
		}
		if n == 0 {
			w.err = w.Flush()
			continue
		}
		for i, out := range w.outputs {
			w.clipped += int64(out.encode(src[i:], at, n))
		}
		at += n
	}
	return w.err
}

// Clipped returns how many I and Q values have been saturated.
func (w *Writer) Clipped() int64 { return w.clipped }

// Flush hands all samples to the operating system, and so to a pipe's reader.
func (w *Writer) Flush() error {
	for _, out := range w.outputs {
		if w.err == nil {
			w.err = out.flush()
		}
	}
	return w.err
}

// Close completes the files and gives them their names, data before metadata.
// After a failed write it discards them instead, and returns that error.
func (w *Writer) Close() error {
	defer w.Abort()
	if err := w.Flush(); err != nil {
		return err
	}
	for _, end := range w.endings {
		if err := end(); err != nil {
			return err
		}
	}
	return safefile.CommitAll(w.files...)
}

// Abort discards the recording. It does nothing after Close, so it can be deferred.
func (w *Writer) Abort() {
	for _, f := range w.files {
		f.Abort()
	}
	w.err = fs.ErrClosed
}
