package iqfile

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha512"
	"encoding/json"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"maps"
	"math"
	"path/filepath"
	"slices"

	"github.com/stsdr/stsdr/frontend/iqfile/internal/sample"
	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/textfile"
)

// An Annotation marks a stretch of a recording for viewers to show.
type Annotation struct {
	Start, Count   int64 // samples per antenna
	Label, Comment string
	Low, High      float64 // edges in Hz, carrier included; left out if equal
}

// An Annotator rewrites a recording's SigMF metadata with new annotations. It
// holds the old file in memory, but none of the new annotations.
type Annotator struct {
	of     *dataset
	path   string
	file   *safefile.File
	text   *bufio.Writer
	hash   hash.Hash
	kept   []keptAnnotation // other programs', still to be written
	origin int64
	last   int64
	comma  string

	bytesLeft, valuesLeft int // before Open would refuse the file
}

type keptAnnotation struct {
	Start     float64 `json:"core:sample_start"`
	Generator any     `json:"core:generator"`
	text      json.RawMessage
}

// Annotate starts to replace the annotations that stsdr wrote before in the
// recording's .sigmf-meta; of several files, in the first's. A raw or WAV file
// NAME gets NAME.sigmf-meta beside it. End it with Close or Abort.
func (r *Reader) Annotate() (*Annotator, error) {
	d := r.inputs[0].dataset
	a := &Annotator{of: d, path: cmp.Or(d.meta, d.path+metaExt), hash: sha512.New(), bytesLeft: maxMetaBytes, valuesLeft: maxMetaValues}
	if _, ok := sample.Datatype(d.samples.String()); !ok || d.meta == "" && d.path == "" {
		return nil, fmt.Errorf("%s: annotating a pipe, an archive or 24-bit samples is %w; convert it to %s", d.name, ErrUnsupported, metaExt)
	}
	fields, err := a.load(r)
	if err != nil {
		return nil, err
	}
	if a.file, err = safefile.Create(a.path); err != nil {
		return nil, err
	}
	a.text = bufio.NewWriter(io.MultiWriter(a.file, a.hash))
	head := []byte("{\n")
	rank := map[string]int{"global": -2, "captures": -1}
	for _, key := range slices.SortedFunc(maps.Keys(fields), func(x, y string) int { return cmp.Or(rank[x]-rank[y], cmp.Compare(x, y)) }) {
		name, _ := json.Marshal(key) // a string cannot fail
		head = fmt.Appendf(head, "  %s: %s,\n", name, fields[key])
	}
	a.reserve(head)
	_, _ = fmt.Fprintf(a.text, `%s  "annotations": [`, head) // Close reports errors
	return a, nil
}

// load returns the fields of the metadata, less the annotations.
func (a *Annotator) load(r *Reader) (fields map[string]json.RawMessage, err error) {
	var text []byte
	var m metadata
	if d := a.of; d.meta != "" || isFile(a.path) {
		if text, err = textfile.Read(a.path, maxMetaBytes); err != nil {
			return nil, err
		}
	} else {
		l := d.layout
		l.rate, l.freq = r.format.Rate, r.format.Freq
		m, _ = newMetadata(l, Options{}) // only settings can fail
		m.Global.Recorder, m.Global.Dataset, m.Global.TrailingBytes = "", filepath.Base(d.path), float64(d.trailing)
		m.Captures[0].HeaderBytes = float64(d.header)
		if text, err = m.marshal(); err != nil {
			return nil, err
		}
	}
	var old struct {
		Annotations []json.RawMessage `json:"annotations"`
	}
	for _, v := range []any{&m, &old, &fields} {
		if err := textfile.ParseJSON(a.path, text, v); err != nil {
			return nil, err
		}
	}
	if a.of.meta == "" && m.Global.Dataset != filepath.Base(a.of.path) {
		return nil, fmt.Errorf("%s describes another recording than %s; move it away", a.path, a.of.path)
	}
	for i, text := range old.Annotations {
		k := keptAnnotation{text: text}
		if json.Unmarshal(text, &k) != nil {
			return nil, fmt.Errorf("%s: annotation %d is not an object with a core:sample_start", a.path, i)
		}
		if k.Generator != product {
			a.kept = append(a.kept, k)
			a.reserve(text)
		}
	}
	slices.SortStableFunc(a.kept, func(x, y keptAnnotation) int { return cmp.Compare(x.Start, y.Start) })
	a.origin = int64(m.origin())
	delete(fields, "annotations")
	return fields, nil
}

// reserve reports whether the file has room for text and its punctuation.
func (a *Annotator) reserve(text []byte) bool {
	const ending = 32
	a.bytesLeft -= len(text) + len(",\n    ")
	a.valuesLeft -= bytes.Count(text, []byte(",")) + 1
	return a.bytesLeft >= ending && a.valuesLeft >= 0
}

// Path returns the name of the metadata file.
func (a *Annotator) Path() string { return a.path }

// Add appends an annotation. They must come in order of Start. After an error,
// Close still keeps those that came before.
func (a *Annotator) Add(n Annotation) error {
	if n.Start < a.last || n.Count < 0 || n.Low > n.High || !validFreq(n.Low) || !validFreq(n.High) {
		return fmt.Errorf("%s: the annotation at sample %d is out of order, or its length or edges are impossible", a.path, n.Start)
	}
	a.last = n.Start
	entry := struct {
		Start     int64    `json:"core:sample_start"`
		Count     int64    `json:"core:sample_count"`
		Low       *float64 `json:"core:freq_lower_edge,omitempty"`
		High      *float64 `json:"core:freq_upper_edge,omitempty"`
		Label     string   `json:"core:label,omitempty"`
		Comment   string   `json:"core:comment,omitempty"`
		Generator string   `json:"core:generator"`
	}{Start: a.origin + n.Start, Count: n.Count, Label: n.Label, Comment: n.Comment, Generator: product}
	if n.Low != n.High {
		entry.Low, entry.High = &n.Low, &n.High
	}
	text, err := json.Marshal(entry)
	if err != nil {
		return err
	}
	if !a.reserve(text) {
		return fmt.Errorf("%s: more annotations would put it over the limit of %d bytes or %d values", a.path, maxMetaBytes, maxMetaValues)
	}
	a.writeKept(float64(entry.Start))
	return a.write(text)
}

func (a *Annotator) write(text []byte) error {
	if a.text == nil {
		return fs.ErrClosed
	}
	_, err := fmt.Fprintf(a.text, "%s\n    %s", a.comma, text)
	a.comma = ","
	return err
}

func (a *Annotator) writeKept(upTo float64) {
	for ; len(a.kept) > 0 && a.kept[0].Start <= upTo; a.kept = a.kept[1:] {
		_ = a.write(a.kept[0].text) // the writer remembers an error
	}
}

// Close puts the new metadata in place of the old, and its hash in the
// collection that it was opened through.
func (a *Annotator) Close() error {
	if a.text == nil {
		return fs.ErrClosed
	}
	defer a.Abort()
	a.writeKept(math.Inf(1))
	_, _ = a.text.WriteString("\n  ]\n}\n")
	if err := a.text.Flush(); err != nil {
		return err
	}
	if a.of.collection == "" {
		return a.file.Commit()
	}
	text, err := textfile.Read(a.of.collection, maxMetaBytes)
	if err != nil {
		return err
	}
	file, err := safefile.Create(a.of.collection)
	if err != nil {
		return err
	}
	_, err = file.Write(bytes.Replace(text, []byte(a.of.metaSum), fmt.Appendf(nil, "%x", a.hash.Sum(nil)), 1))
	return cmp.Or(err, safefile.CommitAll(a.file, file))
}

// Abort leaves the old metadata as it was. It does nothing after Close.
func (a *Annotator) Abort() {
	a.file.Abort()
	a.text = nil
}
