package vec

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

// A call is a kernel bound to its arguments.
type call struct {
	run       func()
	reference func()      // does the same in double precision; nil if another test covers the Go code
	result    *complex128 // where both leave the return value, if any
}

type kernel struct {
	typical   int     // length for the benchmark
	tolerance float64 // relative to 1 + the value
	setUp     func(a *arena, n int) call
}

const exact, rounding, summing = 0, 1e-6, 3e-5

// sets makes a call that should leave want(i) in dst[i].
func sets[T any](dst []T, run func(), want func(i int) T) call {
	return call{run: run, reference: func() {
		for i := range dst {
			dst[i] = want(i)
		}
	}}
}

func setsComplex(dst []complex64, run func(), want func(i int) complex128) call {
	return sets(dst, run, func(i int) complex64 { return complex64(want(i)) })
}

func total(n int, term func(i int) complex128) (sum complex128) {
	for i := range n {
		sum += term(i)
	}
	return sum
}

// sums makes a call that should return the sum of n terms.
func sums(n int, run func() complex128, term func(i int) complex128) call {
	result := new(complex128)
	return call{func() { *result = run() }, func() { *result = total(n, term) }, result}
}

func norm(v complex64) complex128 { return wide(v) * cmplx.Conj(wide(v)) }

func oneIf(condition bool) byte {
	if condition {
		return 1
	}
	return 0
}

func negative(f float32) byte { return oneIf(math.Signbit(float64(f))) }

// converted rounds and limits f, and tells whether the limits acted.
func converted(f, low, high float64) (float64, bool) {
	if f = math.RoundToEven(f); math.IsNaN(f) {
		return 0, false
	}
	return max(low, min(high, f)), f < low || f > high
}

// perRail makes a kernel that replaces each I and Q value and counts some.
func perRail(f func([]complex64) int, from []float32, want func(float64) (float64, bool)) kernel {
	return kernel{256, exact, func(a *arena, n int) call {
		x := a.edgySamples(n, from)
		return sums(n, func() complex128 { return number(f(x)) }, func(i int) complex128 {
			re, countRe := want(real(wide(x[i])))
			im, countIm := want(imag(wide(x[i])))
			x[i] = complex64(complex(re, im))
			return number(oneIf(countRe) + oneIf(countIm))
		})
	}}
}

// elementwise makes a kernel of an output and an input, which may be the same slice.
func elementwise(bind func(a *arena, dst, x []complex64, n int) call) kernel {
	return kernel{184, rounding, func(a *arena, n int) call {
		x := a.samples(n)
		return bind(a, output(a, x, a.samples, n), x, n)
	}}
}

func transform(f func(x, scratch *[FFTSize]complex64), want func(*fourier.CmplxFFT, []complex128, []complex128) []complex128) kernel {
	return kernel{FFTSize, 5e-6, func(a *arena, _ int) call {
		x, scratch := a.samples(FFTSize), take(a, FFTSize, a.sample, func(complex64) complex128 { return 0 })
		if a.typical {
			clear(x) // repeated transforms would overflow
		}
		run := func() { f((*[FFTSize]complex64)(x), (*[FFTSize]complex64)(scratch)) }
		return call{run: run, reference: func() {
			spectrum := make([]complex128, FFTSize)
			for i, v := range x {
				spectrum[i] = wide(v)
			}
			for i, v := range want(fourier.NewCmplxFFT(FFTSize), spectrum, spectrum) {
				x[i] = complex64(v)
			}
		}}
	}}
}

// vary returns typical in a benchmark, and otherwise anything from low to high.
func (a *arena) vary(typical, low, high int) int {
	if a.typical {
		return typical
	}
	return low + a.rand.IntN(high-low+1)
}

func (a *arena) grid() Grid { return Grid{a.vary(2, 1, 6), a.vary(2, 0, 6), 0.3} }

var kernels = map[string]kernel{
	"FFT":  transform(FFT, (*fourier.CmplxFFT).Coefficients),
	"IFFT": transform(IFFT, (*fourier.CmplxFFT).Sequence),
	"Mul": elementwise(func(a *arena, dst, x []complex64, n int) call {
		y := a.samples(n)
		return setsComplex(dst, func() { Mul(dst, x, y) }, func(i int) complex128 { return wide(x[i]) * wide(y[i]) })
	}),
	"MulConj": elementwise(func(a *arena, dst, x []complex64, n int) call {
		y := a.samples(n)
		return setsComplex(dst, func() { MulConj(dst, y, x) }, func(i int) complex128 { return cmplx.Conj(wide(x[i])) * wide(y[i]) })
	}),
	"MulReal": elementwise(func(a *arena, dst, x []complex64, n int) call {
		gain := a.floats(n)
		return setsComplex(dst, func() { MulReal(dst, x, gain) }, func(i int) complex128 { return wide(x[i]) * number(gain[i]) })
	}),
	"AddScaled": elementwise(func(a *arena, dst, x []complex64, _ int) call {
		s := a.sample()
		return setsComplex(dst, func() { AddScaled(dst, x, s) }, func(i int) complex128 { return wide(dst[i]) + wide(s)*wide(x[i]) })
	}),
	"Affine": elementwise(func(a *arena, dst, x []complex64, _ int) call {
		p, q, c := a.sample(), a.sample(), a.sample()
		return setsComplex(dst, func() { Affine(dst, x, p, q, c) }, func(i int) complex128 {
			return wide(p)*wide(x[i]) + wide(q)*cmplx.Conj(wide(x[i])) + wide(c)
		})
	}),
	"Rotate": elementwise(func(a *arena, dst, x []complex64, _ int) call {
		dc, start, turn := a.sample(), wide(a.sample()), 2*math.Pi*a.rand.Float64()
		step := cmplx.Rect(1, turn)
		return setsComplex(dst, func() { Rotate(dst, x, dc, start, step) }, func(i int) complex128 {
			return (wide(x[i]) - wide(dc)) * start * cmplx.Rect(1, turn*float64(i))
		})
	}),
	"AddPower": {184, rounding, func(a *arena, n int) call {
		x, dst := a.samples(n), a.floats(n)
		return sets(dst, func() { AddPower(dst, x) }, func(i int) float32 { return dst[i] + float32(real(norm(x[i]))) })
	}},
	"Reciprocal": {184, rounding, func(a *arena, n int) call {
		x := a.edgyFloats(n)
		dst := output(a, x, a.floats, n)
		return sets(dst, func() { Reciprocal(dst, x, 3) }, func(i int) float32 {
			if x[i] > Tiny {
				return float32(3 / float64(x[i]))
			}
			return 0
		})
	}},
	"Combine": {184, 2 * rounding, func(a *arena, n int) call {
		w, x, dst, terms := a.samples(n+9), a.samples(n+9), a.samples(n), []Term{{W: 9, X: 9}}
		for range a.vary(3, 0, 8) {
			terms = append(terms, Term{a.rand.IntN(10), a.rand.IntN(10), a.rand.IntN(2) == 0})
		}
		if n%5 == 0 {
			terms = nil
		}
		return setsComplex(dst, func() { Combine(dst, w, x, terms) }, func(i int) complex128 {
			return total(len(terms), func(k int) complex128 {
				v := wide(x[terms[k].X+i])
				if terms[k].Conj {
					v = cmplx.Conj(v)
				}
				return v * wide(w[terms[k].W+i])
			})
		})
	}},
	"AddFiltered": {512, summing, func(a *arena, n int) call {
		count := a.vary(48, 0, 100)
		x, dst, taps := a.samples(max(0, n+count-1)), a.samples(n), a.samples(count)
		return setsComplex(dst, func() { AddFiltered(dst, x, taps) }, func(i int) complex128 {
			return wide(dst[i]) + total(count, func(k int) complex128 { return wide(taps[k]) * wide(x[i+k]) })
		})
	}},
	"FilterReal": {64, summing, func(a *arena, n int) call {
		count := a.vary(24, 0, 40)
		x, dst, taps := a.samples(max(0, n+count-1)), a.samples(n), a.floats(count)
		return setsComplex(dst, func() { FilterReal(dst, x, taps) }, func(i int) complex128 {
			return total(count, func(k int) complex128 { return number(taps[k]) * wide(x[i+k]) })
		})
	}},
	"Sum": {256, summing, func(a *arena, n int) call {
		x := a.samples(n)
		return sums(n, func() complex128 { return wide(Sum(x)) }, func(i int) complex128 { return wide(x[i]) })
	}},
	"SumAbs": {256, summing, func(a *arena, n int) call {
		x := a.floats(n)
		return sums(n, func() complex128 { return number(SumAbs(x)) }, func(i int) complex128 { return number(max(x[i], -x[i])) })
	}},
	"Energy": {256, summing, func(a *arena, n int) call {
		x := a.samples(n)
		return sums(n, func() complex128 { return number(Energy(x)) }, func(i int) complex128 { return norm(x[i]) })
	}},
	"Dot": {256, summing, func(a *arena, n int) call {
		y, x := a.samples(n), a.samples(n)
		return sums(n, func() complex128 { return wide(Dot(x, y)) }, func(i int) complex128 { return wide(x[i]) * cmplx.Conj(wide(y[i])) })
	}},
	"Correlate": {32, summing, func(a *arena, n int) call {
		x, earlier := a.samples(n*MomentBlock), a.samples(n*MomentBlock)
		dst := take(a, n, func() Moments { return Moments{Lagged: a.sample(), Sum: a.sample(), Energy: a.float()} },
			func(m Moments) complex128 { return wide(m.Lagged) + 2i*wide(m.Sum) + 0.3*number(m.Energy) })
		return sets(dst, func() { Correlate(dst, x, earlier) }, func(b int) Moments {
			x, earlier := x[b*MomentBlock:], earlier[b*MomentBlock:]
			return Moments{
				Lagged: complex64(total(MomentBlock, func(i int) complex128 { return wide(x[i]) * cmplx.Conj(wide(earlier[i])) })),
				Sum:    complex64(total(MomentBlock, func(i int) complex128 { return wide(x[i]) })),
				Energy: float32(real(total(MomentBlock, func(i int) complex128 { return norm(x[i]) }))),
			}
		})
	}},
	"UnpackBits": {704, exact, func(a *arena, n int) call {
		src, dst := a.bytes((n+7)/8, 256), a.bytes(n, 256)
		return sets(dst, func() { UnpackBits(dst, src) }, func(i int) byte { return oneIf(src[i/8]&(1<<(i%8)) != 0) })
	}},
	"PackSigns": {704, exact, func(a *arena, n int) call {
		dst, llr := a.bytes((n+7)/8, 256), a.edgyFloats(n)
		return sets(dst, func() { PackSigns(dst, llr) }, func(i int) byte {
			return byte(real(total(min(8, n-8*i), func(k int) complex128 { return number(negative(llr[8*i+k]) << k) })))
		})
	}},
	"Soften": {704, exact, func(a *arena, n int) call {
		llr, dst := a.edgyFloats(n), take(a, n, func() int8 { return int8(a.rand.Int()) }, number)
		return sets(dst, func() { Soften(dst, llr, 128) }, func(i int) int8 {
			v, _ := converted(128*float64(llr[i]), -127, 127)
			return int8(v)
		})
	}},
	"FromInt8": {256, exact, func(a *arena, n int) call {
		src, dst := a.bytes(2*n, 256), a.samples(n)
		return setsComplex(dst, func() { FromInt8(dst, src) }, func(i int) complex128 {
			return (number(int8(src[2*i])) + 1i*number(int8(src[2*i+1]))) / 128
		})
	}},
	"ToInt8": {256, exact, func(a *arena, n int) call {
		dst, x := a.bytes(2*n, 256), a.edgySamples(n, specials)
		return sums(2*n, func() complex128 { return number(ToInt8(dst, x)) }, func(i int) complex128 {
			v, clipped := converted(128*float64([]float32{real(x[i/2]), imag(x[i/2])}[i%2]), -128, 127)
			dst[i] = byte(int8(v))
			return number(oneIf(clipped))
		})
	}},
	"Quantize": perRail(Quantize, specials, func(f float64) (float64, bool) {
		v, clipped := converted(128*f, -128, 127)
		return v / 128, clipped
	}),
	"Saturate": perRail(Saturate, specials[1:], func(f float64) (float64, bool) {
		return max(-FullScale, min(FullScale, f)), math.Abs(f) > FullScale
	}),
	"Sanitize": perRail(Sanitize, specials, func(f float64) (float64, bool) {
		size := float32(math.Abs(f))
		invalid := math.IsNaN(f) || size > 1e12
		if invalid || size < 1e-12 {
			f = 0
		}
		return f, invalid
	}),
	"Deinterleave": {256, exact, func(a *arena, n int) call {
		src, dst := a.samples(max(0, 3*n-2)), a.samples(n)
		return sets(dst, func() { Deinterleave(dst, src, 3) }, func(i int) complex64 { return src[3*i] })
	}},
	"Pick": {176, exact, func(a *arena, n int) call {
		src, starts, dst := a.samples(FFTSize+PickWidth), a.bytes(n/PickWidth, 256), a.samples(n/PickWidth*PickWidth)
		return sets(dst, func() { Pick(dst, (*[FFTSize + PickWidth]complex64)(src), starts) }, func(i int) complex64 { return src[int(starts[i/PickWidth])+i%PickWidth] })
	}},
	"NearestOdd": elementwise(func(_ *arena, dst, x []complex64, _ int) call {
		for i := range x {
			x[i] *= 4
		}
		rail := func(v float32) (nearest float64) {
			for level := -3.0; level <= 3; level += 2 {
				if nearest == 0 || math.Abs(float64(v)-level) <= math.Abs(float64(v)-nearest) {
					nearest = level
				}
			}
			return nearest
		}
		return setsComplex(dst, func() { NearestOdd(dst, x, 3) }, func(i int) complex128 { return complex(rail(real(x[i])), rail(imag(x[i]))) })
	}),
	"Map": {176, exact, func(a *arena, n int) call {
		g := a.grid()
		bits, dst := a.bytes(n*(g.IBits+g.QBits), 2), a.samples(n)
		return call{run: func() { g.Map(dst, bits) }}
	}},
	"Demap": {176, rounding, func(a *arena, n int) call {
		g := a.grid()
		llr, weight, x := a.floats(n*(g.IBits+g.QBits)), a.floats(n), a.samples(n)
		return call{run: func() { g.Demap(llr, x, weight) }}
	}},
	"Error": {176, summing, func(a *arena, n int) call {
		g, x, result := a.grid(), a.samples(n), new(complex128)
		return call{run: func() { *result = number(g.Error(x)) }, result: result}
	}},
	"Noise": {1024, 2 * rounding, func(a *arena, n int) call {
		dst, noise := a.samples(n), new(Noise)
		noise.Seed(uint64(n), 0)
		return call{run: func() { noise.Add(dst, 0.5) }}
	}},
	"Viterbi": {45000 / 8, exact, func(a *arena, n int) call {
		// Small soft values make many ties; large and one-sided ones strain the metrics' range.
		values := [][]int8{{-127, -50, -3, 0, 20, 90, 127}, {-1, 0, 1}, {-127, 127}, {127}, {-127}}[a.vary(0, 0, 4)]
		soft := take(a, 16*n+12, func() int8 { return values[a.rand.IntN(len(values))] }, number)
		decisions := take(a, 8*n+6, a.rand.Uint64, func(v uint64) complex128 { return complex(float64(v>>32), float64(uint32(v))) })
		dst := a.bytes(n, 256)
		return call{run: func() { Viterbi(dst, soft, decisions) }}
	}},
}
