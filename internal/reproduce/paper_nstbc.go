package reproduce

import (
	"fmt"
	"strconv"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/plot"
	"github.com/stsdr/stsdr/internal/theory"
)

var nstbcPaper = Paper{"nstbc", "N-Ary Alamouti Space-Time Block Coding With and Without Golden Codewords", "10.1109/ACCESS.2023.3334167"}

const (
	plainNSTBC  = "n-stbc"
	goldenNSTBC = "n-stbc-golden"
	exactMLNote = "Golden codewords are detected by exact ml, which the paper's sds-ml approximates."
)

func nstbcFigures() []Figure {
	return []Figure{
		nstbcPlainBound(), nstbcGoldenBound(), nstbcDetectors(3, codes.QAM16), nstbcDetectors(4, codes.QAM64),
		nstbcOrders(5, plainNSTBC), nstbcOrders(6, goldenNSTBC, exactMLNote), nstbcGoldenGain(7, 2), nstbcGoldenGain(8, 4),
	}
}

func nstbc(name string, rx int, mod codes.Modulation, n int) link {
	k := newLink(name, 2, rx, mod)
	k.spec.Variant = strconv.Itoa(n)
	return k
}

// goldenBound is (23).
func goldenBound(mod codes.Modulation, rx int) quantity {
	return func(l *Lab, snr float64) Estimate {
		ber, err := theory.NSTBCGoldenBound(mod, rx, linear(snr))
		if err != nil {
			l.err = err
		}
		return certain(ber, formula)
	}
}

func (f *Figure) drawBound(k link, equation string, bound quantity) {
	name := fmt.Sprint(k.spec.Mod, " N = ", k.spec.Variant)
	f.draw(name, k.ber)
	f.beside(fmt.Sprint(k.spec.Mod, " bound ", equation), bound, plot.Dotted)
	f.claim(about(0), gain(bound, k.ber, quotedRate), "bound %s over %s at BER 2e-5", equation, name)
}

func nstbcPlainBound() Figure {
	f := nstbcPaper.figure(1, "n-stbc 2×2 and its bound", errorRates("BER", 0, 40))
	for _, mod := range goldenMods {
		k := nstbc(plainNSTBC, 2, mod, 16)
		f.drawBound(k, "(20)", k.theoryBER)
	}
	return f
}

func nstbcGoldenBound() Figure {
	f := nstbcPaper.figure(2, "n-stbc-golden 2×2 and its bound", errorRates("BER", 0, 40), exactMLNote,
		"Bound (23) is drawn with the whole pairwise error probability; (24) as printed is half of it.")
	for i, mod := range goldenMods {
		k, bound := nstbc(goldenNSTBC, 2, mod, 8<<i), goldenBound(mod, 2)
		f.drawBound(k, "(23)", bound)
		f.claim(less, at(ratio(bound, k.ber), 14), "(23), said to be a lower bound, over the BER at 14 dB, %v", mod)
	}
	return f
}

func nstbcDetectors(number int, mod codes.Modulation) Figure {
	f := nstbcPaper.figure(number, fmt.Sprint("detectors for N = 16, ", mod), errorRates("BER", 0, 40))
	var gains []measure
	for _, rx := range []int{2, 4} {
		plain, golden := nstbc(plainNSTBC, rx, mod, 16), nstbc(goldenNSTBC, rx, mod, 16)
		sliced, searched := golden.detector("l-ml").costing(4), golden.detector("sds-ml").costing(32)
		f.draw(plain.String(), plain.ber)
		f.draw(fmt.Sprint(golden, " l-ml"), sliced.ber)
		f.draw(fmt.Sprint(golden, " sds-ml"), searched.ber)
		gains = append(gains, gain(searched.ber, sliced.ber, 1e-4))
		f.claim(better, gain(sliced.ber, plain.ber, 1e-4), "%v l-ml over n-stbc at BER 1e-4", golden)
		f.claim(better, gains[len(gains)-1], "sds-ml over l-ml at BER 1e-4, 2×%d", rx)
	}
	f.claim(better, difference(gains[0], gains[1]), "that gain at 2×2 less that at 2×4")
	return f
}

func nstbcOrders(number int, name string, notes ...string) Figure {
	f := nstbcPaper.figure(number, name+" qam16 by order N", errorRates("BER", 0, 40), notes...)
	for _, c := range []struct{ rx, free int }{{2, 4}, {4, 16}} {
		ber := func(n int) quantity { return nstbc(name, c.rx, codes.QAM16, n).ber }
		for _, n := range []int{1, 4, 8, 16, 32} {
			f.draw(fmt.Sprintf("2×%d N = %d", c.rx, n), ber(n))
		}
		f.claim(same, gain(ber(1), ber(c.free), quotedRate), "N = 1 over N = %d at BER 2e-5, 2×%d", c.free, c.rx)
	}
	f.Notes = append(f.Notes, "N = 32 uses the phase multiplier 7, because the paper's Table 3 repeats entries.")
	return f
}

func nstbcGoldenGain(number, rx int) Figure {
	f := nstbcPaper.figure(number, fmt.Sprintf("N = 16 with and without Golden codewords, 2×%d", rx), errorRates("BER", 0, 40), exactMLNote)
	var gains []measure
	for i, mod := range goldenMods {
		plain, golden := nstbc(plainNSTBC, rx, mod, 16), nstbc(goldenNSTBC, rx, mod, 16)
		f.draw(fmt.Sprint(plainNSTBC, " ", mod), plain.ber)
		f.draw(fmt.Sprint(goldenNSTBC, " ", mod), golden.ber)
		gains = append(gains, gain(golden.ber, plain.ber, quotedRate))
		f.claim(atLeast([]float64{0.8, 1.5}[i], "dB"), gains[i], "n-stbc-golden over n-stbc at BER 2e-5, %v", mod)
	}
	f.claim(better, difference(gains[1], gains[0]), "that gain for qam64 less that for qam16")
	f.claim(order(2*rx), diversity(nstbc(plainNSTBC, rx, codes.QAM16, 1).theoryBER), "diversity order of n-stbc, N = 1")
	f.claim(order(4*rx), diversity(goldenBound(codes.QAM16, rx)), "diversity order of n-stbc-golden, N = 1, by its union bound")
	return f
}
