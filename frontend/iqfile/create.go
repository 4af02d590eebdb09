package iqfile

import (
	"archive/tar"
	"bytes"
	"cmp"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/stsdr/stsdr/frontend/iqfile/internal/naming"
	"github.com/stsdr/stsdr/frontend/iqfile/internal/sample"
	"github.com/stsdr/stsdr/frontend/iqfile/internal/wav"
	"github.com/stsdr/stsdr/internal/safefile"
)

// create starts the files that one path stands for.
func (w *Writer) create(path string, l layout, o Options) error {
	switch _, meta := split(path); {
	case l.wav && (meta != "" || isArchive(path) || hasExt(path, collectionExt)):
		return usagef("%s is a name for SigMF, not for WAV", path)
	case meta != "":
		_, err := w.createPair(path, l, o, "")
		return err
	case hasExt(path, collectionExt):
		return w.createCollection(path, l, o)
	case hasExt(path, archiveExt):
		return w.createArchive(path, l, o)
	case isArchive(path):
		return usagef("%s: compressed archives can be read but not written; write NAME%s and compress that", path, archiveExt)
	case isWAV(path) || l.wav:
		return w.createWAV(path, l, o)
	}
	return w.createRaw(path, l, o)
}

// createFile refuses a file that the recording has already.
func (w *Writer) createFile(path string) (*safefile.File, error) {
	w.names = append(w.names, path)
	if err := safefile.CheckDistinct(nil, w.names); err != nil {
		return nil, usageError(err.Error())
	}
	return safefile.Create(path)
}

func (w *Writer) addOutput(path string, l layout) (*output, error) {
	file, err := w.createFile(path)
	if err != nil {
		return nil, err
	}
	out := &output{layout: l, file: file, pending: make([]byte, 0, bufferBytes), scratch: make([]complex64, scratchSamples)}
	w.files = slices.Insert(w.files, len(w.outputs), file)
	w.outputs = append(w.outputs, out)
	return out, nil
}

// addText adds a file whose content is known at Close.
func (w *Writer) addText(path string, content func() ([]byte, error)) error {
	file, err := w.createFile(path)
	if err != nil {
		return err
	}
	w.files = append(w.files, file)
	w.endings = append(w.endings, func() error {
		text, err := content()
		if err == nil {
			_, err = file.Write(text)
		}
		return err
	})
	return nil
}

func (w *Writer) createRaw(path string, l layout, o Options) (err error) {
	if l.samples, err = rawType(l.samples, path, o.Real); err != nil {
		return err
	}
	if isPortaPack(path) && (l.channels > 1 || l.samples != sample.Named(filepath.Ext(path)[1:]) || l.freq < 0) {
		return usagef("%s: a PortaPack file has one antenna, no negative frequency, and cs8 in .C8 or cs16 in .C16", path)
	}
	if _, err := w.addOutput(path, l); err != nil || !isPortaPack(path) {
		return err
	}
	return w.addText(sidecarOf(path), func() ([]byte, error) { return naming.Tuning{Rate: l.rate, Freq: l.freq}.Sidecar(), nil })
}

// addSigMF starts a file of samples. Its metadata is complete after the last.
func (w *Writer) addSigMF(path string, l layout, o Options, collection string) (*output, func() ([]byte, error), error) {
	l.samples = cmp.Or(l.samples, sample.CF32)
	l.samples.Real = o.Real
	if _, ok := sample.Datatype(l.samples.String()); !ok {
		return nil, nil, usagef("%s: SigMF has no datatype %s", path, l.samples)
	}
	m, err := newMetadata(l, o)
	if err != nil {
		return nil, nil, err
	}
	out, err := w.addOutput(path, l)
	if err != nil {
		return nil, nil, err
	}
	if !o.SkipChecksum {
		out.checksum = newChecksum()
	}
	return out, func() ([]byte, error) {
		if m.Global.Collection = collection; out.checksum != nil {
			m.Global.SHA512 = hex.EncodeToString(out.checksum.sum())
		}
		return m.marshal()
	}, nil
}

func (w *Writer) createPair(path string, l layout, o Options, collection string) (func() ([]byte, error), error) {
	data, meta := split(path)
	_, text, err := w.addSigMF(data, l, o, collection)
	if err != nil {
		return nil, err
	}
	return text, w.addText(meta, text)
}

func (w *Writer) createCollection(path string, l layout, o Options) error {
	texts := make([]func() ([]byte, error), l.channels)
	l.channels = 1
	for antenna := range texts {
		var err error
		if texts[antenna], err = w.createPair(streamPath(path, antenna), l, o, filepath.Base(stem(path))); err != nil {
			return err
		}
	}
	return w.addText(path, func() ([]byte, error) {
		var c collection
		c.Body.Version, c.Body.Description = sigmfVersion, o.Description
		for antenna, marshal := range texts {
			text, err := marshal()
			if err != nil {
				return nil, err
			}
			c.Body.Streams = append(c.Body.Streams, stream{filepath.Base(stem(streamPath(path, antenna))), sum(text)})
		}
		text, err := json.MarshalIndent(c, "", "  ")
		return append(text, '\n'), err
	})
}

const tarBlock = 512

// createArchive streams the samples into a tar file, and fills in their size last.
func (w *Writer) createArchive(path string, l layout, o Options) error {
	out, marshal, err := w.addSigMF(path, l, o, "")
	if err != nil {
		return err
	}
	if !out.file.Seekable() {
		return usagef("%s: an archive cannot go to a pipe or device", path)
	}
	name := filepath.Base(stem(path))
	header := func(ext string, size int64) ([]byte, error) {
		var b bytes.Buffer
		// With a record of ours, the header has three blocks whether or not the size needs one.
		err := tar.NewWriter(&b).WriteHeader(&tar.Header{
			Name: name + ext, Size: size, Mode: 0o644, ModTime: time.Unix(max(0, o.Time.Unix()), 0),
			Format: tar.FormatPAX, PAXRecords: map[string]string{"comment": product},
		})
		if err == nil && b.Len() != 3*tarBlock {
			err = fmt.Errorf("%s: the name is too long for an archive", path)
		}
		return b.Bytes(), err
	}
	w.endings = append(w.endings, func() error {
		text, err := marshal()
		first, firstErr := header(dataExt, out.size)
		second, secondErr := header(metaExt, int64(len(text)))
		if err := cmp.Or(err, firstErr, secondErr); err != nil {
			return err
		}
		padding := func(size int64) []byte { return make([]byte, -size&(tarBlock-1)) }
		return out.frame(first, slices.Concat(padding(out.size), second, text, padding(int64(len(text))), make([]byte, 2*tarBlock)))
	})
	_, err = out.file.Write(make([]byte, 3*tarBlock))
	return err
}

func (w *Writer) createWAV(path string, l layout, o Options) error {
	l.samples = cmp.Or(l.samples, sample.CS16)
	l.samples.Real, l.samples.Zero128 = o.Real, l.samples.Width == 1
	if !wav.Holds(l.samples) {
		return usagef("%s: WAV cannot hold %s; choose cu8, cs16, cs24, cs32, cf32 or cf64", path, l.samples)
	}
	if l.rate == 0 || l.rate > math.MaxUint32 {
		return usagef("%s: WAV needs a sample rate, of at most %d", path, uint32(math.MaxUint32))
	}
	h := wav.Header{Type: l.samples, Channels: l.step() / l.samples.Width, Rate: l.rate, Freq: l.freq, Size: -1}
	m, err := newMetadata(l, o)
	if err == nil {
		h.Metadata, err = m.marshal()
	}
	if err != nil {
		return err
	}
	out, err := w.addOutput(path, l)
	if err != nil {
		return err
	}
	if out.file.Seekable() {
		w.endings = append(w.endings, func() error {
			h.Size = out.size
			return out.frame(h.Marshal(), make([]byte, out.size&1))
		})
	}
	_, err = out.file.Write(h.Marshal())
	return err
}
