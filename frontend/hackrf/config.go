package hackrf

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/units"
)

// Config says which radios to open and how to set them.
type Config struct {
	// Serials are the ends of the radios' serial numbers, one for each antenna.
	// The first radio gives the others clock and trigger. With none, exactly one
	// radio must be attached.
	Serials []string

	Rate      float64 // samples per second; 0 means 8e6
	Freq      float64 // carrier, Hz; with 0 the radio listens at 2.45 GHz and refuses to transmit
	Bandwidth float64 // baseband filter, Hz; 0 chooses one that passes ±0.45 of the rate

	LNA, VGA, TXGain int  // dB: 0 to 40 in steps of 8, 0 to 62 in steps of 2, and 0 to 47
	Amp              bool // about 11 dB more, both ways
	BiasTee          bool // 3.3 V on the antenna port

	Switch frontend.Switch // needs an Opera Cake; its ports are A1 to A4, then B1 to B4
}

const (
	defaultRate = 8e6
	listenFreq  = 2.45e9

	// The firmware overflows a buffer with a longer plan.
	maxPorts = 8
)

// filters are the baseband filter's settings, MHz from edge to edge.
var filters = []float64{1.75, 2.5, 3.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 15, 20, 24, 28}

// Check reports a setting that a HackRF cannot take as it is. It touches no radio.
func (c Config) Check() error {
	switch rate := c.rate(); {
	case !(rate >= 2e6 && rate <= 20e6) || rate != math.Round(rate):
		return fmt.Errorf("a HackRF cannot sample at %s: choose a whole number of Hz from 2M to 20M", units.FormatHz(rate))
	case !(c.freq() >= 1e6 && c.freq() <= 6e9):
		return fmt.Errorf("a HackRF cannot tune to %s: choose a frequency from 1M to 6G", units.FormatHz(c.Freq))
	case c.Bandwidth != 0 && !slices.Contains(filters, c.Bandwidth/1e6):
		return fmt.Errorf("a HackRF has no filter of %s: choose one of %v MHz", units.FormatHz(c.Bandwidth), filters)
	}
	return cmp.Or(
		checkGain("LNA", c.LNA, 40, 8), checkGain("VGA", c.VGA, 62, 2), checkGain("TX", c.TXGain, 47, 1),
		c.checkSerials(), c.checkSwitch())
}

func checkGain(name string, gain, most, step int) error {
	if gain < 0 || gain > most || gain%step != 0 {
		return fmt.Errorf("a HackRF has no %s gain of %d dB: choose 0 to %d in steps of %d", name, gain, most, step)
	}
	return nil
}

func (c Config) checkSerials() error {
	if len(c.Serials) > frontend.MaxAntennas {
		return fmt.Errorf("a node has at most %d radios, not %d", frontend.MaxAntennas, len(c.Serials))
	}
	for _, s := range c.Serials {
		if s == "" || len(s) > 32 || strings.Trim(s, "0123456789abcdefABCDEF") != "" {
			return fmt.Errorf("%q is not a serial number: give its last few hexadecimal digits, as hackrf_info prints them", s)
		}
	}
	return nil
}

func (c Config) checkSwitch() error {
	switch s := c.Switch; {
	case !c.switched():
	case len(c.Serials) > 1:
		return errors.New("an antenna switch serves one radio: give one serial number")
	case s.Ports > maxPorts:
		return fmt.Errorf("an Opera Cake has %d ports, not %d: use fewer antennas", maxPorts, s.Ports)
	case min(s.TxDwell, s.RxDwell) < 1 || int64(max(s.TxDwell, s.RxDwell)) > math.MaxUint32/int64(s.Ports):
		return fmt.Errorf("an Opera Cake cannot dwell for %d and %d samples: a round takes from %d to 2³²−1", s.TxDwell, s.RxDwell, s.Ports)
	}
	return nil
}

func (c Config) rate() float64  { return cmp.Or(c.Rate, defaultRate) }
func (c Config) freq() float64  { return cmp.Or(c.Freq, listenFreq) }
func (c Config) switched() bool { return c.Switch.Ports > 1 }

func (c Config) bandwidth() float64 {
	wideEnough := func(mhz float64) bool { return mhz*1e6 >= 0.9*c.rate() }
	return cmp.Or(c.Bandwidth, 1e6*filters[slices.IndexFunc(filters, wideEnough)])
}
