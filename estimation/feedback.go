package estimation

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/stsdr/stsdr/internal/vec"
)

const (
	feedbackHead = 5    // rows, columns, degrees, and two bytes of slope
	slopeUnit    = 1e-4 // radians per subcarrier
	leftOut      = 1e-4 // share of the channel's energy that may be dropped
)

var errFeedback = errors.New("malformed CSI feedback")

// AppendFeedback appends a quantised description of a smoothed channel, in at
// most limit bytes if that holds a coefficient per path: the polynomial's
// coefficients, 8 bits a rail, with a scale for each path in steps of 1/8 octave.
func (s *Smoother) AppendFeedback(dst []byte, h Batch, limit int) []byte {
	slope, energy := s.analyse(h)
	paths, degrees := s.coefficients.Rows, s.basis.Rows
	for dropped := s.powers[degrees-1]; degrees > 1 && dropped <= leftOut*energy; dropped += s.powers[degrees-1] {
		degrees--
	}
	degrees = max(1, min(degrees, ((limit-feedbackHead)/paths-1)/2))

	dst = append(dst, byte(h.Rows), byte(h.Cols), byte(degrees))
	dst = binary.LittleEndian.AppendUint16(dst, uint16(int16(math.Round(slope/slopeUnit))))
	for path := range paths {
		c := s.coefficients.At(path, 0)[:degrees]
		var largest float32
		for _, z := range c {
			largest = max(largest, real(z), -real(z), imag(z), -imag(z))
		}
		exponent := int8(max(-128, min(127, math.Ceil(8*math.Log2(float64(largest)/vec.FullScale)))))
		vec.Affine(c, c, 1/octaves(exponent), 0, 0)
		dst = slices.Grow(append(dst, byte(exponent)), 2*degrees)
		vec.ToInt8(dst[len(dst):len(dst)+2*degrees], c)
		dst = dst[:len(dst)+2*degrees]
	}
	return dst
}

// ParseFeedback sets h from what AppendFeedback wrote.
func (s *Smoother) ParseFeedback(h *Batch, data []byte) error {
	if len(data) < feedbackHead {
		return errFeedback
	}
	rows, cols, degrees := int(data[0]), int(data[1]), int(data[2])
	slope := float64(int16(binary.LittleEndian.Uint16(data[3:]))) * slopeUnit
	data, size := data[feedbackHead:], 1+2*degrees
	if rows*cols == 0 || degrees == 0 || degrees > s.basis.Rows || len(data) != rows*cols*size {
		return errFeedback
	}
	s.coefficients.Resize(rows*cols, 1, degrees)
	for path := range rows * cols {
		c := s.coefficients.At(path, 0)
		vec.FromInt8(c, data[path*size+1:])
		vec.Affine(c, c, octaves(int8(data[path*size])), 0, 0)
	}
	h.Resize(rows, cols, len(s.carriers))
	s.synthesise(*h, slope, degrees)
	return nil
}

func octaves(eighths int8) complex64 { return complex(float32(math.Exp2(float64(eighths)/8)), 0) }
