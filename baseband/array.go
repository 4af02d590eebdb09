package baseband

import (
	"fmt"
	"slices"
	"strings"

	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/internal/ofdm"
)

// An Array says what a code's antennas are made of.
type Array uint8

// The arrays. The air format sends these numbers.
const (
	// Radios has a radio chain for each antenna.
	Radios Array = iota

	// Subband has one radio at each end, and gives each pair of antennas a slice
	// of the band.
	Subband

	// Switch has one radio and an antenna switch at each end, and gives each pair
	// a slice of time. The radios must follow SwitchPlan.
	Switch
)

var arrayNames = []string{"radios", "subband", "switch"}

// ParseArray is the inverse of String.
func ParseArray(name string) (Array, error) {
	i := slices.Index(arrayNames, name)
	if i < 0 {
		return 0, fmt.Errorf("unknown array %q; choose from %s", name, strings.Join(arrayNames, ", "))
	}
	return Array(i), nil
}

func (a Array) String() string {
	if a > Switch {
		return fmt.Sprintf("array %d", uint8(a))
	}
	return arrayNames[a]
}

const (
	maxSlices = 16
	maxPorts  = 8
)

// Chains returns the radio chains that a node with so many antennas needs.
func (a Array) Chains(antennas int) int {
	if a == Radios {
		return antennas
	}
	return 1
}

// Check reports whether the array can join so many antennas.
func (a Array) Check(tx, rx int) error {
	switch {
	case a > Switch:
		return fmt.Errorf("unknown %v", a)
	case a == Subband && tx*rx > maxSlices:
		return fmt.Errorf("subband has room for %d pairs of antennas, not %d × %d", maxSlices, tx, rx)
	case a == Switch && max(tx, rx) > maxPorts:
		return fmt.Errorf("a switch has %d ports, not %d", maxPorts, max(tx, rx))
	}
	return nil
}

// lanes returns how many lanes a code has whose blocks span so many.
func (a Array) lanes(tx, rx, span int) int {
	if a == Subband {
		return ofdm.Lanes / (tx * rx) / span * span
	}
	return ofdm.Lanes
}

// sliceSigns turns each subcarrier of a subband frame, so that the slices' equal
// contents do not add up to peaks in time.
var sliceSigns = func() (signs [ofdm.Lanes]complex64) {
	for lane := range signs {
		signs[lane] = ofdm.Known(ofdm.SlicesAt + 2*lane)
	}
	return signs
}()

// A switch sends a frame as copies, each in a slot of its own. Lengths in samples.
const (
	slotSymbols = 64
	slotMargin  = 96 // before and after the copy
	slotSamples = ofdm.Preamble + slotSymbols*ofdm.Symbol + 2*slotMargin

	// A receiver stays on a port for two slots, which hold one whole copy wherever
	// they begin, and distrusts the samples this near to a change of port.
	rxDwell     = 2 * slotSamples
	switchGuard = 64
)

// copies returns how often each port repeats a frame: for one round of the
// receiver's ports.
func copies(rxPorts int) int {
	if rxPorts == 1 {
		return 1
	}
	return 2 * rxPorts
}

// SwitchPlan returns the plan for a node with so many ports, whose peer has
// peerPorts.
func SwitchPlan(ports, peerPorts int) frontend.Switch {
	return frontend.Switch{Ports: ports, TxDwell: copies(peerPorts) * slotSamples, RxDwell: rxDwell}
}
