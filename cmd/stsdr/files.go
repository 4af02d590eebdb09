package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/units"
)

// openPayload opens a file, or standard input. Its size is 0 if unknown.
func openPayload(path string) (in io.ReadCloser, size int64, err error) {
	if path == safefile.Stdio {
		return io.NopCloser(os.Stdin), 0, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, 0, err
	}
	info, err := file.Stat()
	if err == nil && info.IsDir() {
		err = fmt.Errorf("%s is a folder, not a file", path)
	}
	if err != nil {
		return nil, 0, errors.Join(err, file.Close())
	}
	return file, info.Size(), nil
}

// recordingFlags name the recordings that a command reads or writes.
type recordingFlags struct {
	tuningFlags
	in, out []string
	format  string
}

const perAntenna = "; repeat it for one file per antenna"

func (f *recordingFlags) registerIn(flags *pflag.FlagSet) {
	flags.StringArrayVar(&f.in, "in", nil, "recording to read, or - for standard input"+perAntenna)
}

func (f *recordingFlags) registerOut(flags *pflag.FlagSet) {
	flags.StringArrayVar(&f.out, "out", nil, "recording to write: NAME.sigmf-meta, NAME.cs8, NAME.cf32 or -"+perAntenna)
}

func (f *recordingFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.format, "format", "", "sample type where a name does not give it: cs8 (ci8) or cf32 (cf32_le)")
	f.tuningFlags.register(flags)
}

// open opens the input. antennas is 0 unless the user gave it.
func (f *recordingFlags) open(j job, format string, antennas int) (*iqfile.Reader, error) {
	if len(f.in) == 0 {
		return nil, usagef("--in is needed: the recording to read")
	}
	if err := f.check(); err != nil {
		return nil, err
	}
	r, err := iqfile.Open(f.in, iqfile.Options{Format: format, Antennas: antennas, Rate: float64(f.rate), Freq: float64(f.freq)})
	if err != nil {
		return nil, hintFormat(err, format)
	}
	got := r.Format()
	if antennas != 0 && got.Antennas != antennas {
		return nil, errors.Join(usagef("%s has %s, not %d", f.in[0], plural(got.Antennas, "antenna"), antennas), r.Close())
	}
	if j.given("rate") && got.Rate != float64(f.rate) {
		j.warnf("%s says that its rate is %s; --rate is ignored", f.in[0], units.FormatHz(got.Rate))
	}
	return r, nil
}

func (f *recordingFlags) create(format string, stream frontend.Format, description string) (*iqfile.Writer, error) {
	if len(f.out) == 0 {
		return nil, usagef("--out is needed: the recording to write")
	}
	w, err := iqfile.Create(f.out, iqfile.Options{
		Format: format, Antennas: stream.Antennas, Rate: stream.Rate, Freq: stream.Freq, Description: description,
	})
	return w, hintFormat(err, format)
}

func hintFormat(err error, format string) error {
	if errors.Is(err, iqfile.ErrUsage) && format == "" {
		return fmt.Errorf("%w (--format gives a sample type)", err)
	}
	return err
}

// A watched source stops when the job is cancelled, and shows its progress.
type watched struct {
	frontend.Source
	job
	done, total int64
	status      func() string
}

func (w *watched) Read(dst [][]complex64) (int, error) {
	if w.Err() != nil {
		return 0, errInterrupted
	}
	count, err := w.Source.Read(dst)
	if w.done += int64(count); w.progressDue() {
		w.progress(float64(w.done), float64(w.total), w.status())
	}
	return count, err
}

// openForCopy opens the input of a command that also writes a recording, and
// returns the output's format. --format serves the output, unless the input's name
// leaves it open; then it serves both, except an output whose name decides.
func (f *recordingFlags) openForCopy(j job, antennas int) (in *iqfile.Reader, outFormat string, err error) {
	in, err = f.open(j, "", antennas)
	if !errors.Is(err, iqfile.ErrUsage) || f.format == "" {
		return in, f.format, err
	}
	if in, err = f.open(j, f.format, antennas); len(f.out) > 0 && isRawName(f.out[0]) {
		return in, "", err
	}
	return in, f.format, err
}

func isRawName(path string) bool {
	ext := strings.ToLower(filepath.Ext(path))
	return ext == ".cs8" || ext == ".cf32"
}
