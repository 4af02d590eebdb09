package reproduce

import (
	"cmp"
	"fmt"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/internal/sweep"
)

// A quantity is a function of a figure's x, which is mostly the SNR in dB.
type quantity func(l *Lab, x float64) Estimate

// A link is a code to simulate.
type link struct {
	spec codes.Spec
	cost int64 // divides the effort's bits, for a slow detector; 0 is 1
}

func newLink(name string, tx, rx int, mod codes.Modulation) link {
	return link{spec: codes.Spec{Name: name, Tx: tx, Rx: rx, Mod: mod}}
}

func (k link) detector(name string) link { k.spec.Detector = name; return k }

func (k link) costing(cost int64) link { k.cost = cost; return k }

func (k link) String() string { return fmt.Sprintf("%s %d×%d", k.spec.Name, k.spec.Tx, k.spec.Rx) }

// build returns nil if the lab has stopped.
func (k link) build(l *Lab) (code codes.Code) {
	if !l.stopped() {
		code, l.err = catalog.New(k.spec)
	}
	return code
}

// rates simulates one point. The SER's interval has the relative width of the BER's,
// which allows for errors that come in blocks.
func (k link) rates(l *Lab, snr, csiMSE float64) (ber, ser Estimate) {
	code := k.build(l)
	if code == nil {
		return unknown(), unknown()
	}
	trial := sweep.Trial{CSIMSE: csiMSE, MinErrors: l.Errors, MaxBits: max(1, l.Bits/cmp.Or(k.cost, 1)), Seed: l.Seed}
	c, ok := l.simulate(sweep.Point{Code: code.Spec(), SNR: snr, Trial: trial})
	if !ok {
		return unknown(), unknown()
	}
	low, high := c.Interval()
	ber = Estimate{c.BER(), low, high, simulation}
	if c.Wrong == 0 {
		return ber, ber.times(float64(c.Bits) / float64(c.Symbols))
	}
	return ber, ber.times(c.SER() / c.BER())
}

func (k link) ber(l *Lab, snr float64) Estimate { ber, _ := k.rates(l, snr, 0); return ber }

func (k link) ser(l *Lab, snr float64) Estimate { _, ser := k.rates(l, snr, 0); return ser }

// berByMSE is the BER at one SNR, against the CSI's error.
func (k link) berByMSE(snr float64) quantity {
	return func(l *Lab, mse float64) Estimate { ber, _ := k.rates(l, snr, mse); return ber }
}

func (k link) predict(l *Lab, snr float64) (ber, ser Estimate) {
	code := k.build(l)
	if code == nil {
		return unknown(), unknown()
	}
	p, source := code.Predict(linear(snr)), formula
	switch p.Kind {
	case codes.NoPrediction:
		l.err = fmt.Errorf("there is no theory of %v", k)
	case codes.Exact:
		source = exactTheory
	}
	return certain(p.BER, source), certain(p.SER, source)
}

func (k link) theoryBER(l *Lab, snr float64) Estimate { ber, _ := k.predict(l, snr); return ber }

func (k link) theorySER(l *Lab, snr float64) Estimate { _, ser := k.predict(l, snr); return ser }

// metrics is the detector's mean count of metrics for each of a block's parts.
func (k link) metrics(parts float64) quantity {
	return func(l *Lab, snr float64) Estimate {
		code, samples := k.build(l), make([]float64, replicates)
		if code == nil {
			return unknown()
		}
		for i := range samples {
			trial := sweep.Trial{MaxBits: int64(l.Draws * code.Shape().Bits), Seed: l.replicaSeed(i)}
			c, _ := l.simulate(sweep.Point{Code: code.Spec(), SNR: snr, Trial: trial})
			samples[i] = float64(c.Metrics) / float64(c.Blocks) / parts
		}
		return mean(samples, simulation)
	}
}

func average(a, b quantity) quantity {
	return func(l *Lab, x float64) Estimate { return a(l, x).plus(b(l, x)).times(0.5) }
}

func ratio(a, b quantity) quantity {
	return func(l *Lab, x float64) Estimate { return a(l, x).over(b(l, x)) }
}

// spread is the larger of two quantities over the smaller.
func spread(a, b quantity) quantity {
	return func(l *Lab, x float64) Estimate {
		e := ratio(a, b)(l, x).larger(ratio(b, a)(l, x))
		e.Low = max(e.Low, 1)
		return e
	}
}
