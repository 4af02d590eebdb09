package reproduce

import (
	"fmt"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/plot"
)

var rgoldenPaper = Paper{"rgolden", "An Alternative Encoding of the Golden Code and Its Low Complexity Detection", "10.1109/ACCESS.2022.3159682"}

const fastFadingNote = "The channel is drawn anew in each slot, as in the paper."

func rgoldenFigures() []Figure {
	return []Figure{
		rgoldenComplexity(3, 3, reduction{codes.QAM16, 22.5, 68.7}, reduction{codes.QAM64, 28.5, 78.6}),
		rgoldenComplexity(4, 4, reduction{codes.QAM16, 19.5, 67.8}, reduction{codes.QAM64, 25.5, 63.5}),
		rgoldenThreeAntennas(), rgoldenFourAntennas(),
	}
}

func fastGolden(name string, rx int, mod codes.Modulation, detector string) link {
	k := newLink(name, 2, rx, mod).detector(detector).costing(2)
	k.spec.FastFading = true
	return k
}

// A reduction is a value of (30) that the paper quotes.
type reduction struct {
	mod          codes.Modulation
	snr, percent float64
}

func rgoldenComplexity(number, rx int, quoted ...reduction) Figure {
	const searches = 2
	f := rgoldenPaper.figure(number, fmt.Sprintf("detector complexity, r-golden 2×%d", rx), bySNR("metrics per search", steps(0, 3, 33)),
		fastFadingNote, "A block takes two searches, (26) and (27); the figure counts one.")
	f.axes.y.Log = true
	for _, r := range quoted {
		fixed := fastGolden("r-golden", rx, r.mod, "fe-ml-sds").metrics(searches)
		adaptive := fastGolden("r-golden", rx, r.mod, "fe-ml-asds").metrics(searches)
		f.draw(fmt.Sprint(r.mod, " fe-ml-sds"), fixed)
		f.draw(fmt.Sprint(r.mod, " fe-ml-asds"), adaptive)
		f.claim(near(r.percent, percentTolerance, "%"), saving(adaptive, fixed, r.snr), "metrics that fe-ml-asds saves at %g dB, %v", r.snr, r.mod)
		if rx == 3 {
			f.claim(atLeast(68, "%"), saving(adaptive, fixed, 33), "metrics that fe-ml-asds saves at 33 dB, %v", r.mod)
		}
		f.claim(agree, at(spread(fixed, func(l *Lab, _ float64) Estimate { return fixed(l, 12) }), 30), "ratio of fe-ml-sds's metrics at 12 and 30 dB, %v", r.mod)
		f.claim(agree, at(adaptive, 80), "metrics of fe-ml-asds at 80 dB over τ1² = 1, %v", r.mod)
	}
	return f
}

var goldenMods = []codes.Modulation{codes.QAM16, codes.QAM64}

func rgoldenErrors(number, rx int) Figure {
	f := rgoldenPaper.figure(number, fmt.Sprintf("golden and r-golden 2×%d", rx), errorRates("BER", 0, 40), fastFadingNote)
	for _, mod := range goldenMods {
		original, fixed := fastGolden("golden", rx, mod, "fe-ml-sds"), fastGolden("r-golden", rx, mod, "fe-ml-sds")
		adaptive := fixed.detector("fe-ml-asds")
		f.draw(fmt.Sprint("golden ", mod, " fe-ml-sds"), original.ber)
		f.draw(fmt.Sprint("r-golden ", mod, " fe-ml-sds"), fixed.ber)
		f.beside(fmt.Sprint(mod, " bound (14)"), fixed.theoryBER, plot.Dotted)
		f.draw(fmt.Sprint("r-golden ", mod, " fe-ml-asds"), adaptive.ber)
		f.claim(same, gain(original.ber, fixed.ber, 1e-4), "golden over r-golden at BER 1e-4, %v", mod)
		if rx == 3 {
			f.claim(same, gain(fixed.ber, adaptive.ber, quotedRate), "fe-ml-sds over fe-ml-asds at BER 2e-5, %v", mod)
		}
	}
	return f
}

func rgoldenThreeAntennas() Figure {
	f := rgoldenErrors(5, 3)
	still := func(name string) quantity { return newLink(name, 2, 2, codes.QPSK).costing(2).ber }
	f.claim(same, gain(still("golden"), still("r-golden"), 1e-4), "golden over r-golden at BER 1e-4, 2×2 qpsk, in block fading (not the paper's model)")
	return f
}

func rgoldenFourAntennas() Figure {
	f := rgoldenErrors(6, 4)
	for _, mod := range goldenMods {
		gap := func(rx int) measure {
			k := fastGolden("r-golden", rx, mod, "fe-ml-sds")
			return gain(k.theoryBER, k.ber, 1e-4)
		}
		f.claim(better, difference(gap(3), gap(4)), "gap to the bound at BER 1e-4, 2×3 less 2×4, %v", mod)
	}
	return f
}
