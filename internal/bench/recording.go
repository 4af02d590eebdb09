// Package bench measures what this machine sustains.
package bench

import (
	"errors"
	"io"
	"slices"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/baseband/tdd"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/loopback"
	"github.com/stsdr/stsdr/internal/simlink"
	"github.com/stsdr/stsdr/internal/vec"
)

// A Signal is what a receiver or a transmitter is timed on.
type Signal struct {
	Code  codes.Spec
	FEC   baseband.FEC
	SNR   float64 // dB
	Rooms int     // indoor ones, with a frame of the usual length in each
}

// A recording is a stream of 8-bit samples for each antenna, as radios deliver them.
type recording struct {
	antennas [][]byte
	payloads [][]byte // by sequence number
	filled   int      // samples that belong to frames
}

func (r *recording) samples() int { return len(r.antennas[0]) / 2 }

// take appends all that a source has.
func (r *recording) take(source frontend.Source) error {
	x := make([][]complex64, source.Format().Antennas)
	for n := range x {
		x[n] = make([]complex64, 1<<14)
	}
	if r.antennas == nil {
		r.antennas = make([][]byte, len(x))
	}
	for {
		count, err := source.Read(x)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for n, bytes := range r.antennas {
			r.antennas[n] = append(bytes, make([]byte, 2*count)...)
			vec.ToInt8(r.antennas[n][len(bytes):], x[n][:count])
		}
	}
}

// A setUp is a signal with the air that it passes: indoors, between coherent radios.
type setUp struct {
	code   codes.Code
	header baseband.Header
	length int
	air    *loopback.Air
	csi    baseband.CSI
}

func (s Signal) setUp() (*setUp, error) {
	code, err := catalog.New(s.Code)
	if err != nil {
		return nil, err
	}
	config := loopback.Config{Rate: 8e6, Freq: 2.45e9, Seed: 2, SNR: s.SNR}
	config.Channel, _ = loopback.NewChannel("indoor")
	config.Radio, _ = loopback.NewRadio("coherent")
	simlink.SetArray(&config, baseband.Radios, code.Spec().Tx, code.Spec().Rx)
	u := &setUp{code: code, header: baseband.Header{Code: code.Spec(), FEC: s.FEC, Test: true}}
	u.length, _ = baseband.FrameLengths(code, s.FEC, baseband.Radios)
	u.air, err = loopback.New(config)
	return u, err
}

// sound sets u.csi as node B measures it, which is feedback without its quantisation.
func (u *setUp) sound() error {
	tx := baseband.NewTransmitter(u.air.A())
	for {
		if err := errors.Join(tx.Send(baseband.Header{Code: codes.Spec{Name: "mrc"}, Sounding: true}, nil, nil), tx.Flush()); err != nil {
			return err
		}
		if f, _ := baseband.NewReceiver(u.air.B()).Next(); f != nil && f.CSI != nil {
			u.csi.Set(f.CSI)
			return nil
		}
		if u.air.NewRoom(); u.air.Now().Seconds() > 1 {
			return errors.New("no frame gets through at this SNR")
		}
	}
}

func (s Signal) record() (*recording, error) {
	u, err := s.setUp()
	if err != nil {
		return nil, err
	}
	r, tx := &recording{}, baseband.NewTransmitter(u.air.A())
	for h := u.header; h.Sequence < s.Rooms; h.Sequence++ {
		if err := u.sound(); err != nil {
			return nil, err
		}
		h.Length = u.length
		samples, _ := tx.Samples(h) // Send gives the same error
		r.payloads, r.filled = append(r.payloads, tdd.TestPayload(nil, h.Stream, h.Sequence, h.Length)), r.filled+samples
		if err := errors.Join(tx.Send(h, r.payloads[h.Sequence], &u.csi), tx.Flush(), r.take(u.air.B())); err != nil {
			return nil, err
		}
		u.air.NewRoom()
	}
	return r, nil
}

// A player is a recording as a source.
type player struct {
	*recording
	at int
}

func (p *player) Format() frontend.Format {
	return frontend.Format{Antennas: len(p.antennas), Rate: 8e6}
}

func (p *player) Read(dst [][]complex64) (int, error) { return p.readUpTo(dst, p.samples()) }

func (p *player) readUpTo(dst [][]complex64, end int) (int, error) {
	if p.at == p.samples() {
		return 0, io.EOF
	}
	count := min(len(dst[0]), end-p.at)
	for n, bytes := range p.antennas {
		vec.FromInt8(dst[n][:count], bytes[2*p.at:])
	}
	p.at += count
	return count, nil
}

// A converter is a sink that makes 8-bit samples, as a radio needs them, and drops them.
type converter struct {
	chains  int
	bytes   [1 << 14]byte
	samples int
}

func (c *converter) Format() frontend.Format { return frontend.Format{Antennas: c.chains, Rate: 8e6} }

func (c *converter) Flush() error { return nil }

func (c *converter) Write(src [][]complex64) error {
	for _, x := range src {
		for part := range slices.Chunk(x, len(c.bytes)/2) {
			vec.ToInt8(c.bytes[:], part)
		}
	}
	c.samples += len(src[0])
	return nil
}
