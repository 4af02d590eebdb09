package loopback

import (
	"errors"
	"io"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/frontendtest"
	"github.com/stsdr/stsdr/internal/matrix"
)

const (
	level   = 0.04
	settled = maxLead + 200 // by this sample a burst has arrived, unless there is junk
)

// quiet is an air without noise or flaws.
func quiet(a, b int, channel string) Config {
	return Config{A: a, B: b, Rate: 8e6, Freq: 2.45e9, Seed: 1, SNR: 200, Level: level, Occupancy: 0.75, Channel: must(NewChannel(channel))}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.5g, want %.5g ± %.2g", what, got, want, tolerance)
	}
}

func square(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func fromDB(db float64) float64 { return math.Pow(10, db/10) }

func decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }

func meanPower(x []complex64) (mean float64) {
	for _, z := range x {
		mean += square(complex128(z)) / float64(len(x))
	}
	return mean
}

func turn(cycles float64) complex128 { return cmplx.Rect(1, 2*math.Pi*cycles) }

// tone is at the nominal level, and f in cycles per sample.
func tone(f float64, count int) []complex64 {
	x := make([]complex64, count)
	for i := range x {
		x[i] = complex64(turn(f*float64(i)) * complex(math.Sqrt(level), 0))
	}
	return x
}

// amplitude is that of the tone at f in x.
func amplitude(x []complex64, f float64) (mean complex128) {
	phasor, step := complex(1/float64(len(x)), 0), turn(-f)
	for _, z := range x {
		mean, phasor = mean+complex128(z)*phasor, phasor*step
	}
	return mean
}

func readAll(src frontend.Source, size int) [][]complex64 {
	antennas := src.Format().Antennas
	all, buffer := make([][]complex64, antennas), frontendtest.Buffers(antennas, size)
	for {
		count, err := src.Read(buffer)
		if errors.Is(err, io.EOF) {
			return all
		}
		for n := range all {
			all[n] = append(all[n], buffer[n][:must(count, err)]...)
		}
	}
}

// send returns what is heard of one burst.
func send(from, to frontend.Radio, x ...[]complex64) [][]complex64 {
	must(0, errors.Join(from.Write(x), from.Flush()))
	return readAll(to, 4096)
}

// hear sends a tone from A's only antenna, and returns count steady samples of B's first.
func hear(c Config, f float64, count int) []complex64 {
	air := must(New(c))
	return send(air.A(), air.B(), tone(f, settled+count))[0][settled:][:count]
}

// probes are the frequencies of sound: ±0.39 of the sample rate.
var probes = func() (f []float64) {
	for k := -25.0; k <= 25; k++ {
		f = append(f, k/64)
	}
	return f
}()

// sound measures the channel from samples, receive × transmit antennas, with one
// antenna on at a time. It includes the burst's delay and the receiver's gain.
func sound(from, to frontend.Radio) matrix.Batch {
	const period, slot = 64, 1536
	fft, spectrum := fourier.NewCmplxFFT(period), make([]complex128, period)
	bin := func(f float64) int { return int(f*period) & (period - 1) }
	for i, f := range probes {
		spectrum[bin(f)] = turn(float64(i*i)/102) * complex(math.Sqrt(level/51), 0)
	}
	wave, antennas := fft.Sequence(nil, spectrum), from.Format().Antennas
	x := frontendtest.Buffers(antennas, antennas*slot)
	for i := range antennas * slot {
		x[i/slot][i] = complex64(wave[i%period])
	}
	y := send(from, to, x...)
	h := matrix.NewBatch(len(y), antennas, len(probes))
	for n := range y {
		for m := range x {
			for lane, f := range probes {
				h.At(n, m)[lane] = complex64(amplitude(y[n][m*slot+settled:][:period], f) / spectrum[bin(f)])
			}
		}
	}
	return h
}

// truth is Downlink, for a burst of its own.
func truth(air *Air, frequencies ...float64) (h matrix.Batch) {
	must(0, air.A().Write(make([][]complex64, air.config.A)))
	air.Downlink(&h, frequencies)
	must(0, air.A().Flush())
	return h
}

// step returns the delay of got against want, as a phasor per probe.
func step(got, want []complex64) complex128 {
	var sum complex128
	for i := 1; i < len(got); i++ {
		if i%len(probes) != 0 {
			sum += complex128(got[i]*want[i-1]) * cmplx.Conj(complex128(got[i-1]*want[i]))
		}
	}
	return cmplx.Rect(1, cmplx.Phase(sum))
}

// misfit is the share of got, in dB, that is not want with one gain and one delay.
func misfit(got, want matrix.Batch) float64 {
	slope := cmplx.Phase(step(got.Data, want.Data))
	var sum complex128
	for i, z := range got.Data {
		sum += complex128(z) * cmplx.Conj(complex128(want.Data[i])) * cmplx.Rect(1/float64(len(got.Data)), -slope*float64(i%got.Lanes))
	}
	return decibels(max(1e-15, 1-square(sum)/meanPower(got.Data)/meanPower(want.Data)))
}

// part returns the top left of h, or of its transpose.
func part(h matrix.Batch, rows, cols int, transpose bool) matrix.Batch {
	out := matrix.NewBatch(rows, cols, h.Lanes)
	for n := range rows {
		for m := range cols {
			if transpose {
				copy(out.At(n, m), h.At(m, n))
			} else {
				copy(out.At(n, m), h.At(n, m))
			}
		}
	}
	return out
}
