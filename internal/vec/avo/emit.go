package main

import (
	"fmt"
	"log"
	"math"
	"reflect"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// do emits an instruction whose operands are in Intel's order, destination first.
func do(instruction any, operands ...Op) {
	var args []reflect.Value
	for _, operand := range slices.Backward(operands) {
		args = append(args, reflect.ValueOf(operand))
	}
	reflect.ValueOf(instruction).Call(args)
}

// op is do into a new 256-bit register: op(VSUBPS, a, b) is a − b.
func op(instruction any, sources ...Op) VecVirtual {
	result := YMM()
	do(instruction, append([]Op{result}, sources...)...)
	return result
}

// op128 is op with a 128-bit result.
func op128(instruction any, sources ...Op) VecVirtual {
	result := XMM()
	do(instruction, append([]Op{result}, sources...)...)
	return result
}

func load(from Mem) VecVirtual { return op(VMOVUPS, from) }
func store(to Mem, v Op)       { VMOVUPS(v, to) }

func zero() VecVirtual {
	v := YMM()
	VXORPS(v, v, v)
	return v
}

func zeros(n int) (vs []VecVirtual) {
	for range n {
		vs = append(vs, zero())
	}
	return vs
}

func counter() GPVirtual {
	c := GP64()
	XORL(c.As32(), c.As32())
	return c
}

// Parameters and results.

func integer(name string) Register { return Load(Param(name), GP64()) }
func length(name string) Register  { return Load(Param(name).Len(), GP64()) }
func pointer(name string) Mem      { return Mem{Base: integer(name)} }
func slice(name string) Mem        { return Mem{Base: Load(Param(name).Base(), GP64())} }

func address(c gotypes.Component) Mem {
	basic, err := c.Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return basic.Addr
}

// scalar copies a float32 parameter to every lane.
func scalar(name string) VecVirtual { return op(VBROADCASTSS, address(Param(name))) }

// done leaves the kernel with the given integer result, if it has one.
func done(result ...Register) {
	for i, r := range result {
		Store(r, ReturnIndex(i))
	}
	VZEROUPPER()
	RET()
}

// Constants.

var tables = map[string]Mem{}

// table returns read-only memory that holds the words. The name identifies it.
func table(name string, words ...uint32) Mem {
	if _, ok := tables[name]; !ok {
		tables[name] = GLOBL(name, RODATA|NOPTR)
		for i, word := range words {
			DATA(4*i, U32(word))
		}
	}
	return tables[name]
}

// words returns a vector in memory with the same word in every lane.
func words(word uint32) Mem {
	return table(fmt.Sprintf("all%08x", word), slices.Repeat([]uint32{word}, 8)...)
}

func floats(f float64) Mem { return words(math.Float32bits(float32(f))) }

const signBit = 1 << 31

func abs(v Op) VecVirtual { return op(VANDPS, v, words(signBit-1)) }

// Predicates of VCMPPS. The ordered ones are false for NaN.
const (
	notEqual  = U8(0x0c)
	ordered   = U8(0x07)
	notLess   = U8(0x15) // true for NaN
	lessEqual = U8(0x12)
	greater   = U8(0x1e)
)

// Loops.

var labels int

func newLabel(name string) string {
	labels++
	return fmt.Sprintf("%s%d", name, labels)
}

// while runs body and adds step to i for as long as i+step ≤ n.
func while(i, n Register, step int, body func()) {
	top, test := newLabel("loop"), newLabel("test")
	last := GP64()
	LEAQ(Mem{Base: n, Disp: -step}, last)
	JMP(LabelRef(test))
	Label(top)
	body()
	ADDQ(U32(step), i)
	Label(test)
	CMPQ(i, last)
	JLE(LabelRef(top))
}

// repeat runs body n times, n ≥ 0.
func repeat(n Register, body func()) { while(counter(), n, 1, body) }

// times runs body a fixed number of times, at least once.
func times(n int, body func()) {
	top, left := newLabel("loop"), GP32()
	MOVL(U32(n), left)
	Label(top)
	body()
	DECL(left)
	JNZ(LabelRef(top))
}

func advance(p Mem, bytes int) { ADDQ(U32(bytes), p.Base) }

// A cursor is a place in a sweep: some elements past a running index.
type cursor struct {
	index Register
	ahead int
}

// in returns the place in an array of elements of the given size.
func (c cursor) in(array Mem, size int) Mem {
	return array.Idx(c.index, uint8(size)).Offset(c.ahead * size)
}

func (c cursor) complex(array Mem) Mem { return c.in(array, 8) }
func (c cursor) float(array Mem) Mem   { return c.in(array, 4) }
func (c cursor) plus(n int) cursor     { return cursor{c.index, c.ahead + n} }

// blocks walks over n elements, width to a vector, with one loop for each of
// the falling block sizes. body gets one cursor for each vector of its block.
func blocks(n Register, width int, sizes []int, body func(block []cursor)) {
	i := counter()
	for _, size := range sizes {
		var block []cursor
		for v := range size {
			block = append(block, cursor{i, v * width})
		}
		while(i, n, size*width, func() { body(block) })
	}
}

// each runs body on every vector of width elements, unrolled twice.
func each(n Register, width int, body func(at cursor)) {
	blocks(n, width, []int{2, 1}, func(block []cursor) {
		for _, at := range block {
			body(at)
		}
	})
}

// locate returns m with its index folded into a new base register.
func locate(m Mem) Mem {
	base := GP64()
	LEAQ(m, base)
	return Mem{Base: base}
}
