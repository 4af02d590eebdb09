package hwtest

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/stsdr/stsdr/frontend"
)

const (
	switchGuard = 64  // samples on each side of an edge that the link distrusts
	edgeReach   = 256 // an edge is sought within so many
)

// With these dwells no edge cuts a frame that is sent, and some frame of each
// probe is received whole.
var probePlan = frontend.Switch{Ports: 2, TxDwell: slotLen, RxDwell: slotLen * 3 / 2}

var errNoEdge = errors.New("the signal does not change where the switch should: fit antennas to ports A1 and A2, " +
	"set them apart, and wire port A0 to the radio")

// checkSwitch finds where a tone steps from one port's channel to the other's.
func (b *bench) checkSwitch(u, peer *unit) error {
	tone := tones(1, 16*slotLen)
	return b.withPair([2]*unit{u, peer}, probePlan, func(ways [2]*way) error {
		seen, err := ways[0].exchange(1, tone)
		if err != nil {
			return err
		}
		// One crystal drives carrier and samples, so the carrier shows how they stretch.
		f := ways[0].speaker.Format()
		stretch := 1 / (1 + seen[0].cfo*f.Rate/f.Freq)
		b.judgeEdges(u, "TX", seen[0], 0, float64(probePlan.TxDwell)*stretch)

		if seen, err = ways[1].exchange(1, tone); err != nil {
			return err
		}
		b.judgeEdges(u, "RX", seen[0], -seen[0].start%probePlan.RxDwell, float64(probePlan.RxDwell))
		return nil
	})
}

func (b *bench) judgeEdges(u *unit, direction string, s *sighting, first int, dwell float64) {
	name := u.name + " " + direction
	offset, err := s.edgeOffset(first, dwell)
	if b.completed("switch alignment", name, err) {
		b.judge(Result{
			Check: "switch alignment", Radio: name, Value: offset, Unit: "samples",
			Finding: fmt.Sprintf("ports change %+.0f samples from the plan", offset),
			Advice:  unless(math.Abs(offset) <= switchGuard, "this switch cannot serve --array switch: update the firmware, or choose another array"),
		})
	}
}

// edgeOffset returns how many samples late the tone steps, if it should at first
// and at each dwell after that.
func (s *sighting) edgeOffset(first int, dwell float64) (float64, error) {
	s.retune()
	area, contrast := s.steps(float64(first), dwell)
	// Half way between edges there is only noise and drift.
	if _, control := s.steps(float64(first)+dwell/2, dwell); contrast <= 10*control {
		return 0, errNoEdge
	}
	return area/contrast - edgeReach, nil
}

// retune takes the carrier offset from the tone: a frame that an edge has cut
// may decode, but misjudges it. The median passes over the edges.
func (s *sighting) retune() {
	var turns []float64
	for at := 0; at+2*edgeReach <= len(s.tone); at += edgeReach {
		turns = append(turns, cmplx.Phase(s.sum(1, at+edgeReach, edgeReach)*cmplx.Conj(s.sum(1, at, edgeReach))))
	}
	s.cfo += median(turns) / (2 * math.Pi * edgeReach)
}

// steps sums over the edges |before − after|², and that times the number of
// samples within reach that are still like those before.
func (s *sighting) steps(first, dwell float64) (area, contrast float64) {
	for edge := first; edge+3*edgeReach < float64(len(s.tone)); edge += dwell {
		if at := int(math.Round(edge)); at >= 3*edgeReach {
			before := s.sum(1, at-2*edgeReach, edgeReach) / edgeReach
			after := s.sum(1, at+edgeReach, edgeReach) / edgeReach
			around := s.sum(1, at-edgeReach, 2*edgeReach) - 2*edgeReach*after
			area += real(around * cmplx.Conj(before-after))
			contrast += power(before - after)
		}
	}
	return area, contrast
}
