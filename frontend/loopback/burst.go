package loopback

import (
	"cmp"
	"math"
	"math/cmplx"
	"time"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/airmodel"
	"github.com/stsdr/stsdr/internal/matrix"
	"github.com/stsdr/stsdr/internal/vec"
)

// Samples are processed in fixed blocks, so the sizes of writes change nothing.
const (
	blockSamples = airmodel.Block
	holdSamples  = 64 // for which the resampler holds its phase
)

// The receiver hears between these many samples of noise before a burst.
const minLead, maxLead = 200, 1200

// A burst carries one node's stream to the other:
//
//	converter → IQ imbalance, leak → carrier → paths → clock → carrier → noise →
//	IQ imbalance, DC → converter
type burst struct {
	air      *Air
	from     int // node
	tx, rx   []airmodel.Chain
	txPower  float64 // mean power gain of the transmit chains
	count    int     // bursts so far
	open     bool
	started  time.Duration
	dice     airmodel.Dice
	up, down airmodel.Oscillator
	noise    vec.Noise

	txGain, rxGain []complex128 // chains, with this stream's phases
	taps           matrix.Batch // receive × transmit antennas, a lane per tap
	probe          []complex64  // one more filter, for response
	txPort, rxPort int          // of the switches
	lead           int          // samples that the receiver hears before the first is sent
	sent           int          // samples through the paths so far
	pending        int          // samples in the last block of history
	junk, heard    int          // the receiver's useless samples, and all so far
	position       float64      // the resampler's, in arrived

	history [][]complex64 // each transmit antenna: the filters' memory, then a block
	arrived [][]complex64 // each receive antenna, on the transmitter's clock
	out     [][]complex64 // each receive antenna
	read    int           // of out
}

func newBurst(air *Air, from int) *burst {
	b := &burst{air: air, from: from, tx: air.hardware[from].tx, rx: air.hardware[1-from].rx}
	b.taps = matrix.NewBatch(len(b.rx), len(b.tx), airmodel.PathTaps(4*air.config.Radio.ChainDelay, air.spread()))
	b.txGain, b.rxGain = make([]complex128, len(b.tx)), make([]complex128, len(b.rx))
	b.arrived, b.out = make([][]complex64, len(b.rx)), make([][]complex64, len(b.rx))
	for _, chain := range b.tx {
		b.txPower += real(chain.Gain*cmplx.Conj(chain.Gain)) / float64(len(b.tx))
		b.history = append(b.history, make([]complex64, b.taps.Lanes-1+blockSamples))
	}
	return b
}

func (b *burst) start() {
	c, d := &b.air.config, &b.dice
	d.Seed(c.Seed, forBurst, b.from, b.count)
	b.air.advance(c.Radio.MinTurnaround + time.Duration(d.Float64()*float64(c.Radio.MaxTurnaround-c.Radio.MinTurnaround)))
	b.count, b.open, b.started = b.count+1, true, b.air.now
	b.sent, b.pending, b.heard, b.read = 0, 0, 0, 0

	junk := func() int { return int((0.25 + 0.75*d.Float64()) * c.Radio.Junk.Seconds() * c.Rate) }
	b.junk = junk()
	b.up.Start(d, c.Rate, c.Radio.PhaseNoise, b.air.hardware[b.from].carrier, junk())
	b.down.Start(d, c.Rate, c.Radio.PhaseNoise, -b.air.hardware[1-b.from].carrier, 0)
	b.noise.Seed(d.Uint64(), 0)
	b.position = d.Float64()
	b.lead = b.junk + minLead + d.IntN(maxLead-minLead)
	b.restartChains(b.txGain, b.tx)
	b.restartChains(b.rxGain, b.rx)
	for m := range b.history {
		clear(b.history[m])
	}
	for n := range b.rx {
		b.arrived[n], b.out[n] = extend(b.arrived[n][:0], b.lead), b.out[n][:0]
	}
	b.setTaps()
}

func (b *burst) restartChains(gains []complex128, chains []airmodel.Chain) {
	r, phase := &b.air.config.Radio, complex(1, 0)
	for i, chain := range chains {
		if r.ChainRestart || r.NodePhase && i == 0 {
			phase = b.dice.Phasor()
		}
		gains[i] = chain.Gain * phase
	}
}

// extend appends zeros.
func extend(x []complex64, count int) []complex64 { return append(x, make([]complex64, count)...) }

func (b *burst) setTaps() {
	unit := 1 / math.Sqrt(b.air.config.Level*float64(len(b.tx))) // to a total power of 1
	for n := range b.rx {
		for m := range b.tx {
			b.filter(b.taps.At(n, m), n+b.rxPort, m+b.txPort, unit)
		}
	}
}

// filter sets the taps from one antenna to another, with both their chains.
func (b *burst) filter(taps []complex64, rxAntenna, txAntenna int, scale float64) {
	n, m := rxAntenna%len(b.rx), txAntenna%len(b.tx) // a switch's ports share one chain
	delay := 2*b.air.config.Radio.ChainDelay + b.tx[m].Delay + b.rx[n].Delay
	gain := complex(scale, 0) * b.txGain[m] * b.rxGain[n]
	b.air.path(b.from, txAntenna, rxAntenna).Taps(taps, gain, delay, b.air.spread(), b.air.travelled)
}

// response sets h to the gain from one antenna to another, at frequencies from the
// transmitter's carrier, without the delay that all paths share.
func (b *burst) response(h []complex64, n, m int, frequencies []float64) {
	b.probe = matrix.Grow(b.probe, b.taps.Lanes)
	b.filter(b.probe, n, m, 1)
	now := float64(len(b.probe)-airmodel.KernelTaps+airmodel.KernelCentre) - 2*b.air.config.Radio.ChainDelay
	for i, frequency := range frequencies {
		turn := 2 * math.Pi * (frequency + b.air.hardware[b.from].carrier)
		var sum complex128
		phasor, step := cmplx.Rect(1, -turn*now), cmplx.Rect(1, turn)
		for _, tap := range b.probe {
			sum += complex128(tap) * phasor
			phasor *= step
		}
		h[i] = complex64(sum)
	}
}

// ratio is the transmitter's samples for each of the receiver's.
func (b *burst) ratio() float64 {
	return (1 + b.air.hardware[b.from].clock) / (1 + b.air.hardware[1-b.from].clock)
}

// moveSwitches selects the ports for the next sample, each by its own node's clock,
// and returns for how many samples, up to limit, they hold.
func (b *burst) moveSwitches(limit int) (hold int, moved bool) {
	port := func(s frontend.Switch, dwell, at int) int {
		if s.Ports < 2 {
			return 0
		}
		limit = min(limit, dwell-at%dwell)
		return at / dwell % s.Ports
	}
	from, to := b.air.config.antennaSwitch(b.from), b.air.config.antennaSwitch(1-b.from)
	tx, rx := port(from, from.TxDwell, b.sent), port(to, to.RxDwell, int(float64(b.lead+b.sent)/b.ratio()))
	moved = tx != b.txPort || rx != b.rxPort
	b.txPort, b.rxPort = tx, rx
	return limit, moved
}

func (b *burst) write(src [][]complex64) {
	if !b.open {
		b.start()
	}
	for done := 0; done < len(src[0]); {
		var count int
		for m := range src {
			count = copy(b.block(m)[b.pending:], src[m][done:])
		}
		if done, b.pending = done+count, b.pending+count; b.pending == blockSamples {
			b.transmit(blockSamples)
		}
	}
}

func (b *burst) block(m int) []complex64 { return b.history[m][b.taps.Lanes-1:] }

// flush lets the last samples through, and ends the burst.
func (b *burst) flush() {
	if !b.open {
		return
	}
	for tail := b.pending + b.taps.Lanes + airmodel.KernelTaps + 2*holdSamples; tail > 0; tail -= blockSamples {
		for m := range b.history {
			clear(b.block(m)[b.pending:])
		}
		b.transmit(min(blockSamples, (tail+holdSamples-1)/holdSamples*holdSamples))
	}
	b.open = false
}

// transmit sends the first samples of the block through the paths.
func (b *burst) transmit(count int) {
	c := &b.air.config
	carrier := b.up.Next(count)
	for m, chain := range b.tx {
		x := b.block(m)[:count]
		if c.Radio.EightBit {
			vec.Quantize(x)
		}
		vec.Affine(x, x, chain.Direct, chain.Image, chain.DC*complex(float32(math.Sqrt(c.Level)), 0))
		vec.Mul(x, x, carrier)
	}
	// The paths stand still for as long as a ray takes to turn by 0.02 rad.
	still := blockSamples
	for still > 32 && 2*math.Pi*c.Channel.Doppler*float64(still) > 0.02*c.Rate {
		still /= 2
	}
	for done := 0; done < count; {
		length, moved := b.moveSwitches(min(still, count-done))
		if moved || c.Channel.Doppler > 0 {
			b.setTaps()
		}
		for n := range b.rx {
			b.arrived[n] = extend(b.arrived[n], length)
			for m := range b.tx {
				vec.AddFiltered(b.arrived[n][len(b.arrived[n])-length:], b.history[m][done:], b.taps.At(n, m))
			}
		}
		done, b.sent = done+length, b.sent+length
		b.air.advance(b.started + b.air.duration(b.sent) - b.air.now)
	}
	for _, x := range b.history {
		copy(x, x[count:][:b.taps.Lanes-1])
	}
	b.pending = 0
	for b.receive() {
	}
}

// receive turns up to a block of what has arrived into the receiver's samples,
// and reports whether there was enough.
func (b *burst) receive() bool {
	ratio := b.ratio()
	first, count := len(b.out[0]), 0
	for ; count < blockSamples && int(b.position)+holdSamples+airmodel.KernelTaps <= len(b.arrived[0]); count += holdSamples {
		from, taps := airmodel.Kernel(b.position)
		for n := range b.out {
			b.out[n] = extend(b.out[n], holdSamples)
			vec.FilterReal(b.out[n][first+count:], b.arrived[n][from:], taps)
		}
		b.position += ratio * holdSamples
	}
	if count < blockSamples {
		used := int(b.position)
		for n, x := range b.arrived {
			b.arrived[n] = x[:copy(x, x[used:])]
		}
		b.position -= float64(used)
	}
	b.digitise(first, count)
	return count == blockSamples
}

// digitise adds the receiver's flaws. The SNR holds between the antennas: it refers
// to the power that really leaves, and a receive chain's gain acts on noise too.
func (b *burst) digitise(first, count int) {
	c := &b.air.config
	noise := 1 / (c.Occupancy * airmodel.FromDB(c.SNR))
	// The gain leaves room for a line code's array gain of M/2.
	gain := complex(float32(math.Sqrt(airmodel.FromDB(cmp.Or(c.RxLevel, -14))/(max(1, float64(len(b.tx))/2)+noise))), 0)
	carrier := b.down.Next(count)
	for n, chain := range b.rx {
		x := b.out[n][first:]
		vec.Mul(x, x, carrier)
		b.noise.Add(x, float32(math.Sqrt(noise*b.txPower)*cmplx.Abs(chain.Gain)))
		if left := b.junk - b.heard; left > 0 {
			b.noise.Fill(x[:min(left, count)], 0.7/real(gain))
		}
		vec.Affine(x, x, gain*chain.Direct, gain*chain.Image, gain*chain.DC)
		if c.Radio.EightBit {
			vec.Quantize(x)
		}
	}
	b.heard += count
}

// drain moves received samples to dst.
func (b *burst) drain(dst [][]complex64) (count int) {
	for n := range dst {
		count = copy(dst[n], b.out[n][b.read:])
	}
	if b.read += count; b.read == len(b.out[0]) {
		b.read = 0
		for n := range b.out {
			b.out[n] = b.out[n][:0]
		}
	}
	return count
}
