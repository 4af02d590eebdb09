package simlink

import (
	"math"
	"time"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/baseband/tdd"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/internal/monitor"
	"github.com/stsdr/stsdr/internal/transfer"
)

// A meter holds what one node received against what the other sent. It stands
// outside both: the receivers learn nothing from it.
type meter struct {
	transfer.Tally
	code    codes.Code
	control bool // count control frames, this direction having no others
	turn    []tdd.Sent
	ages    time.Duration

	// For the monitor.
	radio     monitor.TappedRadio // the receiver's
	sender    *tdd.Node
	senderCSI baseband.CSI
	age       time.Duration
}

func (m *meter) newTurn() { m.turn = m.turn[:0] }

func (m *meter) sent(s tdd.Sent) {
	if s.Control != m.control {
		return
	}
	if m.control && m.Frames == 0 {
		spec := s.Code
		spec.Rx = m.code.Spec().Rx
		if code, err := catalog.New(spec); err == nil {
			m.code = code
		}
	}
	var storage []byte
	if len(m.turn) < cap(m.turn) {
		storage = m.turn[:len(m.turn)+1][len(m.turn)].Payload[:0]
	}
	s.Payload = append(storage, s.Payload...)
	m.turn = append(m.turn, s)
	m.Frames++
	m.age, m.ages = s.CSIAge, m.ages+s.CSIAge
}

func (m *meter) received(f *baseband.Frame, rx *baseband.Receiver) {
	for _, s := range m.turn {
		if s.Sequence == f.Sequence && s.Control == f.Control {
			score := rx.Score(s.Payload)
			m.Add(f)
			m.AddScore(score)
			m.show(f, score)
		}
	}
}

// A Direction is the result of the downlink or the uplink.
type Direction struct {
	transfer.Tally
	Code       codes.Spec
	Control    bool // the frames are acknowledgements only
	WithoutCSI int  // frames that were due but not sent, counted in Frames
	Theory     codes.Prediction
	Goodput    float64       // payload delivered, bits per second of the whole link's time
	CSIAge     time.Duration // mean
}

// A Report is the state of a link.
type Report struct {
	Downlink, Uplink Direction
	Acknowledged     int64 // bytes of the input
	Clipped          int64
	Correlation      float64 // of the paths' powers, as node A measured them

	Elapsed time.Duration // on the air's clock, with the turnarounds
	Airtime time.Duration // of the samples that were simulated
	Busy    time.Duration // that it took to compute them
}

// Speed is how many times faster than real time the samples were processed, by
// both nodes and the air together. Idle turnarounds earn nothing.
func (r Report) Speed() float64 { return r.Airtime.Seconds() / r.Busy.Seconds() }

// Report returns the results so far.
func (l *Link) Report() Report {
	a, b := l.a.Stats(), l.b.Stats()
	r := Report{
		Downlink: l.direction(&l.down, a.WithoutCSI), Uplink: l.direction(&l.up, 0),
		Acknowledged: a.Acknowledged, Clipped: a.Clipped + b.Clipped, Elapsed: l.air.Now(), Busy: l.busy, Correlation: l.paths.Value(),
		Airtime: time.Duration(float64(a.Samples+b.Samples) / l.config.Air.Rate * float64(time.Second)),
	}
	if l.config.In != nil { // a repeated frame delivers nothing
		r.Downlink.Goodput = 8 * float64(b.Received) / r.Elapsed.Seconds()
	}
	return r
}

// Acknowledged returns how many bytes of the input have arrived, and how many
// downlink frames have been due.
func (l *Link) Acknowledged() (bytes int64, frames int) {
	a := l.a.Stats()
	return a.Acknowledged, l.down.Frames + a.WithoutCSI
}

func (l *Link) snr() float64 { return math.Pow(10, l.config.Air.SNR/10) }

func (l *Link) direction(m *meter, withoutCSI int) Direction {
	d := Direction{
		Tally: m.Tally, Code: m.code.Spec(), Control: m.control, WithoutCSI: withoutCSI,
		CSIAge: m.ages / time.Duration(max(1, m.Frames)),
	}
	d.Frames += withoutCSI
	if m.control {
		return d
	}
	d.Goodput = 8 * float64(m.Bytes) / l.air.Now().Seconds()
	if l.config.Array == baseband.Switch && d.Code.Tx*d.Code.Rx != l.config.Code.Tx*l.config.Code.Rx {
		return d // one antenna's code, sent from every port, has more diversity than its theory
	}
	if shape := m.code.Shape(); l.config.Air.Channel.Fading {
		d.Theory = m.code.Predict(l.snr())
	} else if shape.Gain > 0 {
		d.Theory.Kind = codes.Exact
		d.Theory.BER, d.Theory.SER = shape.ErrorRates(codes.Steady(shape.Gain * l.snr() * float64(d.Code.Tx*d.Code.Rx)))
	}
	return d
}
