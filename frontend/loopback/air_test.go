package loopback

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/frontendtest"
)

func TestConformance(t *testing.T) {
	for _, name := range []string{"ideal", "coherent", "hackrf"} {
		t.Run(name, func(t *testing.T) {
			frontendtest.Run(t, frontendtest.Config{New: func(*testing.T) frontendtest.Pair {
				c := quiet(2, 3, "indoor")
				c.SNR, c.Radio = 30, must(NewRadio(name))
				c.Radio.Junk /= 4 // the suite's burst has no lead-in, and lasts 1 ms
				air := must(New(c))
				return frontendtest.Pair{Sink: air.A(), Source: func() frontend.Source { return air.B() }}
			}})
		})
	}
}

func TestSNRIsTotalPowerOverNoiseInBand(t *testing.T) {
	const count = 1 << 15
	for _, antennas := range []int{1, 2, 5} {
		for _, snr := range []float64{0, 25} {
			c := quiet(antennas, 2, "awgn")
			c.SNR, c.Radio.ChainGain = snr, 3
			air := must(New(c))
			var x [][]complex64
			for m := range antennas {
				x = append(x, tone(float64(m)/16, settled+count))
			}
			for _, y := range send(air.A(), air.B(), x...) {
				y = y[settled:][:count]
				var signal float64
				for m := range antennas {
					signal += square(amplitude(y, float64(m)/16))
				}
				near(t, fmt.Sprintf("the SNR from %d antennas", antennas), decibels(signal/(meanPower(y)-signal)/c.Occupancy), snr, 0.15)
			}
		}
	}
}

func TestReceiveLevel(t *testing.T) {
	c := quiet(1, 1, "awgn")
	c.SNR = 3
	near(t, "the default level", decibels(meanPower(hear(c, 0.1, 20000))), -14, 0.1)
	c.RxLevel = -35
	near(t, "the level", decibels(meanPower(hear(c, 0.1, 20000))), -35, 0.1)
}

// pieces is a one-antenna source that delivers size samples at a time.
type pieces struct {
	x    []complex64
	size int
}

func (p *pieces) Format() frontend.Format { return frontend.Format{Antennas: 1} }

func (p *pieces) Read(dst [][]complex64) (int, error) {
	if len(p.x) == 0 {
		return 0, io.EOF
	}
	count := copy(dst[0], p.x[:min(p.size, len(p.x))])
	p.x = p.x[count:]
	return count, nil
}

func TestSizesOfWritesAndReadsChangeNothing(t *testing.T) {
	c := quiet(1, 2, "outdoor")
	c.SNR, c.Channel.Doppler, c.Radio = 20, 300, must(NewRadio("hackrf"))
	x, air := tone(0.07, 20001), must(New(c))
	want := send(air.A(), air.B(), x)
	for _, size := range []int{1, 63, 1024, 1025, 7777} {
		air = must(New(c))
		if got := readAll(Pipe(&pieces{x, size}, air.A(), air.B()), size); !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("pieces of %d give other samples", size)
		}
	}
}

func TestTheWholeBurstArrives(t *testing.T) {
	air := must(New(quiet(1, 1, "awgn")))
	for count := 900; count < 1100; count++ {
		y := send(air.A(), air.B(), tone(0, count))[0]
		near(t, "the length heard", real(amplitude(y, 0))*float64(len(y))/math.Sqrt(fromDB(-14)), float64(count), 0.9)
	}
}

func TestBadConfigsNameTheCause(t *testing.T) {
	huge := 1e9
	for cause, spoil := range map[string]func(*Config){
		"A's antenna":    func(c *Config) { c.A = 0 },
		"B's antenna":    func(c *Config) { c.B = 65 },
		"sample rate":    func(c *Config) { c.Rate = 0 },
		"carrier in Hz":  func(c *Config) { c.Freq = math.Inf(1) },
		"SNR":            func(c *Config) { c.SNR = math.NaN() },
		"transmit level": func(c *Config) { c.Level = 0 },
		"occupancy":      func(c *Config) { c.Occupancy = 1.1 },
		"delay spread":   func(c *Config) { c.Channel.DelaySpread = 1 },
		"Doppler":        func(c *Config) { c.Channel.Doppler = -1 },
		"fading":         func(c *Config) { c.Channel = Channel{Doppler: 5} },
		"carrier offset": func(c *Config) { c.Radio.CFO = &huge },
		"clock offset":   func(c *Config) { c.Radio.SCO = &huge },
		"chain delay":    func(c *Config) { c.Radio.ChainDelay = -1 },
		"DC":             func(c *Config) { c.Radio.DC = -1 },
		"turnaround":     func(c *Config) { c.Radio.MinTurnaround = 1 },
		"junk":           func(c *Config) { c.Radio.Junk = time.Hour },
	} {
		c := quiet(1, 1, "flat")
		spoil(&c)
		if _, err := New(c); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v", cause, err)
		}
	}
	if _, err := NewChannel("cave"); err == nil {
		t.Error("an unknown channel passed")
	}
	if _, err := NewRadio("crystal set"); err == nil {
		t.Error("an unknown radio passed")
	}
}
