package theory

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/stsdr/stsdr/codes"
)

// Streams is what a scheme makes of one channel: the linear SINR of each symbol
// of a block, and the slots that the block takes. The functions that return it
// are the curves of D-STLC's Figs. 2 and 3. They take the channel as receive ×
// transmit antennas, and a linear SNR.
type Streams struct {
	SINR  []float64
	Slots int
}

// Rate is the achievable rate in bits per slot, D-STLC (19).
func (s Streams) Rate() (rate float64) {
	for _, sinr := range s.SINR {
		rate += math.Log2(1+sinr) / float64(s.Slots)
	}
	return rate
}

// MeanSINR is the mean over the symbols.
func (s Streams) MeanSINR() (mean float64) {
	for _, sinr := range s.SINR {
		mean += sinr / float64(len(s.SINR))
	}
	return mean
}

func equalStreams(sinr float64, symbols, slots int) Streams {
	s := Streams{make([]float64, symbols), slots}
	for i := range s.SINR {
		s.SINR[i] = sinr
	}
	return s
}

// DSTLCStreams is D-STLC (18), with the inverse that it lacks in print, for a
// channel of four rows. It is exact for DSTTD. For D-STLC only the sum of the
// errors 1/(1+SINR) is: its streams are more even than this says.
func DSTLCStreams(h mat.CMatrix, snr float64) Streams {
	_, antennas := h.Dims()
	stacked := mat.NewCDense(4, 2*antennas, nil) // [H, P₄ᵀ·H*]
	for m := range antennas {
		for n := range 4 {
			stacked.Set(n, m, h.At(n, m))
			stacked.Set(n, antennas+m, complex(float64(1-n%2*2), 0)*cmplx.Conj(h.At(n^1, m)))
		}
	}
	values, vectors := realModes(stacked)
	s := Streams{make([]float64, 4), 2}
	for i := range s.SINR {
		var mse float64 // c·[F⁻¹]ii
		for k, value := range values {
			mse += vectors.At(i, k) * vectors.At(i, k) / (1 + value*snr/4)
		}
		s.SINR[i] = max(1/mse-1, 0)
	}
	return s
}

// DSTTDStreams is for a channel of four columns.
func DSTTDStreams(h mat.CMatrix, snr float64) Streams { return DSTLCStreams(h.T(), snr) }

// PrecodedSTBCStreams is Alamouti's code on the two strongest eigenmodes.
func PrecodedSTBCStreams(h mat.CMatrix, snr float64) Streams {
	values, _ := realModes(h)
	return equalStreams(snr*(values[0]+values[2])/2, 2, 2)
}

// PrecodedSMStreams is channel inversion, with as many streams as the smaller
// array has antennas. With fewer transmit than receive antennas, as in the paper's
// 2 × 4, the receiver must project onto the eigenmodes.
func PrecodedSMStreams(h mat.CMatrix, snr float64) Streams {
	values, _ := realModes(h)
	streams := min(h.Dims())
	var power float64
	for k := range streams {
		power += 1 / values[2*k]
	}
	return equalStreams(snr/power, streams, 1)
}

// RegularisedSMErrorRate is the exact BER of QPSK streams, one to each receive antenna,
// behind the MMSE precoder Hᴴ·(H·Hᴴ + streams/snr·I)⁻¹ scaled to unit power.
func RegularisedSMErrorRate(h mat.CMatrix, snr float64) (ber float64) {
	values, vectors := realModes(h)
	rails := len(values)
	streams := rails / 2
	var power float64
	gains := make([]float64, rails) // of each mode
	for k, value := range values {
		loaded := value + float64(streams)/snr
		gains[k], power = value/loaded, power+value/(loaded*loaded)/2
	}
	var through mat.Dense // from the rails sent to the rails heard
	through.Product(vectors, mat.NewDiagDense(rails, gains), vectors.T())
	for i := range streams { // the Q rails err as the I rails do
		heard := []float64{through.At(i, i)} // for every sign of the other streams' rails
		for j, leak := range through.RawRowView(i) {
			if j%streams == i {
				continue
			}
			for k, level := range heard {
				heard[k] = level + leak
				heard = append(heard, level-leak)
			}
		}
		for _, level := range heard {
			ber += math.Erfc(level*math.Sqrt(snr/power/2)) / float64(2*streams*len(heard))
		}
	}
	return ber
}

// OrthogonalStreams is for a line or block code that has a Shape.Gain.
func OrthogonalStreams(shape codes.Shape, h mat.CMatrix, snr float64) Streams {
	values, _ := realModes(h)
	var gamma float64
	for _, value := range values {
		gamma += value / 2
	}
	return equalStreams(shape.Gain*gamma*snr, len(shape.Symbols), shape.Slots)
}

// realModes returns the eigenvalues of H·Hᴴ, largest first and each twice, and the
// eigenvectors of its real form.
func realModes(h mat.CMatrix) (values []float64, vectors *mat.Dense) {
	rows, cols := h.Dims()
	form := mat.NewDense(2*rows, 2*cols, nil)
	for n := range rows {
		for m := range cols {
			z := h.At(n, m)
			form.Set(n, m, real(z))
			form.Set(n, cols+m, -imag(z))
			form.Set(rows+n, m, imag(z))
			form.Set(rows+n, cols+m, real(z))
		}
	}
	values, vectors = make([]float64, 2*rows), mat.NewDense(2*rows, 2*rows, nil)
	var svd mat.SVD
	if !svd.Factorize(form, mat.SVDFullU) {
		for k := range values {
			values[k] = math.NaN()
		}
		return values, vectors
	}
	svd.UTo(vectors)
	for k, singular := range svd.Values(nil) {
		values[k] = singular * singular
	}
	return values, vectors
}
