package baseband

import (
	"encoding/binary"
	"hash/crc32"
	"testing"

	"github.com/stsdr/stsdr/internal/vec"
)

// hearAnything checks what must hold of the frames in any signal.
func hearAnything(t *testing.T, s signal) {
	for _, f := range hear(t, s, 0) {
		if f.Err == nil && len(f.Payload) != f.Length || f.Samples <= 0 {
			t.Fatalf("a frame of %d samples has %d bytes of %d: %v", f.Samples, len(f.Payload), f.Length, f.Err)
		}
	}
}

// FuzzHeader sends any header with a sound checksum, and then noise for a payload.
func FuzzHeader(f *testing.F) {
	for _, d := range definitions {
		for _, array := range []Array{Radios, Subband, Switch} {
			h, sent := Header{Array: array, Length: 40, Sounding: array == Radios}, make(signal, array.Chains(d.Tx.Min))
			h.Code.Name = d.Name
			if _, _, err := NewTransmitter(&sent).plan(&h); err == nil {
				var p packedHeader
				p.pack(&h)
				f.Add(p[:fieldBytes], uint8(h.Code.Rx-1))
			}
		}
	}
	f.Fuzz(func(t *testing.T, fields []byte, antennas uint8) {
		var p packedHeader
		copy(p[:fieldBytes], fields)
		binary.LittleEndian.PutUint32(p[fieldBytes:], crc32.ChecksumIEEE(p[:fieldBytes]))
		sent := make(signal, 1)
		tx := NewTransmitter(&sent)
		tx.out.preamble(0)
		tx.sendHeader(&p)
		if err := tx.Pause(1 << 14); err != nil {
			t.Fatal(err)
		}
		var noise vec.Noise
		noise.Seed(1, 1)
		heard := make(signal, 1+antennas%8)
		for n := range heard {
			heard[n] = append(heard[n], sent[0]...)
			noise.Add(heard[n], 0.01)
		}
		hearAnything(t, heard)
	})
}

// FuzzSamples takes any bytes as the 8-bit samples of two antennas.
func FuzzSamples(f *testing.F) {
	for _, spec := range mainSpecs {
		b := sendBurst(f, Header{Code: spec}, 20)
		data := make([]byte, 4*len(b.signal[0]))
		vec.ToInt8(data, b.signal[0])
		vec.ToInt8(data[len(data)/2:], b.signal[spec.Rx-1])
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		s := signal{make([]complex64, len(data)/4), make([]complex64, len(data)/4)}
		vec.FromInt8(s[0], data)
		vec.FromInt8(s[1], data[len(data)/2:])
		hearAnything(t, s)
	})
}
