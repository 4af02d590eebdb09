package monitor

import (
	"fmt"
	"math"
	"slices"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/internal/vec"
)

const (
	liveBlocks = 352 // about so many of a frame's blocks go into an update
	shownPaths = 16
	smallIdeal = 256 // the most ideal points that a small plot can keep apart
)

// A snapshot is a copy of the end of a frame.
type snapshot struct {
	fresh           bool
	header          baseband.Header
	noise           float64 // on the scale of known and received
	symbols         []complex64
	known, received codes.Batch
	sender          codes.Batch // the paths that the sender measured, or empty
	senderNoise     float64
}

// set copies enough symbols for so many blocks of any code.
func (s *snapshot) set(r Reception, blocks int) {
	s.fresh, s.header, s.noise = true, r.Header, r.Noise*baseband.Occupancy/r.Level
	s.symbols = append(s.symbols[:0], r.Symbols[max(0, len(r.Symbols)-blocks*codes.MaxSymbols):]...)
	s.known.Set(r.Known)
	s.received.Set(r.Received)
	if s.sender.Resize(0, 0, 0); r.Sender != nil {
		s.sender.Set(r.Sender.Paths(r.Code, r.Array))
		s.senderNoise = float64(r.Sender.Noise)
	}
}

// streams returns each symbol of a block, for the last whole rows up to so many blocks.
func (s *snapshot) streams(shape codes.Shape, blocks int) [][]complex64 {
	streams, width := make([][]complex64, len(shape.Symbols)), s.received.Lanes/shape.Span
	rows := min(len(s.symbols)/(width*len(streams)), max(1, blocks/width))
	x := s.symbols[len(s.symbols)-rows*width*len(streams):]
	for plane := range rows * len(streams) {
		k := plane % len(streams)
		streams[k] = append(streams[k], x[plane*width:][:width]...)
	}
	return streams
}

var iq = [2]string{"I", "Q"}

func (s *snapshot) view(rate float64, blocks int) *frameView {
	if !s.fresh {
		return nil
	}
	code, err := catalog.New(s.header.Code)
	if err != nil {
		return nil
	}
	shape := code.Shape()
	streams := s.streams(shape, blocks)
	v := &frameView{Code: fmt.Sprintf("%v, FEC %v", s.header.Code, s.header.FEC), Channel: s.channel(shape, rate)}
	if s.header.Control {
		v.Code += ", control frames only"
	}
	all, each := symbolViews(streams, shape.Symbols)
	if hasPhases(s.header.Code) {
		all.Note = "at the detected phase, before slicing"
	}
	if len(each) == 1 {
		each = nil
	}
	family := s.familyViews(streams)
	lead := min(1, len(family))
	v.Constellations = slices.Concat([]constellation{all}, family[:lead], s.antennaViews(), family[lead:], each)
	return v
}

func symbolViews(streams [][]complex64, mods []codes.Modulation) (all constellation, each []constellation) {
	all = constellation{Name: "Symbols", Note: "after combining, before any decision", Axes: iq}
	ideals := map[codes.Modulation]series{}
	for k, mod := range mods {
		if ideals[mod] == nil {
			ideals[mod] = pointsOf(mod.Points(), 1)
			all.Ideal = append(all.Ideal, ideals[mod]...)
		}
		one := constellation{Name: fmt.Sprint("Stream ", k+1), Note: "after combining", Axes: iq, Points: pointsOf(streams[k], 1)}
		if 1<<mod.Bits() <= smallIdeal {
			one.Ideal = ideals[mod]
		}
		all.Points, each = append(all.Points, one.Points...), append(each, one)
	}
	return all, each
}

// antennaViews share one scale, so that a weak antenna looks it.
func (s *snapshot) antennaViews() (views []constellation) {
	rx := s.received
	scale := math.Sqrt(0.5 * float64(len(rx.Data)) / float64(vec.Energy(rx.Data)))
	for n := range min(rx.Rows, shownAntennas) {
		v := constellation{Name: fmt.Sprint("Antenna ", n+1), Note: "before combining", Axes: iq}
		for slot := range min(rx.Cols, 2) {
			v.Points = append(v.Points, pointsOf(rx.At(n, slot), scale)...)
		}
		views = append(views, v)
	}
	return views
}

// channel gives gains over the noise, which puts both nodes' estimates on one scale.
func (s *snapshot) channel(shape codes.Shape, rate float64) channelView {
	v := channelView{Note: "from the pilots; combined is the paths' sum", Paths: []series{}}
	for _, f := range baseband.Subcarriers()[:s.known.Lanes] {
		v.Frequencies = append(v.Frequencies, f*rate)
	}
	paths, noise := s.known, s.noise
	if shape.CSI.Precoded() {
		paths, noise, v.Note = s.sender, s.senderNoise, "paths measured at A; effective gain measured at B"
		if len(paths.Data) == 0 {
			v.Note = "a blind receiver: it knows no paths, only their effect"
		}
		for row := range s.known.Rows {
			v.Combined = append(v.Combined, gains(s.known.At(row, row%s.known.Cols), s.known.Lanes, s.noise))
		}
	} else {
		v.Combined = []series{gains(paths.Data, paths.Lanes, noise)}
	}
	for path := range min(paths.Rows*paths.Cols, shownPaths) {
		v.Paths = append(v.Paths, gains(paths.Data[path*paths.Lanes:][:s.known.Lanes], s.known.Lanes, noise))
	}
	if s.header.Array == baseband.Subband {
		v.Note += "; all slices are drawn on the first"
	}
	return v
}

// gains adds up the powers of some planes of lanes, in dB over the noise.
func gains(planes []complex64, lanes int, noise float64) series {
	sum := make(series, lanes)
	for i, h := range planes {
		sum[i%lanes] += power(complex128(h))
	}
	for i := range sum {
		sum[i] = decibels(sum[i] / noise)
	}
	return sum
}
