package baseband

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/ofdm"
)

// The impairments here share no code with the simulated air or the kernels.

// A signal is the samples of each antenna. A pointer to one is a sink.
type signal [][]complex64

func (s *signal) Format() frontend.Format { return frontend.Format{Antennas: len(*s)} }
func (s *signal) Flush() error            { return nil }

func (s *signal) Write(src [][]complex64) error {
	for n := range *s {
		(*s)[n] = append((*s)[n], src[n]...)
	}
	return nil
}

func (s *signal) rewind() {
	for n := range *s {
		(*s)[n] = (*s)[n][:0]
	}
}

func generate(antennas, samples int, value func(antenna, i int) complex128) signal {
	s := make(signal, antennas)
	for n := range s {
		s[n] = make([]complex64, samples)
		for i := range s[n] {
			s[n][i] = complex64(value(n, i))
		}
	}
	return s
}

func (s signal) apply(f func(antenna, i int, z complex128) complex128) signal {
	return generate(len(s), len(s[0]), func(n, i int) complex128 { return f(n, i, complex128(s[n][i])) })
}

// without drops the samples from one index up to another.
func (s signal) without(from, to int) (rest signal) {
	for _, x := range s {
		rest = append(rest, slices.Concat(x[:from], x[to:]))
	}
	return rest
}

func (s signal) upTo(end int) signal { return s.without(end, len(s[0])) }

func (s signal) shifted(cfo float64) signal {
	return s.apply(func(_, i int, z complex128) complex128 { return z * cmplx.Rect(1, 2*math.Pi*cfo*float64(i)) })
}

func gaussian(rng *rand.Rand, power float64) complex128 {
	sigma := math.Sqrt(power / 2)
	return complex(sigma*rng.NormFloat64(), sigma*rng.NormFloat64())
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

// noisy adds noise that lies snr dB below a signal of power Level on each subcarrier.
func (s signal) noisy(snr float64, seed int) signal {
	rng, power := seeded(seed), Level/Occupancy*math.Pow(10, -snr/10)
	return s.apply(func(_, _ int, z complex128) complex128 { return z + gaussian(rng, power) })
}

const sincTaps, sincPhases = 32, 4096

// sincTable is a sinc under a Blackman window, at each fraction of a sample.
var sincTable = func() (table [sincPhases][sincTaps]float64) {
	for phase := range table {
		for tap := range sincTaps {
			u := math.Pi * (float64(tap-sincTaps/2+1) - float64(phase)/sincPhases)
			table[phase][tap] = 1
			if u != 0 {
				table[phase][tap] = math.Sin(u) / u * (0.42 + 0.5*math.Cos(2*u/sincTaps) + 0.08*math.Cos(4*u/sincTaps))
			}
		}
	}
	return table
}()

// resampled is what a receiver takes in when the sender's clock is faster by clock.
func (s signal) resampled(clock float64) signal {
	return generate(len(s), int(float64(len(s[0]))/(1+clock)), func(n, i int) complex128 {
		whole, fraction := math.Modf(float64(i) * (1 + clock))
		var re, im float64
		for tap, weight := range &sincTable[int(fraction*sincPhases)] {
			if at := int(whole) + tap - sincTaps/2 + 1; at >= 0 && at < len(s[n]) {
				re, im = re+weight*float64(real(s[n][at])), im+weight*float64(imag(s[n][at]))
			}
		}
		return complex(re, im)
	})
}

// A player is a source that gives at most limit samples a read, if that is set.
type player struct {
	signal
	at, limit int
}

func (p *player) Read(dst [][]complex64) (count int, err error) {
	end := len(p.signal[0])
	if p.at == end {
		return 0, io.EOF
	}
	if p.limit > 0 {
		end = min(end, p.at+p.limit)
	}
	for n, x := range p.signal {
		count = copy(dst[n], x[p.at:end])
	}
	p.at += count
	return count, nil
}

// pathGain is a flat channel of unit gain on every path.
func pathGain(rx, tx int) complex128 { return cmplx.Rect(1, float64(1+2*rx+tx+3*rx*tx)) }

// A burst is some frames, back to back, as the receive antennas hear them.
type burst struct {
	signal
	payloads [][]byte
	starts   []int // and then the end of the last
}

var (
	sisoSpec     = codes.Spec{Name: "siso", Tx: 1, Rx: 1, Mod: codes.QAM16}
	alamoutiSpec = codes.Spec{Name: "alamouti", Tx: 2, Rx: 1, Mod: codes.QAM16}
	stlcSpec     = codes.Spec{Name: "stlc", Tx: 1, Rx: 2, Mod: codes.QAM16}
	mainSpecs    = []codes.Spec{sisoSpec, alamoutiSpec, stlcSpec}
)

func flatCSI(spec codes.Spec) *CSI {
	csi := &CSI{H: codes.NewBatch(spec.Rx, spec.Tx, ofdm.Lanes)}
	for path := range spec.Rx * spec.Tx {
		rx, tx := path/spec.Tx, path%spec.Tx
		for lane := range ofdm.Lanes {
			csi.H.At(rx, tx)[lane] = complex64(pathGain(rx, tx))
		}
	}
	return csi
}

func randomPayload(length, seed int) []byte {
	payload, rng := make([]byte, length), seeded(seed)
	for i := range payload {
		payload[i] = byte(rng.Uint32())
	}
	return payload
}

// sendBurst sends a frame of each length. Each receive antenna adds a phase of
// its own, of which the transmitter's CSI knows nothing.
func sendBurst(tb testing.TB, h Header, lengths ...int) (b burst) {
	tb.Helper()
	sent := make(signal, h.Code.Tx)
	tx, csi := NewTransmitter(&sent), flatCSI(h.Code)
	b.starts = []int{0}
	for i, length := range lengths {
		h.Sequence = i
		b.payloads = append(b.payloads, randomPayload(length, i))
		if err := tx.Send(h, b.payloads[i], csi); err != nil {
			tb.Fatal(err)
		}
		b.starts = append(b.starts, len(sent[0]))
	}
	b.signal = make(signal, h.Code.Rx)
	for n := range b.signal {
		b.signal[n] = make([]complex64, len(sent[0]))
		for m, x := range sent {
			gain := complex64(pathGain(n, m) * cmplx.Rect(1/math.Sqrt(float64(len(sent))), float64(2*n)))
			for i, z := range x {
				b.signal[n][i] += gain * z
			}
		}
	}
	return b
}

func frameLengths(tb testing.TB, h Header) (usual, longest int) {
	tb.Helper()
	s, err := catalog.New(h.Code)
	if err != nil {
		tb.Fatal(err)
	}
	return FrameLengths(s, h.FEC, h.Array)
}

// hear returns copies of all the frames in a signal.
func hear(tb interface{ Fatal(...any) }, s signal, limit int) (frames []Frame) {
	r := NewReceiver(&player{signal: s, limit: limit})
	for {
		f, err := r.Next()
		if errors.Is(err, io.EOF) {
			return frames
		} else if err != nil {
			tb.Fatal(err)
		}
		kept := *f
		kept.Payload, kept.Symbols, kept.Known = bytes.Clone(f.Payload), slices.Clone(f.Symbols), codes.Batch{}
		frames = append(frames, kept)
	}
}

// expect checks that s yields the burst's frames but for the lost, and returns them.
func (b burst) expect(t *testing.T, s signal, lost ...int) (good []Frame) {
	t.Helper()
	var got, want []int
	var failures []error
	for _, f := range hear(t, s, 0) {
		if f.Err != nil {
			failures = append(failures, f.Err)
			continue
		}
		if !bytes.Equal(f.Payload, b.payloads[f.Sequence]) {
			t.Fatalf("frame %d passes its checksum with the wrong payload", f.Sequence)
		}
		good, got = append(good, f), append(got, f.Sequence)
	}
	for i := range b.payloads {
		if !slices.Contains(lost, i) {
			want = append(want, i)
		}
	}
	if !slices.Equal(got, want) || len(failures) > len(lost) {
		t.Fatalf("got frames %v and errors %v, want frames %v", got, failures, want)
	}
	return good
}
