package baseband

import (
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/vec"
)

// A switchView gathers the copies of a frame, one for each pair of ports. A pair
// that never arrives counts as a path of gain 0.
type switchView struct {
	open       bool
	header     packedHeader // without the port and the slot
	start, end int64        // of all its slots in the stream
	have       uint64       // a bit for each pair

	level   float64 // of the first copy, to which the others are scaled
	sum     Frame   // of the copies' measurements
	count   int
	sounded bool
	grid    codes.Batch // antennas × symbols
	paths   codes.Batch // receive × transmit ports
	one     codes.Batch
}

func (v *switchView) begin(p *plan, header *packedHeader, start int64, level float64) {
	v.open, v.header, v.start, v.end = true, *header, start, start+int64(p.layout.samples)
	v.have, v.level, v.sum, v.count = 0, level, Frame{}, 0
	v.sounded = p.Sounding || !p.scheme.shape.CSI.Precoded()
	v.grid.Resize(p.scheme.spec.Rx, p.layout.end, ofdm.Lanes)
	v.paths.Resize(p.Code.Rx, p.Antennas, ofdm.Lanes)
	clear(v.grid.Data)
	clear(v.paths.Data)
}

// add takes in the copy from port m to port n, which f has measured. Each copy has
// a phase and a timing of its own, and so an alignment of its own.
func (v *switchView) add(phy *physical, p *plan, f *Frame, n, m int) {
	v.count++
	v.sum.Signal, v.sum.Noise = v.sum.Signal+f.Signal, v.sum.Noise+f.Noise
	v.sum.CFO, v.sum.Clock = v.sum.CFO+f.CFO, v.sum.Clock+f.Clock
	power := f.Level / v.level
	if v.sounded {
		phy.estimate(&v.one, 1, 1, p.layout.sounding)
		vec.AddScaled(v.paths.At(n, m), v.one.Data, amplitude(power))
	}
	if p.aligned {
		phy.align(1, n, p.Code.Rx, p.layout.pilots)
	} else {
		phy.unaligned(1)
	}
	antenna := n
	if p.scheme.spec.Tx == 1 {
		antenna += m * p.Code.Rx // every port sent the same, so each pair is a receive antenna
	} else {
		power /= float64(p.Antennas)
	}
	for symbol := p.layout.gain; symbol < p.layout.end; symbol++ {
		phy.load(&v.one, 1, symbol, symbol+1)
		vec.Mul(v.one.Data, v.one.Data, phy.weights.Data)
		vec.AddScaled(v.grid.At(antenna, symbol), v.one.Data, amplitude(power))
	}
}

// finish closes the view and gives f the means over the copies.
func (v *switchView) finish(f *Frame) {
	count := float64(v.count)
	v.open, f.Start = false, v.start
	f.Signal, f.Noise = v.sum.Signal/float64(v.paths.Rows*v.paths.Cols), v.sum.Noise/count
	f.CFO, f.Clock = v.sum.CFO/count, v.sum.Clock/count
}

func (v *switchView) load(rx *codes.Batch, first, end int) { rx.Set(v.grid.Columns(first, end-first)) }

func (v *switchView) channel(h *codes.Batch) {
	h.Set(v.paths)
	h.Rows, h.Cols = v.grid.Rows, h.Rows*h.Cols/v.grid.Rows
}

func (v *switchView) sounding(h *codes.Batch) { h.Set(v.paths) }

func (v *switchView) noisePower() float32 {
	return float32(v.sum.Noise / float64(v.count) * Occupancy / v.level)
}
