package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/pflag"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/safefile"
)

// checkFileNames refuses an empty name, as an unset shell variable gives, which
// would otherwise pass for a flag that was left out.
func checkFileNames(flags *pflag.FlagSet) error {
	for _, name := range []string{"in", "out", "csi", "save-csi", "calibration", "csv", "plot"} {
		if flags.Changed(name) && flags.Lookup(name).Value.String() == "" {
			return usagef("--%s is empty", name)
		}
	}
	return nil
}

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

// A watched source stops when the job is cancelled, and shows its progress.
type watched struct {
	frontend.Source
	job
	done, total int64
	status      func() string
}

func noStatus() string { return "" }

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
