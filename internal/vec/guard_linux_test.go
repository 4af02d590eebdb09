package vec

import (
	"os"
	"runtime/debug"
	"testing"

	"golang.org/x/sys/unix"
)

// Sentinels show stray writes. Stray reads fault here, where every slice ends or
// starts at a page that may not be touched.
func TestKernelsReadOnlyTheirSlices(t *testing.T) {
	paths(t, func(t *testing.T) {
		for name, k := range kernels {
			t.Run(name, func(t *testing.T) {
				debug.SetPanicOnFault(true)
				for n := range 2 * 71 {
					a := newArena(n)
					a.memory = func(bytes int) []byte { return guarded(t, bytes, n%2 == 0) }
					if fault := panicOf(k.setUp(a, n/2).run); fault != nil {
						t.Fatalf("length %d: %v", n/2, fault)
					}
				}
			})
		}
	})
}

func guarded(t *testing.T, bytes int, atEnd bool) []byte {
	t.Helper()
	page := os.Getpagesize()
	size := (bytes + page - 1) / page * page
	all, err := unix.Mmap(-1, 0, size+2*page, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(all) })
	usable := all[page : page+size]
	if err := unix.Mprotect(usable, unix.PROT_READ|unix.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	if atEnd {
		return usable[size-bytes:]
	}
	return usable
}
