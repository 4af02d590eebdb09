package baseband_test

import (
	"fmt"
	"log"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/frontend/loopback"
)

// STBLC by hand: node B sends an Alamouti frame, and node A answers with a line
// code built on the channel that it has just measured.
func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	channel, err := loopback.NewChannel("indoor")
	check(err)
	radio, err := loopback.NewRadio("coherent")
	check(err)
	air, err := loopback.New(loopback.Config{
		A: 1, B: 2, Rate: 8e6, Freq: 2.45e9, Channel: channel, Radio: radio,
		SNR: 25, Level: baseband.Level, Occupancy: baseband.Occupancy,
	})
	check(err)
	a, b := air.A(), air.B()

	header := baseband.Header{Code: codes.Spec{Name: "alamouti", Mod: codes.QAM16}, FEC: baseband.Rate1of2, Sounding: true, Uplink: true}
	check(baseband.NewTransmitter(b).Send(header, []byte("anyone there?"), nil))
	check(b.Flush())
	uplink, err := baseband.NewReceiver(a).Next()
	check(err)
	fmt.Printf("%v: %s\n", uplink.Code, uplink.Payload)

	header = baseband.Header{Code: codes.Spec{Name: "stlc", Mod: codes.QAM16}, FEC: baseband.Rate1of2}
	check(baseband.NewTransmitter(a).Send(header, []byte("loud and clear"), uplink.CSI))
	check(a.Flush())
	downlink, err := baseband.NewReceiver(b).Next()
	check(err)
	fmt.Printf("%v: %s\n", downlink.Code, downlink.Payload)
	// Output:
	// alamouti 2×1 qam16: anyone there?
	// stlc 1×2 qam16: loud and clear
}
