package monitor

import (
	"math"
	"strconv"

	"github.com/stsdr/stsdr/codes"
)

// An update is one event of the stream. Its fields are listed in docs/monitor.md.
type update struct {
	Source     string      `json:"source"`
	Rate       float64     `json:"rate"`
	Finished   bool        `json:"finished"`
	Controls   *Controls   `json:"controls,omitempty"`
	Directions []direction `json:"directions"`
}

type direction struct {
	Name string `json:"name"`
	Live bool   `json:"live"`
	meters
	Theory     number               `json:"theory,omitzero"`
	TheoryKind codes.PredictionKind `json:"theory_kind,omitempty"`
	CSIAge     number               `json:"csi_age_s,omitzero"`
	Clipped    int64                `json:"clipped"`
	Overruns   int                  `json:"overruns"`
	Frame      *frameView           `json:"frame,omitempty"`
	Samples    *samplesView         `json:"samples,omitempty"`
}

type meters struct {
	SNR     number `json:"snr_db"`
	EVM     number `json:"evm_db"`
	BER     number `json:"ber"`
	Loss    number `json:"frame_loss"`
	Goodput number `json:"goodput_bps"`
	CFO     number `json:"cfo_hz"`
}

type frameView struct {
	Code           string          `json:"code"`
	Constellations []constellation `json:"constellations"`
	Channel        channelView     `json:"channel"`
}

// A constellation's points are x, y, x, y, …
type constellation struct {
	Name   string    `json:"name"`
	Note   string    `json:"note"`
	Axes   [2]string `json:"axes"`
	Points series    `json:"points"`
	Ideal  series    `json:"ideal"`
}

type channelView struct {
	Note        string   `json:"note"`
	Frequencies series   `json:"frequency_hz"`
	Paths       []series `json:"paths_db"`
	Combined    []series `json:"combined_db"`
}

type samplesView struct {
	Spectra   []series `json:"spectra_db"`
	FullScale number   `json:"full_scale"`
}

// A number is null in JSON where there is none.
type number float64

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// MarshalJSON implements json.Marshaler.
func (n number) MarshalJSON() ([]byte, error) {
	if !finite(float64(n)) {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(n), 'g', 6, 64), nil
}

// A series holds finite numbers, and has three decimals in JSON.
type series []float64

// MarshalJSON implements json.Marshaler.
func (s series) MarshalJSON() ([]byte, error) {
	text := append(make([]byte, 0, 2+8*len(s)), '[')
	for i, x := range s {
		if i > 0 {
			text = append(text, ',')
		}
		if x < 0 {
			text = append(text, '-')
		}
		n := uint64(1000*min(math.Abs(x), 1e12) + 0.5) // several times quicker than AppendFloat
		text = append(strconv.AppendUint(text, n/1000, 10), '.', '0'+byte(n/100%10), '0'+byte(n/10%10), '0'+byte(n%10))
	}
	return append(text, ']'), nil
}

// addPoint leaves out a point that a dead subcarrier has made infinite.
func (s *series) addPoint(z complex128) {
	if finite(real(z)) && finite(imag(z)) {
		*s = append(*s, real(z), imag(z))
	}
}

func pointsOf(values []complex64, scale float64) series {
	s := make(series, 0, 2*len(values))
	for _, z := range values {
		s.addPoint(complex128(z) * complex(scale, 0))
	}
	return s
}

// decibels is to a tenth, and −200 for nothing.
func decibels(power float64) float64 {
	if !(power > 1e-20) {
		return -200
	}
	return math.Round(100*math.Log10(min(power, 1e20))) / 10
}

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
