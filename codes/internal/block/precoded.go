package block

import (
	"math"
	"math/cmplx"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/design"
	"github.com/stsdr/stsdr/codes/internal/lanes"
	"github.com/stsdr/stsdr/codes/internal/symbols"
	"github.com/stsdr/stsdr/internal/linalg"
	"github.com/stsdr/stsdr/internal/vec"
)

// Precoded is Alamouti's code on the channel's two strongest eigenmodes, with
// equal power. The decoder knows the channel of those two beams.
var Precoded = codes.Definition{
	Name: "precoded-stbc", Summary: "Alamouti's code on the two strongest eigenmodes", Tx: codes.AtLeast(beams), Rx: codes.Exactly(4),
	Detectors: []string{"linear"}, MixSymbols: design.Alamouti.Symbols, Dual: "stbc-c5",
	Build: func(s codes.Spec) codes.Code {
		inner := s
		inner.Tx = beams
		return precodedCode{s, code{design.Orthogonal{Table: design.Alamouti, Chosen: inner, CSI: codes.AtReceiver}}}
	},
}

const beams = 2

type precodedCode struct {
	spec  codes.Spec
	inner code // from the beams to the receiver
}

func (c precodedCode) Spec() codes.Spec { return c.spec }

func (c precodedCode) Shape() codes.Shape {
	shape := c.inner.Shape()
	shape.CSI, shape.Gain = codes.AtReceiver|codes.AtTransmitter, 0
	return shape
}

// Predict is exact for two antennas, whose two eigenmodes are the whole channel.
func (c precodedCode) Predict(snr float64) codes.Prediction {
	if c.spec.Tx > beams {
		return codes.Prediction{}
	}
	return c.inner.Predict(snr)
}

// pilotBlock returns the block of known symbols, beams × slots.
func (c precodedCode) pilotBlock(n int) codes.Batch {
	e, block := c.inner.newEncoder(n), codes.NewBatch(beams, c.inner.Table.Slots, n)
	e.x.Data = symbols.Pilots(e.x.Rows, n)
	e.spread(block)
	return block
}

type eigenEncoder struct {
	inner               *encoder
	basis, block, pilot codes.Batch // basis is antennas × beams
	current, previous   [][beams]complex128
	product             lanes.Product
}

func (c precodedCode) NewEncoder(n int) codes.Encoder {
	return &eigenEncoder{
		inner: c.inner.newEncoder(n), pilot: c.pilotBlock(n),
		basis: codes.NewBatch(c.spec.Tx, beams, n), block: codes.NewBatch(beams, c.inner.Table.Slots, n),
		current: make([][beams]complex128, c.spec.Tx), previous: make([][beams]complex128, c.spec.Tx),
	}
}

func (e *eigenEncoder) SetChannel(h codes.Batch, _ float32) {
	clear(e.previous)
	e.previous[0][0], e.previous[1][1] = 1, 1
	for lane := range h.Lanes {
		strongestModes(e.current, h, lane)
		turnTowards(e.current, e.previous)
		for m, row := range e.current {
			for k, v := range row {
				e.basis.Data[e.basis.Offset(m, k)+lane] = complex64(v)
			}
		}
		e.current, e.previous = e.previous, e.current
	}
}

// strongestModes sets the columns of v to the first right singular vectors of one
// lane. A mode that carries nothing gets zeros.
func strongestModes(v [][beams]complex128, h codes.Batch, lane int) {
	gram := linalg.Gram4(h, lane)
	values, vectors := gram.Eigen()
	clear(v)
	for k := range beams {
		if !(values[k] > max(1e-9*values[0], vec.Tiny)) {
			return
		}
		scale := complex(1/math.Sqrt(values[k]), 0)
		for m := range v {
			for n, path := range linalg.Column4(h, m, lane) {
				v[m][k] += cmplx.Conj(path) * vectors[k][n] * scale
			}
		}
	}
}

// turnTowards multiplies v by the unitary matrix that brings it nearest to target:
// the polar factor of vᴴ·target. The SNR stays the same, and the beams' channel
// becomes smooth from lane to lane, so that a receiver can average its estimate.
func turnTowards(v, target [][beams]complex128) {
	var a, b, c, d complex128
	for m, row := range v {
		first, second := cmplx.Conj(row[0]), cmplx.Conj(row[1])
		a, b, c, d = a+first*target[m][0], b+first*target[m][1], c+second*target[m][0], d+second*target[m][1]
	}
	phase := complex128(1)
	if det := a*d - b*c; cmplx.Abs(det) > vec.Tiny {
		phase = det / complex(cmplx.Abs(det), 0)
	}
	a, b = a+phase*cmplx.Conj(d), b-phase*cmplx.Conj(c)
	norm := math.Hypot(cmplx.Abs(a), cmplx.Abs(b))
	if !(norm > vec.Tiny) {
		return
	}
	a, b = a*complex(1/norm, 0), b*complex(1/norm, 0)
	c, d = -phase*cmplx.Conj(b), phase*cmplx.Conj(a)
	for m, row := range v {
		v[m] = [beams]complex128{row[0]*a + row[1]*c, row[0]*b + row[1]*d}
	}
}

func (e *eigenEncoder) Encode(tx codes.Batch, bits []byte) {
	e.inner.Encode(e.block, bits)
	e.product.Set(tx, e.basis, e.block)
}

func (e *eigenEncoder) Pilot(tx codes.Batch) { e.product.Set(tx, e.basis, e.pilot) }

func (e *eigenEncoder) Effective(known, h codes.Batch) { e.product.Set(known, h, e.basis) }

type eigenDecoder struct {
	*decoder
	unpilot codes.Batch // the pilot block is unitary, so this is its adjoint
	product lanes.Product
}

func (c precodedCode) NewDecoder(n int) codes.Decoder {
	d := &eigenDecoder{decoder: c.inner.newDecoder(n)}
	d.unpilot.SetTransposed(c.pilotBlock(n))
	vec.Affine(d.unpilot.Data, d.unpilot.Data, 0, 1, 0)
	return d
}

func (d *eigenDecoder) Measure(known, rx codes.Batch) { d.product.Set(known, rx, d.unpilot) }
