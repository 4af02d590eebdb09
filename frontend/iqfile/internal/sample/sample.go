// Package sample converts between complex64 and the ways that files store it.
package sample

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"strings"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/stsdr/stsdr/internal/vec"
)

// The kinds of number, as SigMF spells them.
const (
	Signed   = 'i'
	Unsigned = 'u'
	Float    = 'f'
)

// A Type is one way to store a sample. The zero Type is none.
type Type struct {
	Kind      byte
	Width     int // bytes of I, or of Q
	BigEndian bool
	Real      bool
	Zero128   bool // unsigned 8-bit values centre on 128 as in WAV, not on 127.5
}

// The usual types of raw files.
var (
	CS8  = Type{Kind: Signed, Width: 1}
	CU8  = Type{Kind: Unsigned, Width: 1}
	CS16 = Type{Kind: Signed, Width: 2}
	CF32 = Type{Kind: Float, Width: 4}
)

// Names lists the usual types for a message.
const Names = "cs8 (ci8), cu8, cs16 (ci16_le), cf32 (cf32_le), or another SigMF datatype"

var rawNames = map[string]Type{
	"cs8": CS8, "sc8": CS8, "c8": CS8, "complex16s": CS8,
	"cu8": CU8, "complex16u": CU8,
	"cs16": CS16, "sc16": CS16, "ci16": CS16, "c16": CS16, "complex32s": CS16,
	"cu16": {Kind: Unsigned, Width: 2}, "complex32u": {Kind: Unsigned, Width: 2},
	"cs24": {Kind: Signed, Width: 3}, "cs32": {Kind: Signed, Width: 4},
	"cf32": CF32, "fc32": CF32, "cfile": CF32, "complex": CF32,
	"cf64": {Kind: Float, Width: 8}, "fc64": {Kind: Float, Width: 8},
}

var datatypes = func() map[string]Type {
	all := map[string]Type{}
	for kind, widths := range map[byte][]int{Signed: {1, 2, 3, 4}, Unsigned: {1, 2, 4}, Float: {4, 8}} {
		for _, width := range widths {
			for i := range 4 {
				t := Type{Kind: kind, Width: width, Real: i&1 != 0, BigEndian: i&2 != 0 && width > 1}
				all[t.String()] = t
			}
		}
	}
	return all
}()

// Named takes a file extension or a SigMF datatype, in any letter case.
func Named(name string) Type {
	name = strings.ToLower(name)
	if t, ok := rawNames[name]; ok {
		return t
	}
	return datatypes[name]
}

// Datatype takes only what SigMF allows, which leaves out 24 bits.
func Datatype(name string) (Type, bool) {
	t, ok := datatypes[name]
	return t, ok && t.Width != 3
}

// Known reports whether t is a type at all.
func (t Type) Known() bool { return t.Width != 0 }

// String returns SigMF's spelling.
func (t Type) String() string {
	domain, order := 'c', "_le"
	if t.Real {
		domain = 'r'
	}
	if t.Width == 1 {
		order = ""
	} else if t.BigEndian {
		order = "_be"
	}
	return fmt.Sprintf("%c%c%d%s", domain, t.Kind, 8*t.Width, order)
}

// Size returns the bytes of one sample.
func (t Type) Size() int {
	if t.Real {
		return t.Width
	}
	return 2 * t.Width
}

// Native reports whether t is stored just as a complex64 is in memory.
func (t Type) Native() bool { return t == Type{Kind: Float, Width: 4, BigEndian: cpu.IsBigEndian} }

// Memory returns the bytes of x.
func Memory(x []complex64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x))
}

// Decode fills dst from src.
func (t Type) Decode(dst []complex64, src []byte) {
	switch {
	case t == CS8:
		vec.FromInt8(dst, src)
	case t == CU8:
		fromTable(dst, src, rtlValues)
	case t == Type{Kind: Unsigned, Width: 1, Zero128: true}:
		fromTable(dst, src, wavValues)
	case t == CS16:
		fromInt16(dst, src)
	case t.Native():
		copy(Memory(dst), src)
	default:
		zero, scale := t.levels()
		for i := range dst {
			var q float64
			if !t.Real {
				q = (t.number(src[t.Width:]) - zero) / scale
			}
			dst[i], src = complex(float32((t.number(src)-zero)/scale), float32(q)), src[t.Size():]
		}
	}
}

// Encode stores src in dst. Integers round to nearest even and saturate, and
// NaN becomes 0. It counts the values that saturated.
func (t Type) Encode(dst []byte, src []complex64) (clipped int) {
	switch {
	case t == CS8:
		return vec.ToInt8(dst, src)
	case t.Native():
		copy(dst, Memory(src))
		return 0
	}
	zero, scale := t.levels()
	for _, v := range src {
		clipped += t.store(dst, float64(real(v)), zero, scale)
		if !t.Real {
			clipped += t.store(dst[t.Width:], float64(imag(v)), zero, scale)
		}
		dst = dst[t.Size():]
	}
	return clipped
}

// levels returns the stored number that means 0, and the step from there to 1.
func (t Type) levels() (zero, scale float64) {
	half := float64(uint64(1) << (8*t.Width - 1))
	switch {
	case t.Kind == Float:
		return 0, 1
	case t.Kind == Signed:
		return 0, half
	case t.Width == 1 && !t.Zero128:
		return 127.5, 127.5
	}
	return half, half
}

// word returns the bits of the first number in src.
func (t Type) word(src []byte) (w uint64) {
	for i, b := range src[:t.Width] {
		w |= uint64(b) << (8 * i & 63)
	}
	if t.BigEndian {
		return bits.ReverseBytes64(w) >> (64 - 8*t.Width)
	}
	return w
}

// number returns the first number in src, unscaled.
func (t Type) number(src []byte) float64 {
	w, spare := t.word(src), 64-8*t.Width
	switch {
	case t.Kind == Signed:
		return float64(int64(w<<spare) >> spare)
	case t.Kind == Unsigned:
		return float64(int64(w))
	case t.Width == 4:
		return float64(math.Float32frombits(uint32(w)))
	}
	return math.Float64frombits(w)
}

func (t Type) store(dst []byte, v, zero, scale float64) (clipped int) {
	var w uint64
	switch {
	case t.Kind != Float:
		if math.IsNaN(v) {
			v = 0
		}
		x, high := math.RoundToEven(v*scale+zero), zero+scale
		if zero != 127.5 {
			high--
		}
		if x > high {
			x, clipped = high, 1
		} else if x < zero-scale {
			x, clipped = zero-scale, 1
		}
		w = uint64(int64(x))
	case t.Width == 4:
		w = uint64(math.Float32bits(float32(v)))
	default:
		w = math.Float64bits(v)
	}
	if t.BigEndian {
		w = bits.ReverseBytes64(w) >> (64 - 8*t.Width)
	}
	for i := range dst[:t.Width] {
		dst[i], w = byte(w), w>>8
	}
	return clipped
}

var rtlValues, wavValues = table(127.5), table(128)

func table(zero float32) *[256]float32 {
	var values [256]float32
	for i := range values {
		values[i] = (float32(i) - zero) / zero
	}
	return &values
}

func fromTable(dst []complex64, src []byte, values *[256]float32) {
	for i := range dst {
		iq := binary.LittleEndian.Uint16(src[2*i:])
		dst[i] = complex(values[iq&0xFF], values[iq>>8])
	}
}

func fromInt16(dst []complex64, src []byte) {
	for i := range dst {
		iq := binary.LittleEndian.Uint32(src[4*i:])
		dst[i] = complex(float32(int16(iq))/32768, float32(int16(iq>>16))/32768)
	}
}
