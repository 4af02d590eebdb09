package baseband

import (
	"math"
	"math/cmplx"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/vec"
)

// pilotSymbols is the length of the orthogonal pilots of so many streams.
func pilotSymbols(streams int) int { return min(2*streams, max(4, streams)) }

// pilotRows holds the known QPSK of each pilot symbol, a column for each.
var pilotRows = func() codes.Batch {
	rows := codes.NewBatch(1, codes.MaxAntennas, ofdm.Lanes)
	for i := range rows.Data {
		rows.Data[i] = ofdm.Known(ofdm.PilotsAt + 2*i)
	}
	return rows
}()

// pilotWeight multiplies a pilot row on one stream. The streams are rows of a
// DFT matrix, each turned so that they do not all peak in the same symbol.
func pilotWeight(stream, streams, symbol int) complex128 {
	length := pilotSymbols(streams)
	turns := float64(stream*(stream+length%2)-2*stream*symbol) / float64(2*length)
	return cmplx.Rect(1/math.Sqrt(float64(streams)), 2*math.Pi*turns)
}

// writePilots fills one symbol, streams × 1.
func writePilots(dst codes.Batch, symbol int) {
	for stream := range dst.Rows {
		vec.Affine(dst.At(stream, 0), pilotRows.At(0, symbol), complex64(pilotWeight(stream, dst.Rows, symbol)), 0, 0)
	}
}

// readPilots sets h, antennas × streams, to the least-squares estimate from rx,
// antennas × pilot symbols, which it spoils. It returns the factor on the noise power.
func readPilots(h, rx codes.Batch) float32 {
	share := float64(h.Cols) / float64(rx.Cols)
	clear(h.Data)
	for symbol := range rx.Cols {
		for n := range rx.Rows {
			vec.MulConj(rx.At(n, symbol), rx.At(n, symbol), pilotRows.At(0, symbol))
		}
		for stream := range h.Cols {
			weight := cmplx.Conj(pilotWeight(stream, h.Cols, symbol)) * complex(share, 0)
			vec.AddScaled(h.Columns(stream, 1).Data, rx.Columns(symbol, 1).Data, complex64(weight))
		}
	}
	return float32(share)
}

// beam returns the weights with which one antenna of several sends whatever needs
// no CSI. Cyclic delays turn the antennas' diversity into frequency diversity.
func beam(antenna, antennas int) (weights ofdm.Spectrum) {
	delay, phase := 0.0, 0.0
	switch {
	case antennas == 2:
		delay, phase = float64(4*antenna-2), float64(antenna)*math.Pi/2
	case antennas > 2:
		group, groups := antenna/4, (antennas+3)/4
		delay = float64(2*(antenna%4) - 3)
		phase = math.Pi * ([4]float64{0, 0.5, 0, -0.5}[antenna%4] + float64(group*(group+groups%2))/float64(groups))
	}
	for i := range weights {
		k := float64(i - ofdm.Centre)
		weights[i] = complex64(cmplx.Rect(1/math.Sqrt(float64(antennas)), phase-2*math.Pi*k*delay/ofdm.Size))
	}
	return weights
}
