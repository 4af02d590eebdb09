package iqfile

import "fmt"

// An Annotation marks a stretch of a recording for viewers to show.
type Annotation struct {
	Start, Count   int64 // samples per antenna
	Label, Comment string
	Low, High      float64 // edges in Hz, carrier included; left out if equal
}

// An Annotator rewrites a recording's SigMF metadata with new annotations.
type Annotator struct{}

// Annotate starts to replace the annotations that stsdr wrote before in the
// recording's .sigmf-meta. A raw or WAV file gets one beside it. End it with
// Close or Abort.
func (r *Reader) Annotate() (*Annotator, error) {
	return nil, fmt.Errorf("annotations are %w yet", ErrUnsupported)
}

// Path returns the name of the metadata file.
func (a *Annotator) Path() string { return "" }

// Add appends an annotation. They must come in order of Start.
func (a *Annotator) Add(Annotation) error { return ErrUnsupported }

// Close puts the new metadata in place of the old.
func (a *Annotator) Close() error { return ErrUnsupported }

// Abort leaves the old metadata as it was. It does nothing after Close.
func (a *Annotator) Abort() {}
