package baseband

import (
	"errors"
	"testing"

	"pgregory.net/rapid"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/property"
)

// forged is a preamble and a header with a good CRC, and then noise.
func forged(f headerFields, antennas int) signal {
	s := make(signal, 1)
	tx := NewTransmitter(&s)
	f.write(&tx.header)
	tx.out.silence(slotMargin)
	tx.out.preamble(0)
	tx.sendHeader(&tx.header)
	_ = tx.Pause(6000) // this sink cannot fail
	for len(s) < antennas {
		s = append(s, s[0])
	}
	return s.noisy(20, 11)
}

func plainFields() headerFields {
	return headerFields{version: Version, mods: [codes.MaxSymbols]uint32{uint32(codes.BPSK)}}
}

func TestUnsupportedHeaders(t *testing.T) {
	if frames := hear(t, forged(plainFields(), 1), 0); len(frames) != 1 || !errors.Is(frames[0].Err, ErrChecksum) {
		t.Fatalf("the unspoilt header gives %+v", frames)
	}
	for name, spoil := range map[string]func(*headerFields){
		"version 0":        func(f *headerFields) { f.version = 0 },
		"next version":     func(f *headerFields) { f.version++ },
		"code":             func(f *headerFields) { f.code = 63 },
		"variant":          func(f *headerFields) { f.variant = 1 },
		"no constellation": func(f *headerFields) { f.mods[0] = 0 },
		"constellation":    func(f *headerFields) { f.mods[0] = 15 },
		"mix":              func(f *headerFields) { f.mods[5] = 1 },
		"antennas":         func(f *headerFields) { f.code, f.antennas = uint32(definitionIndex("alamouti")), 2 },
		"lowest reserved":  func(f *headerFields) { f.reserved = 1 },
		"highest reserved": func(f *headerFields) { f.reserved = 1 << 8 },
		"length":           func(f *headerFields) { f.length = 512*176/8 - checksumBytes + 1 },
	} {
		f := plainFields()
		spoil(&f)
		if frames := hear(t, forged(f, 1), 0); len(frames) != 1 || !errors.Is(frames[0].Err, ErrUnsupported) || frames[0].Payload != nil {
			t.Errorf("%s: got %+v", name, frames)
		}
	}
}

func TestAnyHeaderGivesOneFrameWithAnError(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		for range 5 {
			f := plainFields()
			f.code = rapid.Uint32Range(0, uint32(len(definitions)-1)).Draw(t, "code")
			f.antennas, f.rx = rapid.Uint32Range(0, 1).Draw(t, "antennas"), rapid.Uint32Range(0, 1).Draw(t, "rx")
			f.each(func(field uint32, bits int) uint32 {
				if rapid.IntRange(0, 7).Draw(t, "change") == 5 {
					return rapid.Uint32Range(0, 1<<bits-1).Draw(t, "field")
				}
				return field
			})
			f.sounding = rapid.Uint32Range(0, 1).Draw(t, "sounding")
			frames := hear(t, forged(f, rapid.IntRange(1, 3).Draw(t, "receivers")), 0)
			if len(frames) != 1 || frames[0].Err == nil {
				t.Fatalf("%+v gives %+v", f, frames)
			}
			unknown := f.version != Version || f.reserved != 0 || int(f.code) >= len(definitions)
			if unknown && !errors.Is(frames[0].Err, ErrUnsupported) {
				t.Fatalf("%+v gives %v", f, frames[0].Err)
			}
		}
	})
}

func TestHeaderFieldsArrive(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		set := func(name string) bool { return rapid.Bool().Draw(t, name) }
		h := Header{
			Code: sisoSpec, FEC: FEC(rapid.IntRange(0, 3).Draw(t, "fec")),
			Length: rapid.IntRange(0, 99).Draw(t, "length"), Antennas: rapid.IntRange(1, 5).Draw(t, "antennas"),
			Sequence: rapid.IntRange(0, MaxSequence).Draw(t, "sequence"), Stream: rapid.Uint16().Draw(t, "stream"),
			Last: set("last"), Control: set("control"), Sounding: set("sounding"), Test: set("test"), Uplink: set("uplink"),
		}
		s := make(signal, h.Antennas)
		if err := NewTransmitter(&s).Send(h, make([]byte, h.Length), nil); err != nil {
			t.Fatal(err)
		}
		frames := hear(t, s[:1], 0)
		if len(frames) != 1 {
			t.Fatalf("got %d frames", len(frames))
		}
		f := frames[0]
		h.Code.Detector = f.Code.Detector
		if f.Err != nil || f.Header != h || (f.CSI != nil) != h.Sounding {
			t.Fatalf("sent %+v, got %+v with error %v", h, f.Header, f.Err)
		}
	})
}
