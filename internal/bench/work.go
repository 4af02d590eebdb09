package bench

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/sweep"
	"github.com/stsdr/stsdr/internal/vec"
)

// A Work is one round of something to time. It returns how much it did: samples on
// each antenna, or bits.
type Work func() (amount int, err error)

// Rate repeats the work for at least so long, and returns its amount per second of
// CPU time. An untimed round comes first.
func (w Work) Rate(ctx context.Context, least time.Duration) (float64, error) {
	if _, err := w(); err != nil {
		return 0, err
	}
	for start, total := cpuTime(), 0; ctx.Err() == nil; {
		amount, err := w()
		if total += amount; err != nil {
			return 0, err
		}
		if spent := cpuTime() - start; spent > least {
			return float64(total) / spent.Seconds(), nil
		}
	}
	return 0, context.Cause(ctx)
}

// A Reception is the outcome of the last round of Receive.
type Reception struct {
	Frames, Good int
}

// A Throughput is a signal's rates, in samples per second of CPU time.
type Throughput struct {
	Receive, Transmit float64
	Reception
}

// Measure times the receiver and the transmitter, each for at least so long.
func Measure(ctx context.Context, s Signal, least time.Duration) (t Throughput, err error) {
	receive, got, err := Receive(s)
	if err != nil {
		return t, err
	}
	if t.Receive, err = receive.Rate(ctx, least); err != nil {
		return t, err
	}
	transmit, err := Transmit(s)
	if t.Reception = *got; err == nil {
		t.Transmit, err = transmit.Rate(ctx, least)
	}
	return t, err
}

// Receive takes 8-bit samples to payloads. Each that passes its checksum is compared
// with what was sent, and a round in which a frame goes unseen is an error.
func Receive(s Signal) (Work, *Reception, error) {
	r, err := s.record()
	if err != nil {
		return nil, nil, err
	}
	if 10*r.filled < 9*r.samples() {
		return nil, nil, errors.New("the frames fill less than 90% of the signal")
	}
	source, got := &player{recording: r}, &Reception{}
	rx := baseband.NewReceiver(source)
	rx.Options.Detector = s.Code.Detector
	return func() (int, error) {
		source.at, got.Frames, got.Good = 0, 0, 0
		for rx.Restart(); ; got.Frames++ {
			f, err := rx.Next()
			switch {
			case errors.Is(err, io.EOF) && got.Frames == len(r.payloads):
				return r.samples(), nil
			case err != nil:
				return 0, fmt.Errorf("%v: %d of %d frames were found", s.Code, got.Frames, len(r.payloads))
			case f.Err == nil && !bytes.Equal(f.Payload, r.payloads[f.Sequence]):
				return 0, fmt.Errorf("%v: frame %d passed its checksum, but is wrong", s.Code, f.Sequence)
			case f.Err == nil:
				got.Good++
			}
		}
	}, got, nil
}

// Search looks for frames in 8-bit noise on one antenna.
func Search() Work {
	var noise vec.Noise
	x := make([]complex64, 1<<21)
	noise.Seed(1, 0)
	noise.Fill(x, 0.2)
	source := &player{recording: &recording{antennas: [][]byte{make([]byte, 2*len(x))}}}
	vec.ToInt8(source.antennas[0], x)
	rx := baseband.NewReceiver(source)
	return func() (int, error) {
		source.at = 0
		rx.Restart()
		if f, _ := rx.Next(); f != nil {
			return 0, errors.New("a frame was found in noise")
		}
		return source.samples(), nil
	}
}

// Transmit takes payloads to 8-bit samples, with new CSI for every frame.
func Transmit(s Signal) (Work, error) {
	u, err := s.setUp()
	if err != nil {
		return nil, err
	}
	sink, payload := &converter{chains: u.header.Code.Tx}, make([]byte, u.length)
	tx := baseband.NewTransmitter(sink)
	return func() (int, error) {
		sink.samples, u.header.Sequence = 0, (u.header.Sequence+1)%baseband.MaxSequence
		err := tx.Send(u.header, payload, &u.csi)
		return sink.samples, err
	}, u.sound()
}

// Viterbi decodes blocks of 8192 bits from noisy soft values of the all-zero codeword.
func Viterbi() Work {
	const bits = 8192
	var noise vec.Noise
	x, llr, soft := make([]complex64, bits+6), []float32{}, make([]int8, 2*(bits+6))
	noise.Seed(1, 0)
	noise.Fill(x, 0.7)
	for _, z := range x {
		llr = append(llr, 1+real(z), 1+imag(z))
	}
	vec.Soften(soft, llr, 32)
	data, zeros, scratch := make([]byte, bits/8), make([]byte, bits/8), make([]uint64, bits+6)
	return func() (int, error) {
		const blocks = 64
		for range blocks {
			if vec.Viterbi(data, soft, scratch); !bytes.Equal(data, zeros) {
				return 0, errors.New("the Viterbi decoder is wrong")
			}
		}
		return blocks * bits, nil
	}
}

// MonteCarlo is `ber` on Alamouti 2×1 with 16QAM at 20 dB, a new channel every block.
// It may use several cores, whose CPU time all counts.
func MonteCarlo(ctx context.Context) Work {
	point := sweep.Point{Code: codes.Spec{Name: "alamouti", Mod: codes.QAM16}, SNR: 20, Trial: sweep.Trial{MaxBits: 1 << 25, Seed: 1}}
	return func() (int, error) {
		results, err := sweep.Run(ctx, []sweep.Point{point}, nil)
		if err != nil {
			return 0, err
		}
		if ratio := results[0].BER() / point.Predict().BER; ratio < 0.95 || ratio > 1.05 {
			return 0, fmt.Errorf("the simulated BER is %g times its theory", ratio)
		}
		return int(point.MaxBits), nil
	}
}
