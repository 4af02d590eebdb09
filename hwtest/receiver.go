package hwtest

import (
	"errors"
	"fmt"
	"time"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/hackrf"
	"github.com/stsdr/stsdr/internal/units"
)

const (
	listening = 500 * time.Millisecond

	loudestNoise = -25 // dBFS
	largestDC    = -20 // dBFS
	mostClipped  = 1e-4

	usbAdvice = "lower --rate, give each radio a USB bus of its own, and close busy programs"
)

// A meter measures samples of which nothing is known.
type meter struct {
	samples, clipped int
	sum              complex128
	variances        []float64 // of each block
}

func (m *meter) add(block []complex64) {
	const rail = 127.0 / 128
	var sum complex128
	var energy float64
	for _, v := range block {
		sum += complex128(v)
		energy += power(complex128(v))
		if max(real(v), -real(v), imag(v), -imag(v)) >= rail {
			m.clipped++
		}
	}
	n := float64(len(block))
	m.samples, m.sum = m.samples+len(block), m.sum+sum
	m.variances = append(m.variances, (energy-power(sum)/n)/n)
}

// noise leaves out DC, and others' bursts that take up less than half of the time.
func (m *meter) noise() float64 { return median(m.variances) }

func (m *meter) dc() float64 { return power(m.sum / complex(float64(m.samples), 0)) }

func power(v complex128) float64 { return real(v)*real(v) + imag(v)*imag(v) }

// listen meters so many samples, through a few overruns.
func (m *meter) listen(source frontend.Source, samples int) error {
	block := [][]complex64{make([]complex64, 4096)}
	settling := samplesIn(hackrf.Settling, source)
	for at, overruns := 0, 0; m.samples < samples && overruns < 10; {
		n, err := source.Read(block)
		switch {
		case errors.Is(err, frontend.ErrOverrun):
			at, overruns = 0, overruns+1
		case err != nil:
			return err
		case at >= settling:
			m.add(block[0][:n])
		}
		at += n
	}
	if m.samples == 0 {
		return errors.New("every stream lost samples at once: " + usbAdvice)
	}
	return nil
}

func samplesIn(d time.Duration, source frontend.Source) int {
	return int(d.Seconds() * source.Format().Rate)
}

func (b *bench) checkReceiver(u *unit) error {
	radio, err := b.open(u, frontend.Switch{})
	if err != nil {
		return err
	}
	var m meter
	began := time.Now()
	err = m.listen(radio, samplesIn(listening, radio))
	rate, overruns := float64(m.samples)/time.Since(began).Seconds(), radio.Stats().Overruns
	if err := errors.Join(err, radio.Close()); err != nil {
		return err
	}
	u.noise = m.noise()
	noise, dc, clipped := decibels(u.noise), decibels(m.dc()), float64(m.clipped)/float64(m.samples)
	b.judge(Result{
		Check: "sustained rate", Radio: u.name, Value: rate, Unit: "sample/s",
		Finding: fmt.Sprintf("%s including the start; overruns: %d", units.FormatSI(rate, "sample/s"), overruns),
		Advice:  unless(overruns == 0, usbAdvice),
	})
	b.judge(Result{
		Check: "noise floor", Radio: u.name, Value: noise, Unit: "dBFS", Finding: fmt.Sprintf("%.1f dBFS", noise),
		Advice: unless(noise <= loudestNoise, "lower --vga and --lna, or choose a quieter --freq"),
	})
	b.judge(Result{
		Check: "DC", Radio: u.name, Value: dc, Unit: "dBFS", Finding: fmt.Sprintf("%.1f dBFS", dc),
		Advice: unless(dc <= largestDC, "lower --vga, and raise --lna in its place"),
	})
	b.judge(Result{
		Check: "clipping", Radio: u.name, Value: 100 * clipped, Unit: "%", Finding: fmt.Sprintf("%.3g%% of samples", 100*clipped),
		Advice: unless(clipped <= mostClipped, "lower --vga and --lna, leave out --amp, or choose a quieter --freq"),
	})
	return nil
}
