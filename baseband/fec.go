package baseband

import (
	"fmt"
	"slices"
	"strings"

	"github.com/stsdr/stsdr/baseband/internal/fec"
)

// FEC is the rate of the payload's convolutional code.
type FEC uint8

// The rates. The air format sends these numbers.
const (
	Uncoded FEC = iota
	Rate1of2
	Rate2of3
	Rate3of4
)

var (
	fecNames = []string{"none", "1/2", "2/3", "3/4"}
	patterns = []fec.Pattern{nil, fec.Half, fec.TwoThirds, fec.ThreeQuarters}
)

// ParseFEC is the inverse of String.
func ParseFEC(name string) (FEC, error) {
	i := slices.Index(fecNames, name)
	if i < 0 {
		return 0, fmt.Errorf("unknown FEC rate %q; choose from %s", name, strings.Join(fecNames, ", "))
	}
	return FEC(i), nil
}

func (f FEC) String() string {
	if f > Rate3of4 {
		return fmt.Sprintf("FEC %d", uint8(f))
	}
	return fecNames[f]
}

// codedBits returns the bits on the air for a payload and its checksum.
func (f FEC) codedBits(length int) int {
	if f == Uncoded {
		return 8 * (length + checksumBytes)
	}
	return patterns[f].CodedBits(length + checksumBytes)
}
