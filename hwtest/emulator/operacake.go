package emulator

import (
	"encoding/binary"
	"slices"
)

const (
	switchPorts = 8
	maxEntries  = 8 // of a plan: more would overwrite the firmware's memory
	entryBytes  = 5

	// The host's sample n is at position n + offset of the plan.
	txSwitchOffset = 32
	rxSwitchOffset = -4
)

const (
	switchManual = iota
	switchByFrequency
	switchByTime
)

// operaCake is the state of the board at address 0.
type operaCake struct {
	mode   int
	manual int // the port of A0
	bands  []band
	dwells []dwell
}

type band struct{ low, high, port int } // MHz

type dwell struct {
	samples uint32
	port    int
}

// entries splits a list of bands or dwells, each of which ends with a port.
func entries(data []byte) (list [][]byte, ok bool) {
	list = slices.Collect(slices.Chunk(data, entryBytes))
	bad := func(entry []byte) bool { return len(entry) < entryBytes || entry[entryBytes-1] >= switchPorts }
	return list, len(list) > 0 && len(list) <= maxEntries && !slices.ContainsFunc(list, bad)
}

func (c *operaCake) setBands(data []byte) bool {
	list, ok := entries(data)
	if ok {
		c.bands = nil
		for _, e := range list {
			c.bands = append(c.bands, band{int(binary.BigEndian.Uint16(e)), int(binary.BigEndian.Uint16(e[2:])), int(e[4])})
		}
	}
	return ok
}

func (c *operaCake) setDwells(data []byte) bool {
	list, ok := entries(data)
	if ok {
		c.dwells = nil
		for _, e := range list {
			c.dwells = append(c.dwells, dwell{binary.LittleEndian.Uint32(e), int(e[4])})
		}
	}
	return ok
}

// A plan gives the port for each sample of a stream.
type plan struct {
	port          int // if period is 0
	dwells        []dwell
	period, shift int64
}

func (r *radio) plan(offset int64) (p plan) {
	switch c := &r.cake; {
	case !r.air.config.OperaCake:
	case c.mode == switchManual:
		p.port = c.manual
	case c.mode == switchByFrequency:
		for _, b := range c.bands { // the last is the fallback
			if p.port = b.port; int(r.Freq/1e6) >= b.low && int(r.Freq/1e6) <= b.high {
				break
			}
		}
	default:
		var period uint32 // wraps, as the timer does
		for _, d := range c.dwells {
			period += d.samples
		}
		p = plan{dwells: c.dwells, period: int64(period), shift: offset}
	}
	return p
}

// at returns a sample's port, and for how many samples, up to a bound, it stays.
func (p *plan) at(sample int64) (port, left int) {
	const bound = 1 << 20
	if p.period > 0 {
		position := sample + p.shift
		if position > 0 {
			position %= p.period
		}
		for _, d := range p.dwells {
			if position -= int64(d.samples); position < 0 {
				return d.port, int(min(-position, bound))
			}
		}
	}
	return p.port, bound
}
