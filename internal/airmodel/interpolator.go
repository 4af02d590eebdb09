package airmodel

import (
	"math"
	"sync"
)

// The interpolator is a Kaiser-windowed sinc. Its error is below −55 dB up to
// 0.42 of the sample rate.
const (
	KernelTaps   = 24
	kernelPhases = 2048
	KernelCentre = KernelTaps/2 - 1
	kaiserBeta   = 6
)

var kernels = sync.OnceValue(func() *[kernelPhases + 1][KernelTaps]float32 {
	var table [kernelPhases + 1][KernelTaps]float32
	for phase := range table {
		for k := range KernelTaps {
			t := float64(k-KernelCentre) - float64(phase)/kernelPhases
			edge := t / (KernelTaps / 2)
			window := besselI0(kaiserBeta*math.Sqrt(max(0, 1-edge*edge))) / besselI0(kaiserBeta)
			table[phase][k] = 1
			if t != 0 {
				table[phase][k] = float32(window * math.Sin(math.Pi*t) / (math.Pi * t))
			}
		}
	}
	return &table
})

// Kernel returns taps whose product with x[first:] is x at position+KernelCentre.
func Kernel(position float64) (first int, taps []float32) {
	whole := math.Floor(position)
	return int(whole), kernels()[int((position-whole)*kernelPhases+0.5)][:]
}

func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-10; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
