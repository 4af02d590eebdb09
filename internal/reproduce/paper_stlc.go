package reproduce

import (
	"fmt"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/plot"
	"github.com/stsdr/stsdr/internal/theory"
)

var stlcPaper = Paper{"stlc", "Space-Time Line Code", "10.1109/ACCESS.2017.2777528"}

func stlcFigures() []Figure {
	return []Figure{
		stlcDiversity(4, 2), stlcDiversity(5, 4), stlcCSIError(6, 2, 10), stlcCSIError(7, 4, 5),
		stlcHighRate(8, 1, 4.2, 7.4), stlcHighRate(9, 2, 4, 2.7), stlcLowRate(10, 1), stlcLowRate(11, 2),
		stblcAverage("15a", 1), stblcLinks("15b", 1), stblcAverage("16a", 2), stblcLinks("16b", 2),
	}
}

// rateOne returns the four schemes of rate 1 that have so many paths.
func rateOne(paths int) (mrc, mrt, stbc, stlc link) {
	return newLink("mrc", 1, paths, codes.BPSK), newLink("mrt", paths, 1, codes.BPSK),
		newLink("alamouti", 2, paths/2, codes.BPSK), newLink("stlc", paths/2, 2, codes.BPSK)
}

func stlcDiversity(number, paths int) Figure {
	f := stlcPaper.figure(number, fmt.Sprintf("BPSK on %d paths", paths), errorRates("BER", 0, 30))
	mrc, mrt, stbc, stlc := rateOne(paths)
	siso := newLink("siso", 1, 1, codes.BPSK)
	f.drawExact(siso.String(), siso.ber, siso.theoryBER)
	for _, k := range []link{mrc, mrt, stbc, stlc} {
		f.drawExact(k.String(), k.ber, k.theoryBER)
		f.claim(order(paths), diversity(k.theoryBER), "diversity order of %v", k)
	}
	f.claim(same, gain(stlc.ber, stbc.ber, 1e-4), "%v over %v at BER 1e-4", stlc, stbc)
	f.claim(about(3), gain(mrc.ber, stbc.ber, 1e-4), "%v over %v at BER 1e-4", mrc, stbc)
	f.claim(about(3), gain(mrt.ber, stlc.ber, 1e-4), "%v over %v at BER 1e-4", mrt, stlc)
	return f
}

func stlcCSIError(number, paths int, snr float64) Figure {
	grid := []float64{1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2, 0.1, 0.3, 1}
	f := stlcPaper.figure(number, fmt.Sprintf("BPSK on %d paths with CSI error, at %g dB", paths, snr),
		axes{x: plot.Axis{Label: "MSE of the CSI", Log: true}, y: plot.Axis{Label: "BER", Log: true}, grid: grid},
		"The paper's text gives no SNR for this figure; the choice is ours.")
	mrc, mrt, stbc, stlc := rateOne(paths)
	for _, k := range []link{mrc, mrt, stbc, stlc} {
		f.draw(k.String(), k.berByMSE(snr))
	}
	analysis := func(_ *Lab, mse float64) Estimate {
		ber, _ := theory.CSIError{Paths: paths, MSE: mse}.ErrorRates(codes.BPSK, linear(snr))
		return certain(ber, formula)
	}
	f.beside("the paper's (27), (31)", analysis, plot.Dotted)
	f.beside("exact", func(_ *Lab, mse float64) Estimate {
		ber, _ := theory.CSIError{Paths: paths, MSE: mse}.PSKErrorRates(codes.BPSK, linear(snr))
		return certain(ber, exactTheory)
	}, plot.Dashed)
	for _, pair := range [][2]link{{stlc, stbc}, {mrt, mrc}} {
		f.claim(agree, largest(spread(pair[0].berByMSE(snr), pair[1].berByMSE(snr)), grid), "widest BER ratio of %v and %v, MSE up to 1", pair[0], pair[1])
	}
	f.claim(agree, largest(spread(stlc.berByMSE(snr), analysis), grid), "widest BER ratio of %v and the paper's analysis, MSE up to 1", stlc)
	f.claim(agree, quotient(at(stlc.berByMSE(snr), 1e-3), at(stlc.theoryBER, snr)), "BER of %v at MSE 1e-3 over that with perfect CSI", stlc)
	return f
}

type mix = [codes.MaxSymbols]codes.Modulation

// table8 has the codes C1 to C7, and their constellations at 3 and 1 bits a slot.
// The paper counts two blocks of C7 as one.
var table8 = []struct {
	name      string
	rx        int
	high, low mix
}{
	{"stlc", 2, mix{codes.PSK8}, mix{codes.BPSK}},
	{"stlc-c2", 3, mix{codes.QAM16}, mix{codes.QPSK, codes.BPSK, codes.BPSK}},
	{"stlc-c3", 3, mix{codes.QAM64}, mix{codes.QPSK}},
	{"stlc-c4", 3, mix{codes.QAM256, codes.QAM256, codes.QAM64}, mix{codes.QAM16, codes.QPSK, codes.BPSK}},
	{"stlc-c5", 4, mix{codes.QAM16}, mix{codes.QPSK, codes.QPSK, codes.BPSK, codes.BPSK, codes.BPSK, codes.BPSK}},
	{"stlc-c6", 4, mix{codes.QAM64, codes.QAM64, codes.QAM64, codes.PSK8}, mix{codes.QAM16, codes.BPSK, codes.BPSK, codes.BPSK}},
	{"stlc-c7", 4, mix{codes.QAM64}, mix{codes.QPSK}},
}

// lineCodes draws C1 to C7, and returns their exact BERs by number.
func lineCodes(number, tx, bits int) (f Figure, c [8]quantity) {
	f = stlcPaper.figure(number, fmt.Sprintf("line codes at %d bit/s/Hz, M = %d", bits, tx), errorRates("BER", 0, 40))
	for i, row := range table8 {
		mods := map[int]mix{3: row.high, 1: row.low}[bits]
		k := newLink(row.name, tx, row.rx, mods[0]).costing(4)
		if mods[1] != 0 {
			k.spec.Mix = mods
		}
		c[i+1] = k.theoryBER
		f.drawExact(fmt.Sprintf("C%d %d×%d", i+1, tx, row.rx), k.ber, k.theoryBER)
		if bits == 3 {
			f.claim(order(tx*row.rx), diversity(k.theoryBER), "diversity order of C%d %d×%d", i+1, tx, row.rx)
		}
	}
	return f, c
}

func stlcHighRate(number, tx int, overC7, overC1 float64) Figure {
	f, c := lineCodes(number, tx, 3)
	if tx == 1 {
		f.claim(order(4), diversity(c[4]), "diversity order of C4 as the text on Fig. 8 lists it")
	}
	f.claim(about(4), gain(c[2], c[3], 1e-5), "C2 over C3 at BER 1e-5")
	f.claim(about(overC7), gain(c[5], c[7], 1e-5), "C5 over C7 at BER 1e-5")
	f.claim(about(overC1), gain(c[5], c[1], 1e-5), "C5 over C1 at BER 1e-5")
	return f
}

func stlcLowRate(number, tx int) Figure {
	f, c := lineCodes(number, tx, 1)
	f.claim(better, gain(c[6], c[5], 1e-5), "C6 over C5 at BER 1e-5")
	return f
}

// A system is a row of Table 9.
type system struct {
	name     string
	up, down link
	order    int // of the two links' mean
}

func (s system) theoryBER() quantity { return average(s.up.theoryBER, s.down.theoryBER) }

func systems(m int, mod codes.Modulation) []system {
	on := func(name string, tx, rx int) link { return newLink(name, tx, rx, mod).costing(8) }
	return []system{
		{"SISO", on("siso", 1, 1), on("mrt", 1, 1), 1},
		{"STBC-BF", on("alamouti", 2, m), on("naive-bf", m, 2), m},
		{"STBLC", on("alamouti", 2, m), on("stlc", m, 2), 2 * m},
	}
}

func stblcAverage(number string, m int) Figure {
	f := stlcPaper.figure(number, fmt.Sprintf("mean of uplink and downlink, M = %d", m), errorRates("BER", 0, 30))
	for _, mod := range []codes.Modulation{codes.BPSK, codes.QPSK} {
		for _, s := range systems(m, mod) {
			f.drawExact(fmt.Sprint(s.name, " ", mod), average(s.up.ber, s.down.ber), s.theoryBER())
		}
	}
	for _, s := range systems(m, codes.BPSK) {
		f.claim(order(s.order), diversity(s.theoryBER()), "diversity order of %s", s.name)
	}
	return f
}

func stblcLinks(number string, m int) Figure {
	f := stlcPaper.figure(number, fmt.Sprintf("each link, M = %d", m), errorRates("BER", 0, 30))
	for _, mod := range []codes.Modulation{codes.BPSK, codes.QPSK} {
		s := systems(m, mod)
		draw := func(way string, k link) { f.drawExact(fmt.Sprint(way, ": ", k, " ", mod), k.ber, k.theoryBER) }
		draw("up", s[0].up)
		draw("down", s[0].down)
		draw("up", s[2].up) // STBC-BF has the same
		draw("down", s[2].down)
		draw("down", s[1].down)
	}
	s := systems(m, codes.QPSK)
	f.claim(order(m), diversity(s[1].down.theoryBER), "diversity order of %v", s[1].down)
	f.claim(same, gain(s[2].down.ber, s[2].up.ber, 1e-3), "STBLC's downlink over its uplink at BER 1e-3, qpsk")
	return f
}
