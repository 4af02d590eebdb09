package codes

import (
	"fmt"
	"math"
	"strings"

	"github.com/stsdr/stsdr/internal/vec"
)

// A Modulation is a Gray-labelled constellation of unit mean power.
type Modulation uint8

// The constellations. The air format sends these numbers.
const (
	BPSK Modulation = iota + 1
	QPSK
	PSK8
	QAM8 // rectangular, 4 × 2
	QAM16
	QAM64
	QAM256
	QAM1024
	QAM4096
)

var constellations = [...]struct {
	name string
	grid vec.Grid
}{
	BPSK:    {"bpsk", grid(1, 0)},
	QPSK:    {"qpsk", grid(1, 1)},
	PSK8:    {name: "psk8"},
	QAM8:    {"qam8", grid(2, 1)},
	QAM16:   {"qam16", grid(2, 2)},
	QAM64:   {"qam64", grid(3, 3)},
	QAM256:  {"qam256", grid(4, 4)},
	QAM1024: {"qam1024", grid(5, 5)},
	QAM4096: {"qam4096", grid(6, 6)},
}

func grid(iBits, qBits int) vec.Grid {
	power := float64(int(1)<<(2*iBits)+int(1)<<(2*qBits)-2) / 3
	return vec.Grid{IBits: iBits, QBits: qBits, Unit: float32(1 / math.Sqrt(power))}
}

// Modulations lists all constellations.
func Modulations() []Modulation {
	return []Modulation{BPSK, QPSK, PSK8, QAM8, QAM16, QAM64, QAM256, QAM1024, QAM4096}
}

// ParseModulation is the inverse of String.
func ParseModulation(name string) (Modulation, error) {
	for _, m := range Modulations() {
		if strings.EqualFold(name, m.String()) {
			return m, nil
		}
	}
	return 0, fmt.Errorf("unknown constellation %q; choose from %s", name, join(Modulations()))
}

func join(mods []Modulation) string {
	names := make([]string, len(mods))
	for i, m := range mods {
		names[i] = m.String()
	}
	return strings.Join(names, ", ")
}

func (m Modulation) String() string {
	if m < BPSK || m > QAM4096 {
		return fmt.Sprintf("modulation %d", uint8(m))
	}
	return constellations[m].name
}

// Bits returns the bits per symbol.
func (m Modulation) Bits() int {
	if m == PSK8 {
		return 3
	}
	return constellations[m].grid.IBits + constellations[m].grid.QBits
}

// Points returns the constellation. The highest bit of a point's index is the
// symbol's first.
func (m Modulation) Points() []complex64 {
	points := make([]complex64, 1<<m.Bits())
	bits := make([]byte, 0, m.Bits()*len(points))
	for shift := m.Bits() - 1; shift >= 0; shift-- {
		for label := range points {
			bits = append(bits, byte(label>>shift&1))
		}
	}
	m.Map(points, bits)
	return points
}

// Map fills dst with symbols, from m.Bits() planes of bits.
func (m Modulation) Map(dst []complex64, bits []byte) {
	if m == PSK8 {
		mapPSK8(dst, bits)
		return
	}
	constellations[m].grid.Map(dst, bits)
}

// Demap writes m.Bits() planes of log-likelihood ratios for the symbols x.
// weight[i] is 1 over the power of the noise on x[i].
func (m Modulation) Demap(llr []float32, x []complex64, weight []float32) {
	if m == PSK8 {
		demapPSK8(llr, x, weight)
		return
	}
	constellations[m].grid.Demap(llr, x, weight)
}

// Distance returns the sum of the squared distances from x to its nearest points.
func (m Modulation) Distance(x []complex64) float32 {
	if m == PSK8 {
		return distancePSK8(x)
	}
	return constellations[m].grid.Error(x)
}
