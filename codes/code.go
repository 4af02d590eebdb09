// Package codes turns bits into space-time blocks and back, on a flat channel.
//
// Everything works on many independent channels at once, called lanes: the
// subcarriers of OFDM, or the draws of a simulation. A block of a code takes
// one lane (a few codes: two) for [Shape.Slots] time slots.
//
// Bits, one per byte, and their log-likelihood ratios, positive for 0, lie in
// planes: with n blocks side by side, bit b of block i is at b·n + i.
//
// Blocks have unit mean power per slot, summed over the transmit antennas, so
// SNR is 1/noise when every path has unit mean gain.
//
// The codes themselves are made by package catalog.
package codes

// A Code is one space-time code with all its choices made. It is safe for
// concurrent use; its encoders and decoders are not.
type Code interface {
	Spec() Spec
	Shape() Shape

	// NewEncoder returns a Precoder if Shape().CSI includes AtTransmitter.
	NewEncoder(lanes int) Encoder

	// NewDecoder returns a Combiner if Shape().CSI includes AtTransmitter.
	NewDecoder(lanes int) Decoder

	// Predict gives the error rates in Rayleigh fading with perfect CSI, at a
	// linear SNR.
	Predict(snr float64) Prediction
}

// Shape gives the sizes of one block.
type Shape struct {
	CSI     CSI
	Slots   int
	Span    int          // lanes per block: block i takes lanes i, i+n, …
	Symbols []Modulation // the symbols, whose bits come first and in this order
	Bits    int

	// The size of the matrix that the decoder knows of each lane: the channel,
	// or for a Combiner its effective gains.
	KnownRows, KnownCols int

	// Gain is the SNR of a decoded symbol over γ·SNR, where γ is the sum of |h|²
	// over all paths. It is 0 unless the code is orthogonal.
	Gain float64
}

// CSI says which ends of the link need to know the channel.
type CSI uint8

// The ends of a link.
const (
	AtReceiver CSI = 1 << iota
	AtTransmitter
)

// Precoded reports whether the transmitter needs the channel.
func (c CSI) Precoded() bool { return c&AtTransmitter != 0 }

func (c CSI) String() string {
	return [...]string{"neither", "receiver", "transmitter", "both"}[c&(AtReceiver|AtTransmitter)]
}

// An Encoder makes blocks.
type Encoder interface {
	// Encode fills tx, which is antennas × slots.
	Encode(tx Batch, bits []byte)
}

// A Precoder is the encoder of a code that needs CSI at the transmitter.
type Precoder interface {
	Encoder

	// SetChannel gives the channel, receive × transmit antennas, and the noise
	// power at one receive antenna. It must precede the other methods.
	SetChannel(h Batch, noise float32)

	// Pilot encodes the block of known symbols that Combiner.Measure expects.
	Pilot(tx Batch)

	// Effective sets known to what the decoder should be told if the channel
	// really is h.
	Effective(known, h Batch)
}

// A Decoder detects blocks.
type Decoder interface {
	// SetChannel gives what is known of each lane (see Shape.KnownRows) and the
	// noise power at one receive antenna.
	SetChannel(known Batch, noise float32)

	// Decode takes rx, antennas × slots, and writes a ratio for each bit and, in
	// planes, the estimate of each symbol before any decision. The sign bit of a
	// ratio is the hard decision. A lane without signal gives zeros.
	Decode(llr []float32, symbols []complex64, rx Batch)
}

// A Combiner is the decoder that goes with a Precoder.
type Combiner interface {
	Decoder

	// Measure estimates what SetChannel needs from one received pilot block.
	Measure(known, rx Batch)
}

// A BlindCombiner can also find its gains without pilots, from the power of its
// own output.
type BlindCombiner interface {
	Combiner

	// AddPower adds to power, which has the size of known, what one received block
	// of data says of the squared gains. The noise's share is taken off, so that the
	// mean over many blocks is unbiased.
	AddPower(power, rx Batch, noise float32)
}

// A Counter is a decoder that searches, and counts its effort.
type Counter interface {
	// Metrics returns how many distance metrics it has evaluated so far, counted as
	// the code's paper does.
	Metrics() int64
}

// A Prediction is what theory says of a code's error rates.
type Prediction struct {
	Kind     PredictionKind
	BER, SER float64 // 0 where theory is silent
}

// PredictionKind says how far a Prediction goes.
type PredictionKind string

// The kinds of prediction.
const (
	NoPrediction PredictionKind = ""
	Exact        PredictionKind = "exact"
	UpperBound   PredictionKind = "upper bound"
	LowerBound   PredictionKind = "lower bound"
)
