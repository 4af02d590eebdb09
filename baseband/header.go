package baseband

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
)

// Version is the air format that this package writes.
const Version = 1

// The limits of a header's fields.
const (
	MaxLength   = 1<<16 - 1
	MaxSequence = 1<<24 - 1
)

const (
	checksumBytes = 4
	fieldBytes    = 17
	headerBytes   = fieldBytes + checksumBytes
)

// A Header tells a receiver all that it needs to decode the frame.
type Header struct {
	// Code is sent without its detector, which is the receiver's choice. So is
	// the number of receive antennas with Radios, unless the code is precoded.
	Code  codes.Spec
	FEC   FEC
	Array Array

	Length   int    // of the payload, bytes
	Sequence int    // the frame's place in its stream, from 0
	Stream   uint16 // tells one transmission from another
	Antennas int    // at the transmitter; a one-antenna code goes out from all

	Last     bool // the stream ends with this frame
	Control  bool // the payload is the protocol's, not the user's
	Sounding bool // the frame lets the receiver measure every path
	Test     bool // the payload is known test data
	Uplink   bool // from node B to node A
}

// ErrUnsupported marks a sound header that this version cannot act on.
var ErrUnsupported = errors.New("unsupported frame")

var definitions = catalog.All()

func definitionIndex(name string) int {
	return slices.IndexFunc(definitions, func(d codes.Definition) bool { return d.Name == name })
}

// headerFields is a header as numbers, in the order and widths of the air format.
type headerFields struct {
	version, code, variant, antennas, rx, fec uint32
	mods                                      [codes.MaxSymbols]uint32
	last, control, sounding, uplink, test     uint32
	array, port, slot                         uint32
	length, sequence, stream, reserved        uint32
}

// each visits the fields, lowest bit first.
func (f *headerFields) each(visit func(field uint32, bits int) uint32) {
	f.version = visit(f.version, 4)
	f.last = visit(f.last, 1)
	f.control = visit(f.control, 1)
	f.sounding = visit(f.sounding, 1)
	f.uplink = visit(f.uplink, 1)
	f.length = visit(f.length, 16)
	f.sequence = visit(f.sequence, 24)
	f.stream = visit(f.stream, 16)
	f.code = visit(f.code, 6)
	f.fec = visit(f.fec, 2)
	for k := range f.mods {
		f.mods[k] = visit(f.mods[k], 4)
	}
	f.variant = visit(f.variant, 6)
	f.antennas = visit(f.antennas, 6)
	f.rx = visit(f.rx, 6)
	f.test = visit(f.test, 1)
	f.array = visit(f.array, 2)
	f.port = visit(f.port, 3)
	f.slot = visit(f.slot, 7)
	f.reserved = visit(f.reserved, 9)
}

// A packedHeader is the fields and their CRC-32.
type packedHeader [headerBytes]byte

func (p *packedHeader) checksum() uint32 { return binary.LittleEndian.Uint32(p[fieldBytes:]) }

func (p *packedHeader) sound() bool { return crc32.ChecksumIEEE(p[:fieldBytes]) == p.checksum() }

// pack writes a header whose Code is complete and valid.
func (p *packedHeader) pack(h *Header) {
	code := definitionIndex(h.Code.Name)
	f := headerFields{
		version: Version, code: uint32(code), fec: uint32(h.FEC), array: uint32(h.Array),
		variant:  uint32(max(0, slices.Index(definitions[code].Variants, h.Code.Variant))),
		antennas: uint32(h.Antennas - 1), rx: uint32(h.Code.Rx - 1),
		last: flag(h.Last), control: flag(h.Control), sounding: flag(h.Sounding), uplink: flag(h.Uplink), test: flag(h.Test),
		length: uint32(h.Length), sequence: uint32(h.Sequence), stream: uint32(h.Stream),
	}
	for k, mod := range h.Code.Mix {
		f.mods[k] = uint32(mod)
	}
	f.mods[0] = uint32(h.Code.Mod)
	f.write(p)
}

func (f *headerFields) write(p *packedHeader) {
	*p = packedHeader{}
	at := 0
	f.each(func(field uint32, bits int) uint32 {
		for bit := range bits {
			p[at/8] |= byte(field>>bit&1) << (at % 8)
			at++
		}
		return field
	})
	binary.LittleEndian.PutUint32(p[fieldBytes:], crc32.ChecksumIEEE(p[:fieldBytes]))
}

func (f *headerFields) read(p *packedHeader) {
	at := 0
	f.each(func(_ uint32, bits int) (field uint32) {
		for bit := range bits {
			field |= uint32(p[at/8]>>(at%8)&1) << bit
			at++
		}
		return field
	})
}

// stamp makes p the header of one of a switch's copies of a frame.
func (p *packedHeader) stamp(frame *packedHeader, port, slot int) {
	var f headerFields
	f.read(frame)
	f.port, f.slot = uint32(port), uint32(slot)
	f.write(p)
}

// unstamp turns a copy's header back into the frame's, to which the payload is tied.
func (p *packedHeader) unstamp() (port, slot int) {
	var f headerFields
	if f.read(p); f.version != Version || Array(f.array) != Switch {
		return 0, 0
	}
	p.stamp(p, 0, 0)
	return int(f.port), int(f.slot)
}

// unpack reads a sound header. Whether its code is valid is for the catalogue to say.
func (p *packedHeader) unpack() (Header, error) {
	var f headerFields
	if f.read(p); f.version != Version {
		return Header{}, fmt.Errorf("%w: air format version %d, and this program reads version %d", ErrUnsupported, f.version, Version)
	}
	h := Header{
		FEC: FEC(f.fec), Array: Array(f.array), Length: int(f.length), Sequence: int(f.sequence), Stream: uint16(f.stream), Antennas: int(f.antennas) + 1,
		Last: f.last != 0, Control: f.control != 0, Sounding: f.sounding != 0, Uplink: f.uplink != 0, Test: f.test != 0,
	}
	if int(f.code) >= len(definitions) || int(f.variant) >= max(1, len(definitions[f.code].Variants)) || f.reserved|f.port|f.slot != 0 || f.mods[0] == 0 {
		return h, fmt.Errorf("%w: it uses a code or a feature that this version lacks", ErrUnsupported)
	}
	d := &definitions[f.code]
	h.Code = codes.Spec{Name: d.Name, Tx: h.Antennas, Rx: int(f.rx) + 1, Mod: codes.Modulation(f.mods[0])}
	if d.Tx.Max == 1 {
		h.Code.Tx = 1
	}
	if len(d.Variants) > 0 {
		h.Code.Variant = d.Variants[f.variant]
	}
	if f.mods != [codes.MaxSymbols]uint32{f.mods[0]} {
		for k, mod := range f.mods {
			h.Code.Mix[k] = codes.Modulation(mod)
		}
	}
	return h, nil
}

func flag(set bool) uint32 {
	if set {
		return 1
	}
	return 0
}
