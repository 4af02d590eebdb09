package catalog_test

import (
	"fmt"
	"log"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
)

// One block of the space-time line code, over a flat channel without noise.
func ExampleNew() {
	code, err := catalog.New(codes.Spec{Name: "stlc", Mod: codes.QPSK})
	if err != nil {
		log.Fatal(err)
	}
	const lanes, noise = 1, 0.01
	h := codes.NewBatch(2, 1, lanes) // receive × transmit antennas
	h.At(0, 0)[0], h.At(1, 0)[0] = 0.6i, -0.8

	encoder, tx := code.NewEncoder(lanes).(codes.Precoder), codes.NewBatch(1, 2, lanes)
	encoder.SetChannel(h, noise)
	encoder.Encode(tx, []byte{0, 1, 1, 0})

	rx := codes.NewBatch(2, 2, lanes) // antennas × slots
	for antenna := range 2 {
		for slot := range 2 {
			rx.At(antenna, slot)[0] = h.At(antenna, 0)[0] * tx.At(0, slot)[0]
		}
	}

	// The receiver is told one real gain, and nothing else of the channel.
	decoder, gain := code.NewDecoder(lanes), codes.NewBatch(1, 1, lanes)
	encoder.Effective(gain, h)
	decoder.SetChannel(gain, noise)
	llr, symbols := make([]float32, 4), make([]complex64, 2)
	decoder.Decode(llr, symbols, rx)
	fmt.Printf("%.2f\n%.0f\n", symbols, llr)
	// Output:
	// [(0.71-0.71i) (-0.71+0.71i)]
	// [100 -100 -100 100]
}

// The exact error rate of Alamouti's code in Rayleigh fading, at 10 dB.
func ExampleNew_theory() {
	code, err := catalog.New(codes.Spec{Name: "alamouti", Mod: codes.BPSK})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: %.4e\n", code.Spec(), code.Predict(10).BER)
	// Output: alamouti 2×1 bpsk: 5.5282e-03
}
