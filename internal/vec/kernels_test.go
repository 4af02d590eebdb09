package vec

import (
	"maps"
	"math/cmplx"
	"slices"
	"testing"
)

func testLengths() []int {
	lengths := []int{176, 184, 201, 256, 1031}
	for n := range 71 {
		lengths = append(lengths, n)
	}
	return lengths
}

// compare runs one call two ways, at every length, apart and in place.
func compare(t *testing.T, k kernel, oracle func(call)) {
	t.Helper()
	for _, n := range testLengths() {
		for _, inPlace := range []bool{false, true} {
			got, want := newArena(n), newArena(n)
			got.inPlace, want.inPlace = inPlace, inPlace
			tested, trusted := k.setUp(got, n), k.setUp(want, n)
			tested.run()
			oracle(trusted)
			mustMatch(t, n, got, want, k.tolerance)
			if tested.result != nil && !near(*tested.result, *trusted.result, k.tolerance) {
				t.Fatalf("length %d: returned %v, want %v", n, *tested.result, *trusted.result)
			}
		}
	}
}

func TestKernelsMatchReferences(t *testing.T) {
	paths(t, func(t *testing.T) {
		for name, k := range kernels {
			if k.setUp(newArena(0), 0).reference != nil {
				t.Run(name, func(t *testing.T) { compare(t, k, func(c call) { c.reference() }) })
			}
		}
	})
}

func TestAssemblyMatchesGo(t *testing.T) {
	if !useAVX2 {
		t.Log("no assembly in use: the other tests cover the Go code")
		return
	}
	for name, k := range kernels {
		t.Run(name, func(t *testing.T) {
			compare(t, k, func(c call) {
				useAVX2 = false
				defer func() { useAVX2 = true }()
				c.run()
			})
		})
	}
}

func panicOf(f func()) (value any) {
	defer func() { value = recover() }()
	f()
	return nil
}

// Each slice in turn is one element short, with capacity to spare. The kernel
// must panic, unless it takes a length from that slice.
func TestShortSlicesPanic(t *testing.T) {
	// The slices that give a length, counting as setUp makes them. By default it is the last.
	lengthFrom := map[string][]int{
		"Mul": {2}, "MulConj": {2}, "MulReal": {2}, "AddFiltered": {2, 3}, "FilterReal": {2, 3}, "FFT": {}, "IFFT": {},
	}
	paths(t, func(t *testing.T) {
		for name, k := range kernels {
			for s := 1; ; s++ {
				a := newArena(1)
				a.shorten, a.typical = s, true
				run := k.setUp(a, 64).run
				if s > len(a.made) {
					break
				}
				free, listed := lengthFrom[name]
				mustPanic := !slices.Contains(free, s) && (listed || s < len(a.made))
				if got := panicOf(run); (got != nil) != mustPanic {
					t.Errorf("%s with slice %d short: panic %v", name, s, got)
				}
			}
		}
	})
}

func TestKernelsDoNotAllocate(t *testing.T) {
	paths(t, func(t *testing.T) {
		for name, k := range kernels {
			if count := testing.AllocsPerRun(2, k.setUp(newArena(1), 67).run); count != 0 {
				t.Errorf("%s allocates %v times", name, count)
			}
		}
	})
}

func TestRotateDoesNotDrift(t *testing.T) {
	paths(t, func(t *testing.T) {
		const turn = 0.123456789
		x := slices.Repeat([]complex64{1}, 1<<20+7)
		Rotate(x, x, 0, 1, cmplx.Rect(1, turn))
		for i, v := range x {
			if want := cmplx.Rect(1, turn*float64(i)); cmplx.Abs(wide(v)-want) > 1e-6 {
				t.Fatalf("sample %d is %v, want %v", i, v, want)
			}
		}
	})
}

// An item is a sample, symbol or value; for Correlate a block, for Viterbi a byte.
func BenchmarkKernels(b *testing.B) {
	for _, name := range slices.Sorted(maps.Keys(kernels)) {
		b.Run(name, func(b *testing.B) {
			paths(b, func(b *testing.B) {
				k, a := kernels[name], newArena(1)
				a.typical = true
				run := k.setUp(a, k.typical).run
				for b.Loop() {
					run()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(k.typical), "ns/item")
			})
		})
	}
}
