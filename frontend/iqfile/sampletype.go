package iqfile

import (
	"encoding/binary"
	"math"
	"strings"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/stsdr/stsdr/internal/vec"
)

// A sampleType is one way to store a complex sample.
type sampleType struct {
	raw, sigmf string // the file extension and the SigMF datatype
	size       int    // bytes for I and Q together
	native     bool   // stored just as a complex64 is in memory

	decode func(dst []complex64, src []byte)
	encode func(dst []byte, src []complex64) (clipped int) // nil if only read
}

var (
	cf32 = &sampleType{
		raw: "cf32", sigmf: "cf32_le", size: 8, native: !cpu.IsBigEndian,
		decode: fromFloat32, encode: toFloat32,
	}
	sampleTypes = []*sampleType{
		{raw: "cs8", sigmf: "ci8", size: 2, decode: vec.FromInt8, encode: vec.ToInt8},
		{raw: "cu8", sigmf: "cu8", size: 2, decode: fromUint8},
		{raw: "cs16", sigmf: "ci16_le", size: 4, decode: fromInt16},
		cf32,
	}
)

// typeNamed takes either spelling, and returns nil for an unknown name.
func typeNamed(name string) *sampleType {
	for _, t := range sampleTypes {
		if strings.EqualFold(name, t.raw) || strings.EqualFold(name, t.sigmf) {
			return t
		}
	}
	return nil
}

func typeNames() string {
	names := make([]string, len(sampleTypes))
	for i, t := range sampleTypes {
		names[i] = t.raw
		if t.sigmf != t.raw {
			names[i] += " (" + t.sigmf + ")"
		}
	}
	return strings.Join(names, ", ")
}

var uint8Values = func() (values [256]float32) {
	for i := range values {
		values[i] = (float32(i) - 127.5) / 127.5
	}
	return values
}()

func fromUint8(dst []complex64, src []byte) {
	for i := range dst {
		iq := binary.LittleEndian.Uint16(src[2*i:])
		dst[i] = complex(uint8Values[iq&0xFF], uint8Values[iq>>8])
	}
}

func fromInt16(dst []complex64, src []byte) {
	for i := range dst {
		iq := binary.LittleEndian.Uint32(src[4*i:])
		dst[i] = complex(float32(int16(iq))/32768, float32(int16(iq>>16))/32768)
	}
}

func fromFloat32(dst []complex64, src []byte) {
	if !cpu.IsBigEndian {
		copy(memoryOf(dst), src)
		return
	}
	for i := range dst {
		iq := binary.LittleEndian.Uint64(src[8*i:])
		dst[i] = complex(math.Float32frombits(uint32(iq)), math.Float32frombits(uint32(iq>>32)))
	}
}

func toFloat32(dst []byte, src []complex64) (clipped int) {
	if !cpu.IsBigEndian {
		copy(dst, memoryOf(src))
		return 0
	}
	for i, v := range src {
		binary.LittleEndian.PutUint32(dst[8*i:], math.Float32bits(real(v)))
		binary.LittleEndian.PutUint32(dst[8*i+4:], math.Float32bits(imag(v)))
	}
	return 0
}

func memoryOf(x []complex64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x))
}
