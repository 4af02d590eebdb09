package hwtest

import (
	"math"

	"github.com/stsdr/stsdr/frontend/hackrf"
)

const (
	bestLevel = -16 // dBFS: leaves room for OFDM's peaks and for fading
	bestNoise = -38 // dBFS: well above the converter's own
	ampleSNR  = 30  // dB
	boldest   = 20  // dB: the most by which one measurement raises a gain

	// roundingNoise is the mean |x|² that 8-bit converters add.
	roundingNoise = 1.0 / (6 * 128 * 128)
)

// suggestGains returns one setting for all radios: enough TX gain for the
// weakest link, and the receive gain that suits the strongest.
func suggestGains(c hackrf.Config, units []*unit) Suggestion {
	noise, level, snr := math.Inf(-1), math.Inf(-1), math.Inf(1)
	for _, u := range units {
		// Noise far below the rounding cannot be seen.
		own := decibels(max(u.noise-roundingNoise, roundingNoise/10))
		noise = max(noise, own)
		for _, heard := range u.heard {
			level, snr = max(level, decibels(heard)), min(snr, decibels(heard)-own)
		}
	}
	tx, rx := float64(c.TXGain), float64(c.LNA+c.VGA)
	if math.IsInf(level, -1) {
		rx += min(bestNoise-noise, boldest)
	} else {
		raise := math.Round(max(0, min(ampleSNR-snr, boldest, 47-tx)))
		rx += min(bestLevel-level-raise, loudestNoise-3-noise)
		tx = max(0, tx+raise+min(rx, 0))
	}
	// Gain early in the chain keeps the noise figure low.
	total := max(0, min(int(math.Round(rx/2))*2, 40+62))
	lna := min(40, total*2/3/8*8)
	return Suggestion{LNA: lna, VGA: total - lna, TXGain: int(tx)}
}
