package sweep

import (
	"context"
	"fmt"
	"maps"
	"slices"
)

// A Shard is one part of a sweep: every Of'th point, from the Number'th on.
type Shard struct {
	Number int `json:"number"` // from 1
	Of     int `json:"of"`
}

// Whole is the shard that has every point.
var Whole = Shard{1, 1}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Number, s.Of) }

// A Record is a shard of a plan, with the points of it that are finished.
type Record struct {
	Plan  Plan
	Shard Shard

	points   []Point // of the whole plan
	finished map[int]Counts
}

// NewRecord checks the plan and the shard, and returns a record without results.
func NewRecord(plan Plan, shard Shard) (*Record, error) {
	if shard.Number < 1 || shard.Number > shard.Of || shard.Of > maxPoints {
		return nil, fmt.Errorf("there is no shard %v; i/n needs 1 ≤ i ≤ n ≤ %d", shard, maxPoints)
	}
	points, err := plan.Points()
	return &Record{plan, shard, points, map[int]Counts{}}, err
}

func (r *Record) owns(index int) bool {
	return index >= 0 && index < len(r.points) && index%r.Shard.Of == r.Shard.Number-1
}

// indexes lists the shard's points that are finished, or those that are not.
func (r *Record) indexes(finished bool) (found []int) {
	for i := range r.points {
		if _, ok := r.finished[i]; ok == finished && r.owns(i) {
			found = append(found, i)
		}
	}
	return found
}

// Left returns how many of the shard's points are not finished.
func (r *Record) Left() int { return len(r.indexes(false)) }

// Results returns the finished points, in the plan's order.
func (r *Record) Results() (results []Result) {
	for _, i := range r.indexes(true) {
		results = append(results, Result{r.points[i], r.finished[i]})
	}
	return results
}

// Complete runs the points that are left, as Run does. The record holds those
// that have finished whenever watch is called, and after any error.
func (r *Record) Complete(ctx context.Context, watch func([]Result) error) error {
	left := r.indexes(false)
	points := make([]Point, len(left))
	for k, i := range left {
		points[k] = r.points[i]
	}
	keep := func(results []Result) {
		for k, result := range results {
			if result.Done() {
				r.finished[left[k]] = result.Counts
			}
		}
	}
	results, err := Run(ctx, points, func(results []Result) error {
		keep(results)
		return watch(results)
	})
	keep(results)
	return err
}

// Resume takes over the points of saved, which must have the same settings.
func (r *Record) Resume(saved *Record) error {
	if difference := saved.Plan.difference(r.Plan); difference != "" {
		return fmt.Errorf("it holds another sweep: %s", difference)
	}
	if saved.Shard != r.Shard {
		return fmt.Errorf("it holds shard %v, not %v", saved.Shard, r.Shard)
	}
	r.finished = saved.finished
	return nil
}

// Merge joins the files of all shards of one sweep, each of them finished.
func Merge(paths []string) (*Record, error) {
	var whole *Record
	var holders []string // the file of each shard
	for _, path := range paths {
		part, err := Load(path)
		if err != nil {
			return nil, err
		}
		if whole == nil {
			whole, holders = &Record{part.Plan, Whole, part.points, map[int]Counts{}}, make([]string, part.Shard.Of)
		}
		switch difference := part.Plan.difference(whole.Plan); {
		case difference != "":
			return nil, fmt.Errorf("%s is of another sweep than %s: %s", path, paths[0], difference)
		case part.Shard.Of != len(holders):
			return nil, fmt.Errorf("%s is one of %d shards, but %s is one of %d", path, part.Shard.Of, paths[0], len(holders))
		case holders[part.Shard.Number-1] != "":
			return nil, fmt.Errorf("%s and %s are both shard %v", holders[part.Shard.Number-1], path, part.Shard)
		case part.Left() > 0:
			return nil, fmt.Errorf("%s is unfinished: shard %v lacks %d of its points; run its command again", path, part.Shard, part.Left())
		}
		holders[part.Shard.Number-1] = path
		maps.Copy(whole.finished, part.finished)
	}
	if !slices.Contains(holders, "") {
		return whole, nil
	}
	var missing []int
	for i, path := range holders {
		if path == "" {
			missing = append(missing, i+1)
		}
	}
	return nil, fmt.Errorf("missing shards of %d: %v", len(holders), missing)
}
