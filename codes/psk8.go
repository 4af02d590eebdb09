package codes

import "math"

// 8PSK lies on the odd multiples of π/8. Its bits are the sign of I, the sign
// of Q, and whether the point is nearer to the Q axis.
const (
	cos8 = 0.9238795325112867
	sin8 = 0.3826834323650898
)

func mapPSK8(dst []complex64, bits []byte) {
	n := len(dst)
	size := [2]float32{cos8, sin8}
	for i := range dst {
		signI, signQ, steep := 1-2*float32(bits[i]), 1-2*float32(bits[n+i]), bits[2*n+i]&1
		dst[i] = complex(signI*size[steep], signQ*size[1-steep])
	}
}

// demapPSK8 is exact max-log: each ratio compares two correlations.
func demapPSK8(llr []float32, x []complex64, weight []float32) {
	n := len(x)
	for i, v := range x {
		re, im := abs(real(v)), abs(imag(v))
		flat, steep := cos8*re+sin8*im, sin8*re+cos8*im
		best, scale := max(flat, steep), 2*weight[i]
		llr[i] = withSign(scale*(best-(cos8*im-sin8*re)), real(v))
		llr[n+i] = withSign(scale*(best-(cos8*re-sin8*im)), imag(v))
		llr[2*n+i] = scale * (flat - steep)
	}
}

func distancePSK8(x []complex64) (sum float32) {
	for _, v := range x {
		re, im := abs(real(v)), abs(imag(v))
		far, near := max(re, im)-cos8, min(re, im)-sin8
		sum += far*far + near*near
	}
	return sum
}

const signBit = 1 << 31

func abs(f float32) float32 { return math.Float32frombits(math.Float32bits(f) &^ signBit) }

func withSign(size, sign float32) float32 {
	return math.Float32frombits(math.Float32bits(size)&^signBit | math.Float32bits(sign)&signBit)
}
