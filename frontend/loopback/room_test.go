package loopback

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/stsdr/stsdr/internal/matrix"
)

func TestDownlinkIsTheChannelOfTheSamples(t *testing.T) {
	for _, channel := range []string{"awgn", "flat", "indoor", "outdoor"} {
		c := quiet(3, 2, channel)
		c.Radio = Radio{ChainGain: 1, ChainPhase: 180, ChainDelay: 0.25, ChainRestart: true}
		air := must(New(c))
		got := sound(air.A(), air.B())
		var want matrix.Batch
		air.Downlink(&want, probes)
		if left := misfit(got, want); !(left < -55) {
			t.Errorf("%s: they differ by %.1f dB", channel, left)
		}
	}
}

func TestDownlinkFollowsTheTransmittersCarrier(t *testing.T) {
	c, offset := quiet(1, 1, "outdoor"), 8e6/32
	c.Radio.CFO = &offset
	plain := truth(must(New(quiet(1, 1, "outdoor"))), 0.25+1.0/64).Data
	near(t, "the moved channel's power", meanPower(truth(must(New(c)), 0.25).Data)/meanPower(plain), 1, 1e-4)
	near(t, "the tone's power", meanPower(hear(c, 0.25, 256))/fromDB(-14)/meanPower(plain), 1, 0.01)
}

func TestTheAirIsReciprocalAndRadiosAreNot(t *testing.T) {
	c := quiet(3, 2, "outdoor")
	for _, c.Radio.ChainPhase = range []float64{0, 180} {
		air := must(New(c))
		down, up := sound(air.A(), air.B()), sound(air.B(), air.A())
		if left := misfit(down, part(up, 2, 3, true)); (left < -55) != (c.Radio.ChainPhase == 0) {
			t.Errorf("chain phase %g°: the directions differ by %.1f dB", c.Radio.ChainPhase, left)
		}
	}
}

func TestOneSeedIsOneRoomWhateverTheAntennas(t *testing.T) {
	measure := func(a, b int, seed uint64) *Air {
		c := quiet(a, b, "outdoor")
		c.Seed, c.Radio = seed, Radio{ChainGain: 1, ChainPhase: 180, ChainDelay: 0.25}
		air := must(New(c))
		air.NewRoom()
		return air
	}
	small, large, other := measure(2, 2, 1), measure(4, 3, 1), measure(2, 2, 2)
	down, up := sound(small.A(), small.B()), sound(small.B(), small.A())
	if left := misfit(down, part(sound(large.A(), large.B()), 2, 2, false)); !(left < -55) {
		t.Errorf("the downlinks differ by %.1f dB", left)
	}
	if left := misfit(up, part(sound(large.B(), large.A()), 2, 2, false)); !(left < -55) {
		t.Errorf("the uplinks differ by %.1f dB", left)
	}
	near(t, "another seed's misfit", misfit(down, sound(other.A(), other.B())), 0, 3)
}

// Tolerances are four standard errors.
func TestPathsAreIndependentAndRayleigh(t *testing.T) {
	const rooms, paths = 15000, 4
	air := must(New(quiet(2, 2, "indoor")))
	var gains [paths][]complex128
	var powers [paths][]float64
	for range rooms {
		for i, h := range truth(air, 0.2).Data {
			gains[i], powers[i] = append(gains[i], complex128(h)), append(powers[i], square(complex128(h)))
		}
		air.NewRoom()
	}
	tolerance := 4 / math.Sqrt(rooms)
	for i := range paths {
		near(t, "a path's mean gain", stat.Mean(powers[i], nil), 1, tolerance)
		for j := range paths {
			for lag := range 3 {
				if lag == 0 && i <= j {
					continue
				}
				var sum complex128
				for room, h := range gains[i][lag:] {
					sum += h * cmplx.Conj(gains[j][room]) / rooms
				}
				what := fmt.Sprintf("the correlation of paths %d and %d, %d rooms apart,", i, j, lag)
				near(t, what, cmplx.Abs(sum), 0, tolerance)
				near(t, what+" in power", stat.Correlation(powers[i][lag:], powers[j][:rooms-lag], nil), 0, tolerance)
			}
		}
	}
	// The sum over independent paths is gamma distributed, far into its tail.
	for _, branches := range []int{1, 2, 4} {
		for _, share := range []float64{0.9, 0.5, 0.1, 0.01, 0.002} {
			depth, below := distuv.Gamma{Alpha: float64(branches), Beta: 1}.Quantile(share), 0.0
			draws := rooms * paths / branches
			for draw := range draws {
				var sum float64
				for _, p := range powers[draw/rooms*branches:][:branches] {
					sum += p[draw%rooms]
				}
				if sum < depth {
					below++
				}
			}
			want := share * float64(draws)
			near(t, fmt.Sprintf("the count of %d-path fades below %.3g", branches, depth), below, want, 4*math.Sqrt(want*(1-share)))
		}
	}
}

func TestDelaySpread(t *testing.T) {
	const rooms, gap, wide = 1000, 0.002, 0.1
	for channel, want := range map[string]float64{"flat": 0, "indoor": 50e-9, "outdoor": 300e-9} {
		air := must(New(quiet(2, 2, channel)))
		var power [3]float64
		var product [3]complex128
		for range rooms {
			h := truth(air, 0, gap, wide).Data
			for i, z := range h {
				power[i%3] += square(complex128(z))
				product[i%3] += complex128(z) * cmplx.Conj(complex128(h[i-i%3]))
			}
			air.NewRoom()
		}
		// An exponential profile has a squared coherence of 1/(1 + (2π·Δf·spread)²).
		coherence := func(i int) float64 { return square(product[i]) / power[0] / power[i] }
		near(t, channel+": the RMS spread", math.Sqrt(max(0, 1/coherence(1)-1))/(2*math.Pi*gap*8e6), want, 0.05*want+1e-9)
		near(t, channel+": the coherence", coherence(2), 1/square(complex(1, 2*math.Pi*wide*8e6*want)), 0.03)
	}
}

func TestDopplerFollowsClarke(t *testing.T) {
	const rooms, spacing, count = 12, 100, 200
	c := quiet(1, 16, "flat")
	c.Channel.Doppler = 4000
	air := must(New(c))
	var product [30]complex128
	for range rooms {
		for _, y := range send(air.A(), air.B(), tone(0, settled+spacing*(count+len(product)))) {
			for lag := range product {
				for i := settled; i < settled+spacing*count; i += spacing {
					product[lag] += complex128(y[i+lag*spacing]) * cmplx.Conj(complex128(y[i])) / (rooms * 16 * count)
				}
			}
		}
		air.NewRoom()
	}
	near(t, "the mean gain", real(product[0])/fromDB(-14), 1, 0.07)
	for lag, p := range product {
		want := math.J0(2 * math.Pi * c.Channel.Doppler * float64(lag*spacing) / c.Rate)
		near(t, fmt.Sprintf("the distance from J0 at %d samples", lag*spacing), cmplx.Abs(p/product[0]-complex(want, 0)), 0, 0.06)
	}
}

func TestTheRoomMovesThroughATurnaround(t *testing.T) {
	c := quiet(8, 8, "flat")
	c.Channel.Doppler, c.Radio.MinTurnaround, c.Radio.MaxTurnaround = 10, 20*time.Millisecond, 20*time.Millisecond
	air := must(New(c))
	var product complex128
	var power float64
	for range 40 {
		before, after := truth(air, 0).Data, truth(air, 0).Data
		for i, z := range before {
			product, power = product+complex128(after[i])*cmplx.Conj(complex128(z)), power+square(complex128(z))
		}
		air.NewRoom()
	}
	near(t, "the correlation after 20 ms at 10 Hz", real(product)/power, math.J0(2*math.Pi*0.2), 0.04)
}
