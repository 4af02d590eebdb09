package sweep

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/textfile"
)

const (
	fileFormat  = "stsdr-sweep"
	fileVersion = 1
	fileLimit   = 32 << 20
)

// file is the stored form of a Record. docs/ber.md describes it.
type file struct {
	Format  string      `json:"format"`
	Version int         `json:"version"`
	Plan    Plan        `json:"settings"`
	Shard   Shard       `json:"shard"`
	Points  []filePoint `json:"points"`
}

type filePoint struct {
	Index int `json:"index"`
	Counts
}

// Save replaces the file at path in one step.
func (r *Record) Save(path string) error {
	f := file{fileFormat, fileVersion, r.Plan, r.Shard, []filePoint{}}
	for _, i := range r.indexes(true) {
		f.Points = append(f.Points, filePoint{i, r.finished[i]})
	}
	text, err := json.Marshal(f)
	if err != nil {
		return err
	}
	return safefile.WriteFile(path, append(text, '\n'))
}

// Load reads and checks what Save wrote.
func Load(path string) (*Record, error) {
	var f file
	err := textfile.ReadJSON(path, fileLimit, &f)
	switch {
	case f.Format == fileFormat && f.Version != fileVersion:
		return nil, fmt.Errorf("%s is a sweep file of version %d; this program reads version %d", path, f.Version, fileVersion)
	case err != nil:
		return nil, err
	case f.Format != fileFormat:
		return nil, fmt.Errorf("%s is not a sweep file; stsdr ber --out writes those", path)
	}
	r, err := NewRecord(f.Plan, f.Shard)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for _, p := range f.Points {
		if err := r.restore(p); err != nil {
			return nil, fmt.Errorf("%s: point %d: %w", path, p.Index, err)
		}
	}
	return r, nil
}

func (r *Record) restore(p filePoint) error {
	if _, twice := r.finished[p.Index]; twice {
		return errors.New("it is there twice")
	}
	if !r.owns(p.Index) {
		return fmt.Errorf("it is not in shard %v of the sweep", r.Shard)
	}
	code, err := r.points[p.Index].build()
	if err != nil {
		return err
	}
	shape := code.Shape()
	size := int64(shape.Bits)
	within := func(value, low, high int64) bool { return value >= low && value <= high }
	consistent := within(p.Blocks, 1, maxCount) && p.Bits == p.Blocks*size && p.Symbols == p.Blocks*int64(len(shape.Symbols)) &&
		within(p.Failed, 0, p.Blocks) && within(p.Worst, 0, size) && within(p.Wrong, p.Failed, p.Failed*p.Worst) &&
		within(p.Squares, p.Wrong, p.Wrong*p.Worst) && within(p.SymbolErrors, 0, min(p.Wrong, p.Symbols)) && p.Metrics >= 0
	if !consistent || !(Result{r.points[p.Index], p.Counts}).Done() {
		return errors.New("its counts contradict each other or the settings")
	}
	r.finished[p.Index] = p.Counts
	return nil
}
