package emulator

import (
	"cmp"
	"time"

	"github.com/stsdr/stsdr/internal/airmodel"
	"github.com/stsdr/stsdr/internal/vec"
)

// The transceiver's modes, as the host names them.
const (
	modeOff = iota
	modeRX
	modeTX
)

const block = airmodel.Block // samples that a radio handles at once

// A timebase places a stream's samples in the air's time.
type timebase struct {
	origin float64 // of sample 0, seconds
	rate   float64 // with the crystal's error
}

func (t timebase) timeOf(sample int64) float64 { return t.origin + float64(sample)/t.rate }

// A radio is one HackRF One.
type radio struct {
	air     *air
	index   int
	crystal float64 // 1e-6 is 1 ppm fast
	tx, rx  airmodel.Chain

	firmware
	faults  []armedFault
	owner   *handle
	plugs   int // times that it has left the bus; a handle is good for one stay
	streams int

	unplugged, forbidden, old, deadNext bool

	samples, scratch [block]complex64
	bytes            [2 * block]byte
}

// firmware is all that a radio forgets without power.
type firmware struct {
	Settings
	cake      operaCake
	registers [256]byte   // of the clock generator
	limits    [3]uint32   // of a shortfall in bytes, by mode; 0 is none
	external  bool        // the clock comes from CLKIN
	in, out   []*transfer // the host's, in order
	buffer    buffer
	stream
}

// A stream lasts from one mode request to the next.
type stream struct {
	timebase
	mode          int
	due           float64 // when the turnaround is over
	dead, started bool
	sample        int64 // the next, by the sample clock, which no shortfall stops
	lateSince     time.Time
	dice          airmodel.Dice

	carrier    float64    // Hz, with the crystal's error
	phase      complex128 // of the carrier at time 0
	oscillator airmodel.Oscillator
	junk       int // samples until the synthesiser has locked
	noise      vec.Noise

	emission *emission // when transmitting
	receiver           // when receiving
}

func newRadio(a *air, index int) *radio {
	var d airmodel.Dice
	d.Seed(a.config.Seed, forRadio, index)
	f := &a.flaws
	flaws := airmodel.ChainFlaws{Gain: f.ChainGain, Phase: f.ChainPhase, Delay: f.ChainDelay, IQGain: f.IQGain, IQPhase: f.IQPhase, DC: f.DC}
	r := &radio{air: a, index: index, crystal: d.Within(f.Crystal) * 1e-6, tx: flaws.Draw(&d), rx: flaws.Draw(&d)}
	if index < len(a.config.PPM) {
		r.crystal = a.config.PPM[index] * 1e-6
	}
	r.powerUp()
	return r
}

func (r *radio) powerUp() {
	r.firmware = firmware{Settings: Settings{Rate: 10e6, Freq: 2.45e9, Filter: 7e6}}
}

// leaveBus ends all that the host had with the radio, as at a loss of power.
func (r *radio) leaveBus() {
	r.setMode(modeOff)
	r.endTransfers(statusNoDevice)
	r.owner = nil
	r.plugs++
	r.powerUp()
}

// setMode passes through off, and begins a turnaround.
func (r *radio) setMode(mode int) {
	if r.mode != modeOff {
		r.Amp, r.BiasTee = false, false
		r.endEmission()
		r.buffer.stop()
	}
	r.stream = stream{mode: mode}
	if mode == modeOff {
		return
	}
	r.streams++
	r.dead, r.deadNext = r.deadNext, false
	r.external = r.clockIn()
	r.buffer = buffer{mode: mode, limit: r.limits[mode]}
	r.dice.Seed(r.air.config.Seed, forStream, r.index, r.streams)
	f := &r.air.flaws
	r.due = r.air.now + f.MinTurnaround.Seconds() + r.dice.Float64()*(f.MaxTurnaround-f.MinTurnaround).Seconds()
	r.pump()
}

// clockIn reports whether the radio before this one sends it a clock.
func (r *radio) clockIn() bool { return r.index > 0 && r.air.radios[r.index-1].ClockOut }

// reference is the error of the crystal that the radio runs on.
func (r *radio) reference() float64 {
	if r.external {
		return r.air.radios[r.index-1].reference()
	}
	return r.crystal
}

// armed reports whether the stream lacks only its cue.
func (r *radio) armed() bool {
	return r.mode != modeOff && !r.started && !r.dead && (r.mode == modeRX || r.buffer.usb >= bufferBytes)
}

func (r *radio) running(mode int) bool { return r.mode == mode && r.started && !r.buffer.gaveUp }

// startIfDue starts a radio that waits for no trigger, and with it the unbroken run
// of radios after it that do. One that is not armed by then misses the edge.
func (r *radio) startIfDue(end float64) {
	if !r.armed() || r.Sync || r.due >= end {
		return
	}
	at := max(r.due, r.air.now+r.dice.Float64()/r.Rate)
	r.start(at)
	for _, follower := range r.air.radios[r.index+1:] {
		if !follower.armed() || !follower.Sync {
			break
		}
		follower.start(at)
	}
}

func (r *radio) start(at float64) {
	r.started, r.timebase = true, timebase{at, r.Rate}
	r.noise.Seed(r.dice.Uint64(), 0)
	r.relock()
}

// relock restarts the synthesiser of a running stream, at a new phase.
func (r *radio) relock() {
	if !r.started {
		return
	}
	r.air.centre = cmp.Or(r.air.centre, r.Freq)
	next, fast := r.timeOf(r.sample), 1+r.reference()
	r.rate, r.carrier, r.phase = r.Rate*fast, r.Freq*fast, r.dice.Phasor()
	r.origin = next - float64(r.sample)/r.rate
	r.junk = int((0.25 + 0.75*r.dice.Float64()) * r.air.flaws.Junk.Seconds() * r.Rate)
	r.oscillator.Start(&r.dice, r.Rate, r.air.flaws.PhaseNoise, 0, r.junk)
	r.reroute()
}

// reroute makes the next samples follow the present tuning, filter and switch.
func (r *radio) reroute() {
	r.endEmission()
	r.receiver = receiver{}
}

// waitForHost returns how much longer the clock should wait before the next block
// falls short. A host that has used up its time gets no more until it has caught up.
func (r *radio) waitForHost(wall time.Time) time.Duration {
	if r.air.config.Strict || r.buffer.ready() >= len(r.bytes) {
		r.lateSince = time.Time{}
		return 0
	}
	if r.lateSince.IsZero() {
		r.lateSince = wall
	}
	return r.air.config.Patience - wall.Sub(r.lateSince)
}
