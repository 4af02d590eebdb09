package iqfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/iqfile/internal/naming"
	"github.com/stsdr/stsdr/frontend/iqfile/internal/sample"
	"github.com/stsdr/stsdr/frontend/iqfile/internal/wav"
	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/textfile"
)

const maxSidecarBytes = 64 << 10

// An opener turns names into datasets, and owns the files that it opens.
type opener struct {
	Options
	given layout
	files []*os.File
}

// keep takes charge of a file, and returns its size, or −1 for a pipe.
func (o *opener) keep(file *os.File, err error) (*os.File, int64, error) {
	if err != nil {
		return nil, 0, err
	}
	o.files = append(o.files, file)
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		return file, info.Size(), nil
	}
	return file, -1, nil
}

func (o *opener) close() (err error) {
	for _, file := range o.files {
		err = errors.Join(err, file.Close())
	}
	o.files = nil
	return err
}

func one(d *dataset, err error) ([]*dataset, error) { return []*dataset{d}, err }

func (o *opener) openPath(path string) ([]*dataset, error) {
	path, member := cutMember(expandBase(path))
	if path != safefile.Stdio {
		info, err := os.Stat(path)
		if err != nil {
			return nil, cannotRead(path, err)
		}
		if info.IsDir() {
			return nil, fmt.Errorf("%s is a folder; name a recording in it", path)
		}
	}
	switch _, meta := split(path); {
	case isArchive(path):
		return o.openArchive(path, member)
	case hasExt(path, collectionExt):
		return o.openCollection(o.onDisk(path))
	case meta != "" && isFile(meta):
		folder, name := o.onDisk(meta)
		return one(o.openSigMF(folder, name, false))
	case meta != "" && !o.given.samples.Known():
		return nil, fmt.Errorf("%s lacks its metadata file %s; put that beside it, or give the sample format", path, meta)
	}
	return one(o.openSingle(path))
}

// openSingle opens a raw or WAV file.
func (o *opener) openSingle(path string) (*dataset, error) {
	d := &dataset{layout: o.given, name: "standard input", source: os.Stdin, size: -1}
	var head []byte
	var file *os.File
	if path != safefile.Stdio {
		var err error
		if file, d.size, err = o.keep(os.Open(path)); err != nil {
			return nil, cannotRead(path, err)
		}
		if d.name, d.source = path, file; d.size >= 0 {
			d.path, head = path, make([]byte, 256)
			n, _ := file.ReadAt(head, 0) // Read will meet any error again
			head = head[:n]
		}
	}
	var err error
	if wav.Is(head) || d.wav || isWAV(path) && (d.size < 0 || !d.samples.Known()) {
		err = o.takeWAV(d, file)
	} else if err = refuseHeader(d.name, head); err == nil {
		err = o.takeRaw(d, path)
	}
	if err != nil {
		return nil, err
	}
	t := naming.FromName(path)
	d.tune(t.Rate, t.Freq, FromName)
	return d, nil
}

func (o *opener) takeRaw(d *dataset, path string) (err error) {
	d.raw, d.info.Container = true, "raw"
	if d.samples, err = rawType(d.samples, path, o.Real); err != nil || !isPortaPack(path) {
		return err
	}
	d.info.Container = "PortaPack"
	sidecar := sidecarOf(path)
	if !isFile(sidecar) {
		d.warnf("there is no %s to give its rate and frequency", sidecar)
		return nil
	}
	text, err := textfile.Read(sidecar, maxSidecarBytes)
	if err != nil {
		return err
	}
	t, err := naming.FromSidecar(string(text))
	if err != nil {
		return fmt.Errorf("%s: %w", sidecar, err)
	}
	if t.Rate == 0 {
		d.warnf("%s has no line sample_rate=", sidecar)
	}
	d.tune(t.Rate, t.Freq, FromSidecar)
	return nil
}

// rawType takes the sample type from the name if none is given.
func rawType(given sample.Type, path string, isReal bool) (sample.Type, error) {
	named := sample.Named(strings.TrimPrefix(filepath.Ext(path), "."))
	t := cmp.Or(given, named)
	switch {
	case isReal && named.Known() && !named.Real:
		return t, usagef("%s is a name for IQ samples; real ones go in SigMF or WAV", path)
	case t.Real && !isReal:
		return t, realError(fmt.Sprintf("%s is a name for real samples, not IQ", path))
	case t.Known():
		return t, nil
	case naming.IsGqrxIQ(path) && !isReal:
		return sample.CF32, nil
	case path == safefile.Stdio:
		return t, usagef("a pipe has no name to tell its sample format; give wav or one of %s", sample.Names)
	}
	return t, usagef("cannot tell the format of %s from its name; end it in %s, .wav, .cs8 or .cf32, or give a sample format: %s",
		path, metaExt, sample.Names)
}

// refuseHeader recognises first bytes that are not raw samples.
func refuseHeader(name string, head []byte) error {
	head = head[:min(len(head), 256)]
	// GNU Radio serialises a dictionary as nested pairs of a symbol and a value.
	isDictionary := bytes.HasPrefix(head, []byte{7, 7, 2}) || bytes.HasPrefix(head, []byte{9, 7, 2})
	switch {
	case wav.Is(head):
		return fmt.Errorf("%s begins with a WAV header; give the format wav", name)
	case isDictionary && bytes.Contains(head, []byte("\x02\x00\x07rx_rate")):
		return fmt.Errorf("%s has GNU Radio's metadata headers between its samples, which is %w; record with a detached header, or copy it from a File Meta Source to a File Sink",
			name, ErrUnsupported)
	}
	return nil
}

func (o *opener) takeWAV(d *dataset, file *os.File) error {
	h, err := wav.ReadHeader(d.source)
	if err == nil && d.size >= 0 {
		err = h.Settle(file, d.size)
	}
	if errors.Is(err, errors.ErrUnsupported) {
		return fmt.Errorf("%s is %w: %s", d.name, ErrUnsupported, err.Error())
	} else if err != nil {
		return fmt.Errorf("%s: %w", d.name, err)
	}
	if d.info.Container = "WAV"; h.RF64 {
		d.info.Container = "RF64"
	}
	d.samples, d.channels = h.Type, h.Channels
	d.samples.Real = o.Real || h.Channels%2 == 1
	if h.Metadata != nil {
		var m metadata
		if err := textfile.ParseJSON(d.name+"'s metadata", h.Metadata, &m); err != nil {
			return err
		}
		// An audio editor may have kept the chunk and changed the samples.
		if math.Round(m.Global.Rate) == h.Rate && validRate(m.Global.Rate) && validFreq(m.first().Freq) {
			d.samples.Real = strings.HasPrefix(m.Global.Datatype, "r") || h.Channels%2 == 1
			m.describe(d)
		}
	}
	if !d.samples.Real {
		d.channels /= 2
	}
	if d.channels > frontend.MaxAntennas {
		return fmt.Errorf("%s has %d channels, over the limit of %d antennas", d.name, h.Channels, frontend.MaxAntennas)
	}
	d.tune(h.Rate, h.Freq, FromMetadata)
	if h.Repair != "" {
		d.warnf("%s", h.Repair)
	}
	if strings.HasPrefix(filepath.Base(d.name), "gqrx_") && h.Metadata == nil {
		d.warnf("gqrx's WAV files hold demodulated audio; its IQ recordings end in _fc.raw")
	}
	if d.size < 0 {
		d.source = h.Samples(d.source)
	} else {
		d.header, d.size = h.Offset, d.size-h.Offset
		d.cut, d.trailing = h.Size > d.size, max(0, d.size-h.Size)
	}
	return o.checkType(d.name, d.samples)
}

// checkType holds the type that a file states against the options.
func (o *opener) checkType(name string, stated sample.Type) error {
	switch given := o.given.samples; {
	case stated.Real && !o.Real:
		return realError(fmt.Sprintf("%s: the samples are real (%s), not IQ; a passband recording needs its carrier frequency", name, stated))
	case o.Real && !stated.Real:
		return usagef("%s holds IQ samples (%s), not real ones", name, stated)
	case given.Known() && given.String() != stated.String():
		return usagef("%s says that its samples are %s, not %s; leave the format out", name, stated, given)
	}
	return nil
}

// readJSON returns the file's bytes as they are stored.
func readJSON(f folder, name string, foreign bool, v any) ([]byte, error) {
	r, size, err := f.open(name, foreign)
	var data []byte
	if err == nil && size <= maxMetaBytes {
		data, err = io.ReadAll(io.LimitReader(r, maxMetaBytes+1))
	}
	if err != nil {
		return nil, cannotRead(f.show(name), err)
	}
	if size > maxMetaBytes || len(data) > maxMetaBytes || bytes.Count(data, []byte(",")) > maxMetaValues {
		return nil, fmt.Errorf("%s is over the limit of %d bytes or %d values for metadata", f.show(name), maxMetaBytes, maxMetaValues)
	}
	return data, textfile.ParseJSON(f.show(name), data, v)
}

// cannotRead strips the operation and the path from an error of package os.
func cannotRead(name string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("cannot read %s: %w", name, err)
}
