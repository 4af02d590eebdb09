package block

import (
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/internal/design"
	"github.com/stsdr/stsdr/codes/internal/lanes"
)

// DSTTD is double space-time transmit diversity: two Alamouti blocks at once.
var DSTTD = codes.Definition{
	Name: "dsttd", Summary: "Two Alamouti blocks at once, rate 2", Tx: codes.Exactly(4), Rx: codes.AtLeast(2),
	Detectors: []string{"mmse"}, MixSymbols: design.Double.Symbols,
	Build: func(s codes.Spec) codes.Code {
		return doubleCode{code{design.Orthogonal{Table: design.Double, Chosen: s, CSI: codes.AtReceiver}}}
	},
}

type doubleCode struct{ code }

func (c doubleCode) Shape() codes.Shape {
	shape := c.code.Shape()
	shape.Gain = 0
	return shape
}

func (doubleCode) Predict(float64) codes.Prediction { return codes.Prediction{} }

// mmseDecoder is the filter matched to H·F⁻¹ in place of H. Like D-STLC's
// receiver, it leaves the estimates their bias towards 0.
type mmseDecoder struct {
	*decoder
	filter codes.Batch
	mse    []float32
}

func (c doubleCode) NewDecoder(n int) codes.Decoder {
	d := &mmseDecoder{c.newDecoder(n), codes.NewBatch(c.Chosen.Rx, c.Chosen.Tx, n), make([]float32, 2*n)}
	d.weight = make([]float32, c.Table.Symbols*n)
	for i := range d.inverse {
		d.inverse[i] = 1 / amplitude(c.Table)
	}
	return d
}

func (d *mmseDecoder) SetChannel(h codes.Batch, noise float32) {
	lanes.SeparatePairs(d.filter, d.mse, h, lanes.AlongColumns, noise)
	d.match(d.filter)
	for k := range d.table.Symbols {
		weight := d.weight[k*h.Lanes:]
		for i, mse := range d.mse[k/2*h.Lanes:][:h.Lanes] {
			weight[i] = 0
			if mse < 1 {
				weight[i] = lanes.Precision(mse)
			}
		}
	}
}
