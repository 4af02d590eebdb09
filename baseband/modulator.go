package baseband

import (
	"math"
	"math/cmplx"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/vec"
)

// pieceSamples is how much goes to the sink at once: little enough to stay in cache.
const pieceSamples = 16 * ofdm.Symbol

// A modulator turns subcarriers into samples, and passes those on.
type modulator struct {
	sink    frontend.Sink
	beams   []ofdm.Spectrum
	tones   []ofdm.Spectrum // the preamble on each antenna's beam
	piece   [][]complex64
	turns   [ofdm.Size]complex128 // roots of unity, times the gain to Level
	clipped int64
	written int64 // since the burst began
	err     error

	shift         int            // of the whole frame, in subcarriers
	at, symbols   int            // samples and symbols since the frame's start
	work, scratch *ofdm.Spectrum // allocated by themselves, which aligns them
}

func newModulator(sink frontend.Sink) *modulator {
	antennas := sink.Format().Antennas
	m := &modulator{sink: sink, beams: make([]ofdm.Spectrum, antennas), tones: make([]ofdm.Spectrum, antennas)}
	m.work, m.scratch = new(ofdm.Spectrum), new(ofdm.Spectrum)
	for a := range antennas {
		m.beams[a] = beam(a, antennas)
		vec.Mul(m.tones[a][:], m.beams[a][:], ofdm.PreambleSpectrum[:])
		m.piece = append(m.piece, make([]complex64, 0, pieceSamples))
	}
	for i := range m.turns {
		m.turns[i] = cmplx.Rect(math.Sqrt(Level*float64(antennas)/ofdm.Used), 2*math.Pi*float64(i)/ofdm.Size)
	}
	return m
}

// preamble starts a frame.
func (m *modulator) preamble(shift int) {
	m.shift, m.at, m.symbols = shift, 0, 0
	m.makeRoom(ofdm.Preamble)
	const head = ofdm.Size - ofdm.Prefix
	for a := range m.piece {
		*m.work = m.tones[a]
		vec.IFFT(m.work, m.scratch)
		m.emit(a, 0, -1, m.work[head:], m.work[:head])
		m.emit(a, ofdm.Size, 1, m.work[head:], m.work[:], m.work[:])
	}
	m.at += ofdm.Preamble
}

// send modulates each column of x. A single row goes out on the beam.
func (m *modulator) send(x codes.Batch) {
	for col := range x.Cols {
		m.makeRoom(ofdm.Symbol)
		sign := ofdm.ToneSign(m.symbols)
		for a := range m.piece {
			clear(m.work[:])
			ofdm.Scatter(m.work, x.At(a%x.Rows, col))
			if x.Rows < len(m.piece) {
				vec.Mul(m.work[:], m.work[:], m.beams[a][:])
			}
			for _, k := range ofdm.ToneCarriers {
				tone := m.tones[a][ofdm.Centre+k]
				m.work[ofdm.Centre+k] = complex(sign*real(tone), sign*imag(tone))
			}
			vec.IFFT(m.work, m.scratch)
			m.emit(a, 0, 1, m.work[ofdm.Size-ofdm.Prefix:], m.work[:])
		}
		m.at += ofdm.Symbol
		m.symbols++
	}
}

// emit appends parts to one antenna, offset samples after m.at.
func (m *modulator) emit(antenna, offset int, sign float64, parts ...[]complex64) {
	out := m.piece[antenna]
	first := len(out)
	for _, part := range parts {
		out = append(out, part...)
	}
	step := m.shift + ofdm.Centre // in turns/Size per sample
	start := complex(sign, 0) * m.turns[uint8(step*(m.at+offset))]
	vec.Rotate(out[first:], out[first:], 0, start, m.turns[uint8(step)]/m.turns[0])
	m.piece[antenna] = out
}

func (m *modulator) silence(samples int) {
	for samples > 0 && m.err == nil {
		count := min(samples, pieceSamples)
		m.makeRoom(count)
		for a, out := range m.piece {
			m.piece[a] = out[:len(out)+count]
			clear(m.piece[a][len(out):])
		}
		samples -= count
	}
}

// makeRoom readies the piece for so many more samples, and counts them.
func (m *modulator) makeRoom(samples int) {
	if len(m.piece[0])+samples > pieceSamples {
		m.write()
	}
	m.written += int64(samples)
}

func (m *modulator) write() {
	for _, out := range m.piece {
		m.clipped += int64(vec.Saturate(out))
	}
	if m.err == nil {
		m.err = m.sink.Write(m.piece)
	}
	for a := range m.piece {
		m.piece[a] = m.piece[a][:0]
	}
}

// finish passes on what is left, and returns the first error since the last finish.
func (m *modulator) finish() (err error) {
	m.write()
	err, m.err = m.err, nil
	return err
}
