package vec

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
	"unsafe"
)

// paths runs f on the Go code, and on the assembly if it is in use.
func paths[T interface{ Run(string, func(T)) bool }](t T, f func(T)) {
	available := useAVX2
	defer func() { useAVX2 = available }()
	useAVX2 = false
	t.Run(Level(), f)
	if useAVX2 = available; available {
		t.Run(Level(), f)
	}
}

// An arena hands out a test's random slices and remembers them. Two arenas with
// the same settings hand out the same values.
type arena struct {
	rand    *rand.Rand
	inPlace bool                   // output returns its input
	typical bool                   // no specials, and the usual sizes
	shorten int                    // this slice, counting from 1, lacks its last element
	memory  func(bytes int) []byte // if set, gives the slices' memory, with no margins
	made    []func() []float64     // each slice's present contents, margins included
}

func newArena(seed int) *arena { return &arena{rand: rand.New(rand.NewPCG(uint64(seed), 1))} }

// take returns n drawn values at a random alignment, between drawn sentinels.
func take[T any](a *arena, n int, draw func() T, widen func(T) complex128) []T {
	margin := 32 + a.rand.IntN(8)
	all := make([]T, n+2*margin)
	if a.memory != nil && n > 0 {
		all, margin = unsafe.Slice((*T)(unsafe.Pointer(&a.memory(n * int(unsafe.Sizeof(all[0])))[0])), n), 0
	}
	for i := range all {
		all[i] = draw()
	}
	a.made = append(a.made, func() (values []float64) {
		for _, v := range all {
			values = append(values, real(widen(v)), imag(widen(v)))
		}
		return values
	})
	if len(a.made) == a.shorten {
		n--
	}
	return all[margin : margin+n]
}

func number[T float32 | byte | int8 | int | float64](v T) complex128 { return complex(float64(v), 0) }
func wide(v complex64) complex128                                    { return complex128(v) }

func (a *arena) float() float32    { return float32(a.rand.NormFloat64() / 2) }
func (a *arena) sample() complex64 { return complex(a.float(), a.float()) }

var nan, inf = float32(math.NaN()), float32(math.Inf(1))

// specials sit on and beside the limits that the contracts name.
var specials = []float32{
	nan, inf, 0, 1, 1e-40, 3e38, 0.5 / 128, 1.5 / 128, 126.5 / 128, FullScale, 127.49 / 128, 127.5 / 128, 128.5 / 128, 128.51 / 128,
	Tiny, 1.0001 * Tiny, smallest, 0.9999 * smallest, largest, 1.0001 * largest,
}

// edgy draws from the given specials half of the time, with either sign.
func (a *arena) edgy(from []float32) float32 {
	if !a.typical && a.rand.IntN(2) == 0 {
		return flip(from[a.rand.IntN(len(from))], a.rand.Uint32N(2))
	}
	return a.float()
}

func (a *arena) samples(n int) []complex64 { return take(a, n, a.sample, wide) }
func (a *arena) floats(n int) []float32    { return take(a, n, a.float, number) }

func (a *arena) edgyFloats(n int) []float32 {
	return take(a, n, func() float32 { return a.edgy(specials) }, number)
}

func (a *arena) edgySamples(n int, from []float32) []complex64 {
	return take(a, n, func() complex64 { return complex(a.edgy(from), a.edgy(from)) }, wide)
}

// bytes returns values below limit.
func (a *arena) bytes(n, limit int) []byte {
	return take(a, n, func() byte { return byte(a.rand.IntN(limit)) }, number)
}

// output returns x itself in an in-place test, and otherwise a new slice.
func output[T any](a *arena, x []T, fresh func(int) []T, n int) []T {
	if a.inPlace {
		return x
	}
	return fresh(n)
}

// mustMatch compares everything in two arenas.
func mustMatch(t *testing.T, n int, got, want *arena, tolerance float64) {
	t.Helper()
	for s := range want.made {
		values := got.made[s]()
		for i, w := range want.made[s]() {
			if g := values[i]; g != w && (!math.IsNaN(g) || !math.IsNaN(w)) && !near(number(g), number(w), tolerance) {
				t.Fatalf("length %d, slice %d, place %d with its margin: got %v, want %v", n, s, i/2, g, w)
			}
		}
	}
}

func near(got, want complex128, tolerance float64) bool {
	return !cmplx.IsInf(want) && cmplx.Abs(got-want) <= tolerance*(1+cmplx.Abs(want))
}
