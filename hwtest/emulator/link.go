package emulator

import (
	"math"
	"math/cmplx"

	"github.com/stsdr/stsdr/internal/airmodel"
	"github.com/stsdr/stsdr/internal/vec"
)

// A link carries one emission to one receiver:
//
//	both baseband filters and the path → the receiver's clock → its carrier
//
// The filters run at the transmitter's rate, so what they let through aliases as it
// would at a real converter.
type link struct {
	from *emission
	to   *radio
	plan plan // the receiver's

	filters []complex64
	routes  [switchPorts][switchPorts]*route // by the transmitter's port, then the receiver's
	latency float64                          // transmitter's samples: keeps every filter causal

	pathTaps, spare, filtered []complex64
}

// A route is the way from one antenna to another.
type route struct {
	path  *airmodel.Path
	taps  []complex64
	drawn float64 // when the taps were right
}

func newLink(e *emission, r *radio) *link {
	own, offset := lowPass(r.Filter), e.carrier-r.carrier
	reach := min(own, e.filter).reach(e.rate)
	return &link{
		from: e, to: r, plan: r.plan(rxSwitchOffset), latency: float64(airmodel.KernelTaps + reach + 2),
		filters:  design(reach, e.rate, func(hz float64) float64 { return e.filter.gain(hz) * own.gain(hz+offset) }),
		pathTaps: make([]complex64, airmodel.PathTaps(4*r.air.flaws.ChainDelay, r.air.channel.DelaySpread*e.rate)),
	}
}

// taps returns the whole response between two ports at a given time.
func (l *link) taps(txPort, rxPort int, now float64) []complex64 {
	e, r, a := l.from, l.to, l.to.air
	way := l.routes[txPort][rxPort]
	if way == nil {
		path := a.path(e.radio, txPort, r.index, rxPort)
		way = &route{path: path.Retuned((e.carrier - a.centre) * a.channel.DelaySpread)}
		l.routes[txPort][rxPort] = way
	} else if 2*math.Pi*a.channel.Doppler*(now-way.drawn) < 0.005 { // radians that a ray has turned
		return way.taps
	}
	gain := e.gain * r.rx.Gain * cmplx.Conj(r.phase) * complex(amplitude(-a.config.PathLoss), 0)
	way.path.Taps(l.pathTaps, gain, 2*a.flaws.ChainDelay+e.delay+r.rx.Delay, a.channel.DelaySpread*e.rate, a.channel.Doppler*now)
	way.drawn = now
	zeros(&way.taps, len(l.pathTaps)+len(l.filters)-1)
	for k, tap := range l.filters {
		vec.AddScaled(way.taps[k:][:len(l.pathTaps)], l.pathTaps, tap)
	}
	return way.taps
}

// carry sets x to the receiver's next samples, in runs for which both switches and
// the room stand still.
func (l *link) carry(x []complex64) {
	e, r := l.from, l.to
	ratio, start := e.rate/r.rate, r.timeOf(r.sample)
	still := int(max(32, min(block, 0.02*r.rate/(2*math.Pi*r.air.channel.Doppler))))
	for done := 0; done < len(x); {
		now := start + float64(done)/r.rate
		position := (now-e.origin)*e.rate - l.latency
		txPort, txLeft := e.plan.at(int64(math.Floor(position)))
		rxPort, rxLeft := l.plan.at(r.sample + int64(done))
		count := min(len(x)-done, still, rxLeft, int(math.Ceil(float64(txLeft)/ratio)))
		l.resample(x[done:][:count], l.taps(txPort, rxPort, now), position, ratio)
		done += count
	}
	offset := e.carrier - r.carrier
	_, cycles := math.Modf(offset * start)
	vec.Rotate(x, x, 0, cmplx.Rect(1, 2*math.Pi*cycles), cmplx.Rect(1, 2*math.Pi*offset/r.rate))
}

// resample sets x[i] to the filtered emission at position + i·ratio.
func (l *link) resample(x, taps []complex64, position, ratio float64) {
	whole := math.Floor(position)
	filtered := zeros(&l.filtered, int(float64(len(x))*ratio)+airmodel.KernelTaps+2)
	present := len(l.pathTaps) - airmodel.KernelTaps + airmodel.KernelCentre + len(l.filters)/2 // the tap without delay
	first := int64(whole) - airmodel.KernelCentre - int64(present)
	vec.AddFiltered(filtered, l.from.window(first, len(filtered)+len(taps)-1, &l.spare), taps)

	// The interpolator holds its phase while the clocks slip by 0.003 samples.
	hold := int(max(1, min(block, 0.003/math.Abs(ratio-1))))
	if hold > 32 {
		hold -= hold % 32
	}
	for i := 0; i < len(x); i += hold {
		from, kernel := airmodel.Kernel(position - whole + float64(i)*ratio)
		vec.FilterReal(x[i:min(i+hold, len(x))], filtered[from:], kernel)
	}
}
