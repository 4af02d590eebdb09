package reproduce

import (
	"fmt"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/plot"
)

var rgcPaper = Paper{"rgc", "Rotated Golden Codewords Based STLC Systems", "10.1109/ACCESS.2022.3176823"}

// quotedRate is the error rate at which the three papers by Xu and Pillay compare.
const quotedRate = 2e-5

func rgcFigures() []Figure {
	return []Figure{
		rgcComplexity(1, codes.QAM16), rgcComplexity(2, codes.QAM64), rgcErrors(3, codes.QAM16), rgcErrors(4, codes.QAM64),
		rgcAgainstSTLC(5, codes.QAM16), rgcAgainstSTLC(6, codes.QAM64),
	}
}

func rgc(tx int, mod codes.Modulation, detector string) link {
	return newLink("rgc-stlc", tx, 4, mod).detector(detector)
}

func rgcComplexity(number int, mod codes.Modulation) Figure {
	const symbols = 4
	f := rgcPaper.figure(number, fmt.Sprint("detector complexity, ", mod), bySNR("metrics per symbol", steps(0, 4, 40)))
	full, one, two := rgc(1, mod, "iqml").metrics(symbols), rgc(1, mod, "rc-iqml").metrics(symbols), rgc(2, mod, "rc-iqml").metrics(symbols)
	f.draw("iqml", full)
	f.draw("rc-iqml 1×4", one)
	f.draw("rc-iqml 2×4", two)
	f.claim(near(float64(len(mod.Points())), 0, ""), largest(full, f.axes.grid), "metrics per symbol of iqml")
	f.claim(less, quotient(at(one, 28), at(one, 16)), "metrics of rc-iqml 1×4 at 28 dB over those at 16 dB")
	f.claim(less, at(ratio(two, one), 24), "metrics of rc-iqml 2×4 over 1×4 at 24 dB")
	return f
}

func rgcErrors(number int, mod codes.Modulation) Figure {
	f := rgcPaper.figure(number, fmt.Sprint("rgc-stlc and its union bound, ", mod), errorRates("SER", 0, 50),
		"The bound is integrated from (36), because (33) lacks its sum over wrong codewords.",
		"rc-iqml fixes a symbol only if the linear decision agrees too, which is our reading of Algorithm 1.")
	f.claim(atLeast(7, "dB"), gain(rgc(2, mod, "iqml").ser, rgc(1, mod, "iqml").ser, quotedRate), "2×4 over 1×4 at SER 2e-5")
	for _, tx := range []int{1, 2} {
		full, reduced := rgc(tx, mod, "iqml"), rgc(tx, mod, "rc-iqml")
		f.draw(fmt.Sprintf("%d×4 iqml", tx), full.ser)
		f.beside(fmt.Sprintf("%d×4 bound", tx), full.theorySER, plot.Dotted)
		f.draw(fmt.Sprintf("%d×4 rc-iqml", tx), reduced.ser)
		f.claim(same, gain(full.ser, reduced.ser, quotedRate), "iqml over rc-iqml at SER 2e-5, %d×4", tx)
		f.claim(about(0), gain(full.ser, full.theorySER, quotedRate), "iqml over the bound at SER 2e-5, %d×4", tx)
	}
	return f
}

func rgcAgainstSTLC(number int, mod codes.Modulation) Figure {
	f := rgcPaper.figure(number, fmt.Sprint("rgc-stlc against stlc, ", mod), errorRates("SER", 0, 50))
	for i, expect := range []Expectation{atLeast(7, "dB"), about(3)} {
		plain, rotated := newLink("stlc", i+1, 2, mod), rgc(i+1, mod, "iqml")
		f.drawExact(plain.String(), plain.ser, plain.theorySER)
		f.draw(rotated.String(), rotated.ser)
		f.claim(expect, gain(rotated.ser, plain.theorySER, quotedRate), "%v over %v at SER 2e-5", rotated, plain)
	}
	f.claim(order(0), difference(diversity(rgc(1, mod, "iqml").theorySER), diversity(newLink("stlc", 2, 2, mod).theorySER)),
		"diversity order of rgc-stlc 1×4, by its bound, less that of stlc 2×2")
	return f
}
