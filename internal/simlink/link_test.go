package simlink

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/baseband/tdd"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/frontend/loopback"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// setUp is uncoded 16QAM over STLC, indoors, in short frames.
func setUp(antennas int, radio string, snr float64) Config {
	return Config{
		Code: codes.Spec{Name: "stlc", Tx: antennas, Mod: codes.QAM16}, FrameLength: 1000,
		Air: loopback.Config{
			Rate: 8e6, Freq: 2.45e9, Seed: 7, SNR: snr,
			Channel: must(loopback.NewChannel("indoor")), Radio: must(loopback.NewRadio(radio)),
		},
	}
}

func run(t *testing.T, c Config, frames int) Report {
	t.Helper()
	link := must(New(c))
	if err := link.Run(t.Context(), frames, nil); err != nil {
		t.Fatal(err)
	}
	return link.Report()
}

// closedForm is the BER of 16QAM at an SNR of γ·SNR/2, averaged over the rooms that
// a link will meet. Using the same rooms takes the luck of the draw out of the test.
func closedForm(t *testing.T, c Config, rooms int) func(lossDB float64) float64 {
	c.Air.A, c.Air.B, c.Air.Level, c.Air.Occupancy, c.Air.Radio = c.Code.Tx, 2, 1, 1, loopback.Radio{}
	air := must(loopback.New(c.Air))
	var gammas []float64
	var h codes.Batch
	for range rooms {
		if err := air.A().Write(make([][]complex64, c.Code.Tx)); err != nil {
			t.Fatal(err)
		}
		air.Downlink(&h, baseband.Subcarriers())
		gamma := make([]float64, h.Lanes)
		for i, z := range h.Data {
			gamma[i%h.Lanes] += float64(real(z)*real(z) + imag(z)*imag(z))
		}
		gammas = append(gammas, gamma...)
		if err := air.A().Flush(); err != nil {
			t.Fatal(err)
		}
		air.NewRoom()
	}
	return func(lossDB float64) (ber float64) {
		for _, gamma := range gammas {
			d := math.Sqrt(gamma / 2 * math.Pow(10, (c.Air.SNR-lossDB)/10) / 10)
			ber += (3*math.Erfc(d) + 2*math.Erfc(3*d) - math.Erfc(5*d)) / 8 / float64(len(gammas))
		}
		return ber
	}
}

func TestBERIsNearTheClosedForm(t *testing.T) {
	const rooms = 300
	for _, c := range []struct {
		name, radio string
		antennas    int
		snr, limit  float64
		change      func(*Config)
	}{
		{"1×2", "coherent", 1, 23.5, 1.5, nil},
		{"2×2", "coherent", 2, 16.5, 1.5, nil},
		{"2×2 feedback", "coherent", 2, 16.5, 1.5, func(c *Config) { c.CSI = tdd.Feedback }},
		{"8×2", "coherent", 8, 8.5, 1.5, nil},
		{"1×2 hackrf", "hackrf", 1, 23.5, 1.5, nil},
		{"1×2 perfect", "ideal", 1, 23.5, 0.5, func(c *Config) { c.PerfectCSI = true }},
		{"2×2 perfect", "ideal", 2, 16.5, 0.5, func(c *Config) { c.PerfectCSI = true }},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			config := setUp(c.antennas, c.radio, c.snr)
			if c.change != nil {
				c.change(&config)
			}
			report, theory := run(t, config, rooms), closedForm(t, config, rooms)
			for _, d := range []Direction{report.Downlink, report.Uplink} {
				if d.Detected != rooms || d.BER() < theory(-0.3) || d.BER() > theory(c.limit) {
					t.Errorf("%v: %d frames, BER %.3g; the closed form is %.3g, and %.3g at the limit", d.Code, d.Detected, d.BER(), theory(0), theory(c.limit))
				}
			}
		})
	}
}

func TestTheHardPartsMatter(t *testing.T) {
	for name, cripple := range map[string]func(*Config){
		"alignment":   func(c *Config) { c.NoAlignment = true },
		"calibration": func(c *Config) { c.CSI = tdd.Uncalibrated },
	} {
		config := setUp(2, "coherent", 30)
		if down := run(t, config, 30).Downlink; down.OK < 29 {
			t.Errorf("with %s, only %d of 30 frames are good", name, down.OK)
		}
		cripple(&config)
		if down := run(t, config, 30).Downlink; down.BER() < 0.05 || down.OK > 5 {
			t.Errorf("without %s, the BER is %g and %d of 30 frames are good", name, down.BER(), down.OK)
		}
	}
}

func TestFilesArriveWhole(t *testing.T) {
	for name, change := range map[string]func(*Config){
		"one frame a turn": func(*Config) {},
		"bursts":           func(c *Config) { c.FramesPerTurn = 7 },
		"feedback":         func(c *Config) { c.CSI = tdd.Feedback },
		"moving room":      func(c *Config) { c.Air.Channel.Doppler, c.Code.Tx = 5, 2 },
		"outdoors":         func(c *Config) { c.Air.Channel = must(loopback.NewChannel("outdoor")) },
	} {
		t.Run(name, func(t *testing.T) {
			for _, size := range []int{0, 1, 1000, 80001} {
				data := make([]byte, size)
				_, _ = rand.NewChaCha8([32]byte{}).Read(data)
				var out bytes.Buffer
				config := setUp(1, "coherent", 14) // where many frames must be sent again
				config.FEC, config.In, config.Out = baseband.Rate1of2, bytes.NewReader(data), &out
				change(&config)
				if report := run(t, config, 0); !bytes.Equal(out.Bytes(), data) || report.Acknowledged != int64(size) {
					t.Errorf("of %d bytes, %d arrived and %d were acknowledged", size, out.Len(), report.Acknowledged)
				}
			}
		})
	}
}

func TestHopelessLinksSayWhy(t *testing.T) {
	for want, change := range map[string]func(*Config){
		"channel is dead": func(c *Config) { c.Air.SNR = -30 },
		"BER before FEC":  func(c *Config) { c.Air.SNR, c.Code.Mod = 10, codes.QAM256 },
		"carrier offset":  func(c *Config) { c.Air.Radio.CFO = new(2e6) },
		"no CSI":          func(c *Config) { c.MaxCSIAge = time.Microsecond },
	} {
		config := setUp(1, "coherent", 20)
		config.In = strings.NewReader(strings.Repeat("data", 100))
		change(&config)
		if err := must(New(config)).Run(context.Background(), 0, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v lacks %q", err, want)
		}
	}
}

func TestCSIAgesByTheTurnaround(t *testing.T) {
	config := setUp(1, "hackrf", 25)
	config.Air.Radio.MinTurnaround, config.Air.Radio.MaxTurnaround = 20*time.Millisecond, 20*time.Millisecond
	// On top come the lead of 2 ms and the control frame itself.
	if age := run(t, config, 5).Downlink.CSIAge; age < 22*time.Millisecond || age > 25*time.Millisecond {
		t.Errorf("CSI age %v", age)
	}
}

func TestSeparateRadiosCannotShareCSI(t *testing.T) {
	if _, err := New(setUp(2, "hackrf", 20)); err == nil || !strings.Contains(err.Error(), "phase") {
		t.Errorf("error %v", err)
	}
}

func TestAnExchangeAllocatesNothing(t *testing.T) {
	config := setUp(2, "coherent", 20)
	config.FEC = baseband.Rate1of2
	link := must(New(config))
	exchange := func() {
		if err := link.Exchange(); err != nil {
			t.Fatal(err)
		}
	}
	for range 20 {
		exchange()
	}
	if allocations := testing.AllocsPerRun(20, exchange); allocations > 0 {
		t.Errorf("%g allocations", allocations)
	}
}
