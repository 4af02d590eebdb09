package baseband

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"reflect"
	"testing"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/ofdm"
)

func forMainCodes(t *testing.T, test func(t *testing.T, h Header)) {
	for _, spec := range mainSpecs {
		t.Run(spec.Name, func(t *testing.T) { test(t, Header{Code: spec}) })
	}
}

func decibels(power float64) float64 { return 10 * math.Log10(power) }

func TestLongestFrameWithCarrierAndClockOffsets(t *testing.T) {
	forMainCodes(t, func(t *testing.T, h Header) {
		_, longest := frameLengths(t, h)
		b := sendBurst(t, h, longest, 10)
		for _, clock := range []float64{-50e-6, 50e-6} {
			s := b.resampled(clock).noisy(30, 1)
			for _, cfo := range []float64{-0.03, 0.03} {
				f := b.expect(t, s.shifted(cfo))[0]
				if math.Abs(f.CFO-cfo) > 1e-7 || math.Abs(f.Clock-clock) > 0.1e-6 || decibels(f.Error) > -26 {
					t.Errorf("offset %g and clock %g: reported %g and %g, EVM %.1f dB", cfo, clock, f.CFO, f.Clock, decibels(f.Error))
				}
			}
		}
	})
}

func TestDCAsStrongAsTheSignal(t *testing.T) {
	forMainCodes(t, func(t *testing.T, h Header) {
		b := sendBurst(t, h, 0, 5000, 300)
		s := b.noisy(30, 2)
		for _, cfo := range []float64{0, 0.002, -0.017, -0.03, 0.03} {
			withDC := s.shifted(cfo).apply(func(n, _ int, z complex128) complex128 { return z + cmplx.Rect(math.Sqrt(Level), float64(n+1)) })
			if f := b.expect(t, withDC)[1]; decibels(f.Error) > -26 {
				t.Errorf("offset %g: EVM %.1f dB at an SNR of 30 dB", cfo, decibels(f.Error))
			}
		}
	})
}

func TestInputLevels(t *testing.T) {
	eightBit := func(v float64) float64 { return max(-128, min(127, math.Round(128*v))) / 128 }
	forMainCodes(t, func(t *testing.T, h Header) {
		// At −35 dBFS, 8 bits leave an SNR of 16 dB; at −6 dBFS they clip.
		h.FEC = Rate1of2
		b := sendBurst(t, h, 2000, 2000)
		s := b.shifted(0.011).noisy(40, 3)
		for _, dBFS := range []float64{-80, -35, -25, -14, -6, 0, 42, 90.3} {
			scaled := s.apply(func(_, _ int, z complex128) complex128 { return z * complex(math.Sqrt(math.Pow(10, dBFS/10)/Level), 0) })
			if f := b.expect(t, scaled)[0]; math.Abs(decibels(f.Level)-dBFS) > 0.5 || decibels(f.Error) > -35 {
				t.Errorf("%g dBFS: reported %.1f dBFS, EVM %.1f dB", dBFS, decibels(f.Level), decibels(f.Error))
			}
			if dBFS >= -35 && dBFS <= 0 {
				b.expect(t, scaled.apply(func(_, _ int, z complex128) complex128 { return complex(eightBit(real(z)), eightBit(imag(z))) }))
			}
		}
	})
}

func TestReportedSNR(t *testing.T) {
	b := sendBurst(t, Header{Code: sisoSpec, FEC: Rate1of2}, 8000)
	for _, snr := range []float64{12, 25, 40} {
		f := b.expect(t, b.shifted(0.004).noisy(snr, 4))[0]
		if got := decibels(f.Signal / f.Noise); math.Abs(got-snr) > 0.5 {
			t.Errorf("reported %.2f dB, want %g", got, snr)
		}
	}
}

func TestFramesBackToBackFromFirstSampleToLast(t *testing.T) {
	forMainCodes(t, func(t *testing.T, h Header) {
		b := sendBurst(t, h, 0, 1, 700, 0, 0, 3001, 88, 84)
		for _, lead := range []int{0, 1, 15, 16, 31, 9001} {
			s := generate(len(b.signal), lead, func(_, _ int) complex128 { return 0 })
			_ = s.Write(b.signal)
			for i, f := range b.expect(t, s) {
				if slip := int(f.Start) - lead - b.starts[i]; slip < -1 || slip > 1 || f.Samples != b.starts[i+1]-b.starts[i] {
					t.Errorf("frame %d: %d samples from %d, want %d to %d", i, f.Samples, f.Start, lead+b.starts[i], lead+b.starts[i+1])
				}
			}
		}
	})
}

func TestReadSizeChangesNothing(t *testing.T) {
	b := sendBurst(t, Header{Code: stlcSpec, FEC: Rate1of2}, 100, 2000, 0, 900, 40, 900)
	s := b.resampled(30e-6).shifted(-0.02).without(b.starts[3]+4000, b.starts[3]+4777).noisy(9, 5)
	s = s.upTo(len(s[0]) - 1000)
	want := hear(t, s, 0)
	if len(want) != len(b.payloads) {
		t.Fatalf("got %d frames, want %d", len(want), len(b.payloads))
	}
	for _, limit := range []int{1, 2, 31, 257, 1009, 8191, 1 << 30} {
		if !reflect.DeepEqual(hear(t, s, limit), want) {
			t.Errorf("reads of %d samples give other results", limit)
		}
	}
}

func TestDamageCostsOnlyItsFrame(t *testing.T) {
	forMainCodes(t, func(t *testing.T, h Header) {
		b := sendBurst(t, h, 1500, 1500, 1500)
		s := b.shifted(0.01).noisy(30, 6)
		for _, span := range [][2]int{{0, 2500}, {700, 2100}, {2000, 3800}, {4000, 4301}, {3000, b.starts[1]}} {
			from, to := b.starts[1]+span[0], b.starts[1]+span[1]
			t.Run(fmt.Sprint("lost", span), func(t *testing.T) { b.expect(t, s.without(from, to), 1) })
			for _, junk := range []float64{math.NaN(), math.Inf(-1), 3e38, 9e11, 1e4} {
				t.Run(fmt.Sprint(junk, span), func(t *testing.T) {
					b.expect(t, s.apply(func(_, i int, z complex128) complex128 {
						if i >= from && i < to {
							return complex(junk*float64(1-i*i%7%2*2), junk)
						}
						return z
					}), 1)
				})
			}
		}
	})
}

func TestTruncation(t *testing.T) {
	b := sendBurst(t, Header{Code: stlcSpec}, 100, 1000)
	s := b.noisy(30, 7)
	for end := b.starts[1]; end < b.starts[2]-ofdm.Prefix; end += 97 {
		cut := s.upTo(end)
		b.expect(t, cut, 1)
		frames := hear(t, cut, 0)
		if end >= b.starts[1]+samplesUpTo(headerSymbols) && len(frames) != 2 {
			t.Fatalf("cut at %d: the second header is missing", end)
		}
		if len(frames) == 2 && (!errors.Is(frames[1].Err, ErrTruncated) || frames[1].Payload != nil || frames[1].Sequence != 1) {
			t.Errorf("cut at %d: frame %d has error %v", end, frames[1].Sequence, frames[1].Err)
		}
	}
}

func TestEveryConstellationRateAndShortLength(t *testing.T) {
	forMainCodes(t, func(t *testing.T, h Header) {
		for _, h.Code.Mod = range codes.Modulations() {
			for h.FEC = range Rate3of4 + 1 {
				t.Run(fmt.Sprint(h.Code.Mod, h.FEC), func(t *testing.T) {
					b := sendBurst(t, h, 0, 1, 333)
					for _, f := range b.expect(t, b.signal) {
						if f.FEC != h.FEC || f.Code.Mod != h.Code.Mod || f.Code.Name != h.Code.Name {
							t.Errorf("reported %v with FEC %v", f.Code, f.FEC)
						}
					}
				})
			}
		}
	})
}

func TestTooFewAntennas(t *testing.T) {
	frames := hear(t, sendBurst(t, Header{Code: stlcSpec}, 500, 500).signal[:1], 0)
	if len(frames) != 2 {
		t.Fatalf("got %d frames, want 2", len(frames))
	}
	for _, f := range frames {
		if !errors.Is(f.Err, ErrAntennas) || f.Payload != nil {
			t.Errorf("got error %v and %d bytes", f.Err, len(f.Payload))
		}
	}
}

// headersFound returns the share of headers found in white noise, at random
// timing and carrier offset.
func headersFound(t *testing.T, antennas int, snr float64, trials int) float64 {
	b := sendBurst(t, Header{Code: codes.Spec{Name: "siso", Tx: 1, Rx: 1, Mod: codes.QPSK}}, 0)
	rng, found := seeded(antennas), 0
	for trial := range trials {
		lead := 1000 + rng.IntN(64)
		s := generate(antennas, lead+b.starts[1], func(_, i int) complex128 {
			if i < lead {
				return 0
			}
			return complex128(b.signal[0][i-lead])
		})
		found += len(hear(t, s.shifted(0.06*rng.Float64()-0.03).noisy(snr, trial), 0))
	}
	return float64(found) / float64(trials)
}

func TestHeaderSensitivity(t *testing.T) {
	for antennas, snr := range map[int]float64{1: -1, 2: -4} {
		if share := headersFound(t, antennas, snr, 200); share < 0.99 {
			t.Errorf("%d antennas find %.1f%% of headers at %g dB", antennas, 100*share, snr)
		}
	}
}

// The last symbol of a frame may matter so little that the frame survives a gap there.
func TestGapAtTheEndOfAGoodFrame(t *testing.T) {
	b := sendBurst(t, Header{Code: sisoSpec, FEC: Rate1of2}, 436, 436)
	s := b.noisy(30, 12)
	for gap := 1; gap <= ofdm.Symbol; gap += 7 {
		frames := hear(t, s.without(b.starts[1]-gap, b.starts[1]), 0)
		if len(frames) != 2 || frames[1].Err != nil {
			t.Errorf("a gap of %d samples costs the next frame", gap)
		}
	}
}
