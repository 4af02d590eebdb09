package baseband_test

// A second transmitter, which follows docs/air-format.md line by line and shares
// no code with the first.

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"math/big"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

const specLanes = 176

// The numbers of the codes.
const specSISO, specMRC, specAlamouti, specSTLC = 0, 1, 2, 3

var specQ = func() []int {
	q := []int{0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 1, 0, 0, 1}
	slices.Reverse(q)
	for range 32767 {
		q = append(q, q[len(q)-14]^q[len(q)-15])
	}
	return q[15:]
}()

var specTones, specData = func() (tones, data []int) {
	for k := -100; k <= 100; k++ {
		if size := max(k, -k); slices.Contains([]int{17, 42, 67, 92}, size) {
			tones = append(tones, k)
		} else if size >= 9 {
			data = append(data, k)
		}
	}
	return tones, data
}()

// specConstellations gives the bits of I and Q and the divisor's square, by number.
var specConstellations = [][3]int{1: {1, 0, 1}, {1, 1, 2}, {3, 0, 1}, {2, 1, 6}, {2, 2, 10}, {3, 3, 42}, {4, 4, 170}, {5, 5, 682}, {6, 6, 2730}}

func specReal(x float64) complex128 { return complex(x, 0) }
func specRoot(n int) complex128     { return specReal(math.Sqrt(float64(n))) }
func specSign(i int) complex128     { return specReal(float64(1 - 2*specQ[i])) }
func specKnown(i int) complex128    { return (specSign(i) + 1i*specSign(i+1)) / math.Sqrt2 }
func specP(k int) complex128        { return specKnown(1024 + 2*(k+100)) }
func specWidth(mod int) int         { return specConstellations[mod][0] + specConstellations[mod][1] }

func specRail(bits []int) float64 {
	if len(bits) == 0 {
		return 0
	}
	return float64(1-2*bits[0]) * (math.Exp2(float64(len(bits)-1)) - specRail(bits[1:]))
}

func specPoint(mod int, bits []int) complex128 {
	if mod == 3 {
		sin, cos := math.Sincos(float64(1+2*bits[2]) * math.Pi / 8)
		return complex(specRail(bits[:1])*cos, specRail(bits[1:2])*sin)
	}
	c := specConstellations[mod]
	return complex(specRail(bits[:c[0]]), specRail(bits[c[0]:])) / specRoot(c[2])
}

// specSymbols maps one block of a row.
func specSymbols(row []int, block int, mods []int) (x []complex128) {
	for _, mod := range mods {
		var bits []int
		for range specWidth(mod) {
			bits, row = append(bits, row[block]), row[specLanes:]
		}
		x = append(x, specPoint(mod, bits))
	}
	return x
}

func specBits(data []byte) (bits []int) {
	for i := range 8 * len(data) {
		bits = append(bits, int(data[i/8]>>(i%8)&1))
	}
	return bits
}

func specConvolve(bits []int, fec int) (coded []int) {
	keep := []string{1: "11", "1110", "111001"}[fec]
	u := slices.Concat(make([]int, 6), bits, make([]int, 6))
	for i := 6; i < len(u); i++ {
		for j, bit := range [2]int{u[i] ^ u[i-2] ^ u[i-3] ^ u[i-5] ^ u[i-6], u[i] ^ u[i-1] ^ u[i-2] ^ u[i-3] ^ u[i-6]} {
			if keep[(2*(i-6)+j)%len(keep)] == '1' {
				coded = append(coded, bit)
			}
		}
	}
	return coded
}

func specInterleave(row []int) []int {
	z := len(row)
	d := specLanes*(382*(z/specLanes)/1000) + 382*specLanes/1000
	for new(big.Int).GCD(nil, nil, big.NewInt(int64(d)), big.NewInt(int64(z))).Int64() != 1 {
		d++
	}
	out := make([]int, z)
	for i, bit := range row {
		out[i*d%z] = bit
	}
	return out
}

type specFrame struct {
	last, control, sounding, uplink, test bool
	sequence, stream, code, fec           int
	mods                                  []int // one for all symbols, or one for each
	a, n                                  int
	payload                               []byte
	h                                     func(n, m, lane int) complex128

	symbols int
	samples [][]complex128
}

func (f *specFrame) header() []byte {
	header, at := make([]byte, 17), 0
	put := func(width, value int) {
		for i := range width {
			header[at/8] |= byte(value>>i&1) << (at % 8)
			at++
		}
	}
	flag := map[bool]int{true: 1}
	put(4, 1)
	for _, set := range []bool{f.last, f.control, f.sounding, f.uplink} {
		put(1, flag[set])
	}
	put(16, len(f.payload))
	put(24, f.sequence)
	put(16, f.stream)
	put(6, f.code)
	put(2, f.fec)
	for _, mod := range slices.Concat(f.mods, make([]int, 6))[:6] {
		put(4, mod)
	}
	put(6, 0)
	put(6, f.a-1)
	put(6, f.n-1)
	put(1, flag[f.test])
	return header
}

func (f *specFrame) beam(a, k int) complex128 {
	var d, phi float64
	switch g, q := a/4, (f.a+3)/4; {
	case f.a == 2:
		d, phi = float64(4*a-2), float64(a)/2
	case f.a > 2:
		d, phi = float64(2*(a%4)-3), []float64{0, 0.5, 0, -0.5}[a%4]+float64(g*(g+q%2))/float64(q)
	}
	return cmplx.Rect(1, math.Pi*(phi-2*float64(k)*d/256)) / specRoot(f.a)
}

// emit appends x[−32] … x[end−1] to antenna a.
func (f *specFrame) emit(a int, values map[int]complex128, end int) {
	period := make([]complex128, 256)
	for k, v := range values {
		period[k&255] = v * specReal(math.Sqrt(0.04*float64(f.a)/184))
	}
	fourier.NewCmplxFFT(256).Sequence(period, period)
	for n := -32; n < end; n++ {
		f.samples[a] = append(f.samples[a], period[n&255])
	}
}

func (f *specFrame) symbol(value func(a, lane int) complex128) {
	for a := range f.a {
		values := make(map[int]complex128, 184)
		for _, k := range specTones {
			values[k] = specSign(2048+f.symbols) * specP(k) * f.beam(a, k)
		}
		for lane, k := range specData {
			values[k] = value(a, lane)
		}
		f.emit(a, values, 256)
	}
	f.symbols++
}

// pilots sends streams, which reach the antennas through weight.
func (f *specFrame) pilots(streams int, weight func(stream, a, lane int) complex128) {
	s := max(streams, 4)
	if streams == 1 {
		s = 2
	}
	for t := range s {
		f.symbol(func(a, lane int) (sum complex128) {
			for i := range streams {
				sum += weight(i, a, lane) * cmplx.Rect(1, math.Pi*float64(i*(i+s%2)-2*i*t)/float64(s))
			}
			return sum * specKnown(8192+2*(176*t+lane)) / specRoot(streams)
		})
	}
}

func specDirect(stream, a, _ int) complex128 {
	if stream == a {
		return 1
	}
	return 0
}

func (f *specFrame) onBeam(_, a, lane int) complex128 { return f.beam(a, specData[lane]) }

// matched is H[n][m]*/‖H‖.
func (f *specFrame) matched(n, m, lane int) complex128 {
	var norm float64
	for i := range f.n * f.a {
		h := f.h(i%f.n, i/f.n, lane)
		norm += real(h * cmplx.Conj(h))
	}
	return cmplx.Conj(f.h(n, m, lane)) / specReal(math.Sqrt(norm))
}

// slots is T, which for these codes is also the number of symbols in a block.
func (f *specFrame) slots() int { return 1 + f.code/2 }

func (f *specFrame) row(block func(lane int) []complex128) {
	for t := range f.slots() {
		f.symbol(func(a, lane int) complex128 {
			switch x := block(lane); f.code {
			case specAlamouti:
				return [2][2]complex128{{x[0], -cmplx.Conj(x[1])}, {x[1], cmplx.Conj(x[0])}}[a][t] / math.Sqrt2
			case specSTLC:
				g0, g1 := f.matched(0, a, lane), f.matched(1, a, lane)
				return [2]complex128{g0*x[0] + g1*cmplx.Conj(x[1]), g1*cmplx.Conj(x[0]) - g0*x[1]}[t]
			default:
				return x[0] * f.onBeam(0, a, lane)
			}
		})
	}
}

func (f *specFrame) preamble() {
	for a := range f.a {
		values := map[int]complex128{}
		for _, k := range slices.Concat(specTones, specData) {
			values[k] = specP(k) * f.beam(a, k)
		}
		f.emit(a, values, 768)
		for i := range 256 {
			f.samples[a][i] *= -1
		}
	}
}

func (f *specFrame) training() {
	fromEach := f.code == specAlamouti || f.code != specSTLC && f.a == 1
	if f.sounding && !fromEach {
		f.pilots(f.a, specDirect)
	}
	switch f.code {
	case specAlamouti:
		f.pilots(2, specDirect)
	case specSTLC:
		f.pilots(f.n, func(n, m, lane int) complex128 { return f.matched(n, m, lane) * specRoot(f.n) })
		u := []uint32{1}
		for i := range 2 * specLanes {
			u = append(u, 1664525*u[i]+1013904223)
		}
		known := func(i int) complex128 { return specPoint(2, []int{int(u[i] >> 31), int(u[i] >> 30 & 1)}) }
		f.row(func(b int) []complex128 { return []complex128{known(b + 1), known(specLanes + b + 1)} })
	default:
		f.pilots(1, f.onBeam)
	}
}

func (f *specFrame) data(header []byte) {
	check := crc32.ChecksumIEEE(slices.Concat(header, f.payload))
	bits := specBits(binary.LittleEndian.AppendUint32(slices.Clone(f.payload), check))
	for i := range bits {
		bits[i] ^= specQ[(8*int(crc32.ChecksumIEEE(header)%32767)+i)%32767]
	}
	if f.fec != 0 {
		bits = specConvolve(bits, f.fec)
	}
	mods, size := slices.Repeat(f.mods, f.slots())[:f.slots()], 0
	for _, mod := range mods {
		size += specLanes * specWidth(mod)
	}
	for row := range slices.Chunk(bits, size) {
		row = slices.Concat(row, specQ[:size-len(row)])
		if f.fec != 0 {
			row = specInterleave(row)
		}
		f.row(func(lane int) []complex128 { return specSymbols(row, lane, mods) })
	}
}

// transmit returns each antenna's samples, before any shift and saturation.
func (f *specFrame) transmit() [][]complex128 {
	f.symbols, f.samples = 0, make([][]complex128, f.a)
	f.preamble()
	header := f.header()
	sealed := binary.LittleEndian.AppendUint32(slices.Clone(header), crc32.ChecksumIEEE(header))
	row := specInterleave(append(specConvolve(specBits(sealed), 1), 0, 0, 0, 0))
	for s := range 4 {
		f.symbol(func(a, lane int) complex128 {
			return specSymbols(row, lane, []int{2})[0] * specSign(4096+176*s+lane) * f.onBeam(0, a, lane)
		})
	}
	f.training()
	f.data(header)
	return f.samples
}
