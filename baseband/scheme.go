package baseband

import (
	"fmt"

	"github.com/stsdr/stsdr/baseband/internal/fec"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/estimation"
)

// A scheme is a code made ready for the lanes that an array gives it.
type scheme struct {
	code        codes.Code
	spec        codes.Spec
	shape       codes.Shape
	lanes       int
	interleaver fec.Interleaver

	// These are made on first use.
	encoder  codes.Encoder
	decoder  codes.Decoder
	smoother *estimation.Smoother
}

func (s *scheme) blocks() int  { return s.lanes / s.shape.Span }
func (s *scheme) rowBits() int { return s.blocks() * s.shape.Bits }

// schemes keeps those in use, so that a frame allocates nothing.
type schemes map[schemeKey]*scheme

type schemeKey struct {
	spec     codes.Spec
	array    Array
	antennas int
}

// get returns a code's scheme on the array of a header.
func (cache *schemes) get(h *Header, spec codes.Spec) (*scheme, error) {
	key := schemeKey{spec, h.Array, h.Antennas}
	if s := (*cache)[key]; s != nil {
		return s, nil
	}
	code, err := catalog.New(spec)
	if err != nil {
		return nil, err
	}
	s := &scheme{code: code, spec: code.Spec(), shape: code.Shape()}
	if err := h.Array.Check(h.Antennas, max(1, h.Code.Rx, definitions[definitionIndex(spec.Name)].Rx.Min)); err != nil {
		return nil, err
	}
	if s.spec.Tx != h.Antennas && (h.Array == Subband || definitions[definitionIndex(spec.Name)].Tx.Max > 1) {
		return nil, fmt.Errorf("%v needs %d transmit antennas, and there are %d", s.spec, s.spec.Tx, h.Antennas)
	}
	s.lanes = h.Array.lanes(s.spec.Tx, s.spec.Rx, s.shape.Span)
	s.interleaver = fec.NewInterleaver(s.shape.Bits, s.blocks())
	if *cache == nil || len(*cache) >= 16 {
		*cache = schemes{}
	}
	(*cache)[key] = s
	return s, nil
}
