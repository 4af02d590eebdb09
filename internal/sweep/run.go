package sweep

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/stsdr/stsdr/codes"
)

const watchEvery = 100 * time.Millisecond

// Run measures the points on all cores, with results that do not depend on how
// many there are. If ctx is cancelled it returns the cause and the results so far.
//
// watch, unless nil, is shown those results ten times a second, on the caller's
// goroutine. An error from it stops the run.
func Run(ctx context.Context, points []Point, watch func([]Result) error) ([]Result, error) {
	q, err := newQueue(points)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() { q.work(ctx) })
	}
	idle := make(chan struct{})
	go func() { workers.Wait(); close(idle) }()

	ticker := time.NewTicker(watchEvery)
	defer ticker.Stop()
	for {
		select {
		case <-idle:
			return q.results(), context.Cause(ctx)
		case <-ticker.C:
			if watch != nil && ctx.Err() == nil {
				if err := watch(q.results()); err != nil {
					cancel(err)
				}
			}
		}
	}
}

// A task is a point under way. Its chunks may finish in any order, but are
// counted in their own.
type task struct {
	Result
	code            codes.Code
	stream          uint64
	blocks          int64 // the most that it may take
	issued, counted int64 // chunks
	early           map[int64]Counts
	workers         int
}

// A queue hands out chunks.
type queue struct {
	sync.Mutex
	all, open []*task
}

func newQueue(points []Point) (*queue, error) {
	q := new(queue)
	for _, p := range points {
		code, err := p.build()
		if err != nil {
			return nil, err
		}
		size := int64(code.Shape().Bits)
		q.all = append(q.all, &task{
			Result: Result{Point: p}, code: code, stream: p.stream(code.Spec()),
			blocks: (p.MaxBits + size - 1) / size, early: map[int64]Counts{},
		})
	}
	q.open = slices.Clone(q.all)
	return q, nil
}

func (q *queue) work(ctx context.Context) {
	var s *simulator
	var spec codes.Spec
	for t, index := q.take(); t != nil; t, index = q.take() {
		if s == nil || spec != t.Code {
			s, spec = newSimulator(t.code), t.Code
		}
		counts := s.chunk(ctx, t.Point, t.stream, index, int(min(chunkBlocks, t.blocks-index*chunkBlocks)))
		if ctx.Err() != nil {
			return
		}
		q.finish(t, index, counts)
	}
}

// take returns the next chunk of the first point with the fewest workers, so that
// little is computed beyond a point's stop.
func (q *queue) take() (best *task, index int64) {
	q.Lock()
	defer q.Unlock()
	for _, t := range q.open {
		if best == nil || t.workers < best.workers {
			best = t
		}
		if best.workers == 0 {
			break
		}
	}
	if best == nil {
		return nil, 0
	}
	best.workers++
	if best.issued++; best.issued*chunkBlocks >= best.blocks {
		q.close(best)
	}
	return best, best.issued - 1
}

func (q *queue) finish(t *task, index int64, counts Counts) {
	q.Lock()
	defer q.Unlock()
	t.workers--
	t.early[index] = counts
	for !t.Done() {
		next, ok := t.early[t.counted]
		if !ok {
			return
		}
		delete(t.early, t.counted)
		t.merge(next)
		t.counted++
	}
	q.close(t)
}

func (q *queue) close(t *task) {
	q.open = slices.DeleteFunc(q.open, func(other *task) bool { return other == t })
}

func (q *queue) results() []Result {
	q.Lock()
	defer q.Unlock()
	results := make([]Result, len(q.all))
	for i, t := range q.all {
		results[i] = t.Result
	}
	return results
}
