package baseband

import (
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/estimation"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/vec"
	"github.com/stsdr/stsdr/sync"
)

// A physical is one frame as the radio chains have it, whatever the array.
type physical struct {
	spectra  sync.Demodulator
	smoother *estimation.Smoother
	aligner  *estimation.Aligner
	chains   int

	beam          codes.Batch // the channel that the preamble meets
	pilots, gram  codes.Batch
	weights       codes.Batch // the alignment of each chain
	signal, noise float32     // on a subcarrier
}

func newPhysical() *physical {
	carriers := ofdm.DataCarriers()
	return &physical{smoother: estimation.NewSmoother(carriers), aligner: estimation.NewAligner(carriers)}
}

// load sets dst to some symbols of the first so many chains.
func (p *physical) load(dst *codes.Batch, chains, first, end int) {
	dst.Resize(chains, end-first, ofdm.Lanes)
	for symbol := first; symbol < end; symbol++ {
		for n := range chains {
			p.spectra.Symbol(dst.At(n, symbol-first), n, symbol)
		}
	}
}

// header sets combined to the maximum-ratio sum of the header's copies.
func (p *physical) header(combined []complex64, x [][]complex64, lock sync.Lock) {
	p.chains = len(x)
	p.spectra.Load(x, lock, headerSymbols)
	p.beam.Resize(p.chains, 1, ofdm.Lanes)
	for n := range x {
		p.spectra.Channel(p.beam.At(n, 0), x, n)
	}
	p.smoother.Smooth(p.beam)
	p.load(&p.pilots, p.chains, 0, headerSymbols)
	clear(combined)
	for symbol := range headerSymbols {
		for n := range x {
			row := p.pilots.At(n, symbol)
			vec.MulConj(row, row, p.beam.At(n, 0))
			vec.MulReal(row, row, headerSigns[symbol][:])
			vec.AddScaled(combined, row, 1)
		}
	}
}

// track takes in all symbols of the frame whose header has just been read.
func (p *physical) track(x [][]complex64, lock sync.Lock, symbols int) sync.Tracking {
	p.spectra.Load(x, lock, symbols)
	tracking := p.spectra.Track(x)
	p.signal, p.noise = meanPower(p.beam.Data), tracking.Noise
	return tracking
}

// estimate sets h from the orthogonal pilots that start at a symbol.
func (p *physical) estimate(h *codes.Batch, chains, streams, first int) {
	p.load(&p.pilots, chains, first, first+pilotSymbols(streams))
	h.Resize(chains, streams, ofdm.Lanes)
	readPilots(*h, p.pilots)
	p.smoother.Smooth(*h)
}

// align sets p.weights from matched pilots. The chains are the receive antennas
// from firstAntenna on.
func (p *physical) align(chains, firstAntenna, streams, first int) {
	p.load(&p.pilots, chains, first, first+pilotSymbols(streams))
	p.gram.Resize(chains, streams, ofdm.Lanes)
	p.weights.Resize(chains, 1, ofdm.Lanes)
	share := readPilots(p.gram, p.pilots)
	p.aligner.Fit(p.weights, p.gram.Columns(firstAntenna, chains), p.noise*share)
}

// unaligned sets p.weights to 1.
func (p *physical) unaligned(chains int) {
	p.weights.Resize(chains, 1, ofdm.Lanes)
	clear(p.weights.Data)
	vec.Affine(p.weights.Data, p.weights.Data, 0, 0, 1)
}

func meanPower(x []complex64) float32 { return vec.Energy(x) / float32(len(x)) }
