package reproduce

import (
	"fmt"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/plot"
	"github.com/stsdr/stsdr/internal/theory"
)

var dstlcPaper = Paper{"dstlc", "Double Space-Time Line Codes", "10.1109/TVT.2019.2958666"}

func dstlcFigures() []Figure {
	return []Figure{dstlcSINR(), dstlcRate(), dstlcFourBits(), dstlcSixBits(), dstlcEightBits()}
}

// The schemes of Figs. 2 and 3, each on eight paths.
var (
	doubleLine  = decoded(newLink("d-stlc", 2, 4, codes.QPSK))
	lemma1      = scheme{"the paper's (18)", doubleLine.link, theory.DSTLCStreams}
	doubleBlock = decoded(newLink("dsttd", 4, 2, codes.QPSK))
	inversion   = scheme{"precoded SM 2×4", newLink("", 2, 4, 0), theory.PrecodedSMStreams}
	twoOfFour   = scheme{"precoded SM to two antennas", newLink("", 2, 2, 0), theory.PrecodedSMStreams}
	eigenmodes  = scheme{"precoded STBC 4×2", newLink("", 4, 2, 0), theory.PrecodedSTBCStreams}
	lineC5      = decoded(newLink("stlc-c5", 2, 4, codes.QPSK))
	lineC7      = decoded(newLink("stlc-c7", 2, 4, codes.QPSK))
)

func decoded(k link) scheme { return scheme{k.String(), k, nil} }

func eightPaths(number int, title, label string, of func(scheme) quantity) Figure {
	f := dstlcPaper.figure(number, title, bySNR(label, steps(-10, 5, 30)),
		"Precoded SM 2×4 and precoded STBC 4×2 are outside the catalogue: their curves are formulas, averaged over random channels.",
		"A 2×4 channel has no right inverse. We invert its two eigenmodes, or the paths to two of its antennas; the paper says neither.",
		"The other codes' SINRs are measured at their decoders' outputs.")
	f.draw(doubleLine.name, of(doubleLine))
	f.beside(lemma1.name, of(lemma1), plot.Dotted)
	for _, s := range []scheme{doubleBlock, inversion, twoOfFour, eigenmodes, lineC5, lineC7} {
		f.draw(s.name, of(s))
	}
	return f
}

func dstlcSINR() Figure {
	f := eightPaths(2, "SINR on eight paths", "mean SINR (dB)", func(s scheme) quantity { return s.sinr })
	compare := func(expect Expectation, a, b scheme) {
		f.claim(expect, difference(at(a.sinr, 20), at(b.sinr, 20)), "mean SINR of %s over %s at 20 dB", a.name, b.name)
	}
	compare(same, doubleLine, doubleBlock)
	compare(same, doubleLine, lemma1)
	for _, s := range []scheme{eigenmodes, lineC5, lineC7} {
		compare(better, s, doubleLine)
	}
	return f
}

func dstlcRate() Figure {
	f := eightPaths(3, "achievable rate on eight paths", "rate (bit/s/Hz)", func(s scheme) quantity { return s.rate })
	compare := func(expect Expectation, a, b scheme, snr float64) {
		f.claim(expect, at(ratio(a.rate, b.rate), snr), "rate of %s over %s at %g dB", a.name, b.name, snr)
	}
	f.claim(same, difference(snrAtRate(doubleBlock, 10), snrAtRate(doubleLine, 10)), "%s over %s at 10 bit/s/Hz", doubleLine.name, doubleBlock.name)
	for _, s := range []scheme{inversion, twoOfFour, eigenmodes, lineC5} {
		compare(more, doubleLine, s, 30)
	}
	compare(more, inversion, lineC5, 30)
	compare(more, twoOfFour, lineC5, 30)
	compare(more, eigenmodes, doubleLine, -10)
	return f
}

// snrAtRate is where a scheme's rate rises through a level.
func snrAtRate(s scheme, rate float64) measure {
	return snrAt(func(l *Lab, snr float64) Estimate {
		return certain(rate, 0).minus(s.rate(l, snr)).through(linear)
	}, 1)
}

// rivals is a row of Table I. A link without a constellation is not in the row.
type rivals struct{ stlc, stbc, dstlc, sm link }

// tableI draws a row for 4 and 6 transmit antennas.
func tableI(number, bits int, stlc, stbc, dstlc, sm codes.Modulation) (Figure, []rivals) {
	f := dstlcPaper.figure(number, fmt.Sprintf("M×4 at %d bit/s/Hz", bits), errorRates("BER", 0, 50))
	if sm != 0 {
		f.Notes = []string{"precoded-sm inverts each channel at constant power. The paper does not spell out its baseline, which may differ."}
	}
	var rows []rivals
	for _, m := range []int{4, 6} {
		r := rivals{
			newLink("stlc-c7", m, 4, stlc).costing(8), newLink("precoded-stbc", m, 4, stbc).costing(8),
			newLink("d-stlc", m, 4, dstlc).costing(2), newLink("precoded-sm", m, 4, sm).costing(4),
		}
		for _, k := range []link{r.stlc, r.stbc, r.dstlc, r.sm} {
			if k.spec.Mod != 0 {
				f.draw(fmt.Sprint(k, " ", k.spec.Mod), k.ber)
			}
		}
		rows = append(rows, r)
	}
	return f, rows
}

func (f *Figure) claimAlwaysBetter(a, b link) {
	f.claim(less, worstRatio(a.ber, b.ber), "worst BER ratio of %v to %s, from 0 dB up", a, b.spec.Name)
}

func (f *Figure) claimBetter(a, b link) {
	f.claim(better, gain(a.ber, b.ber, 1e-4), "%v over %s at BER 1e-4", a, b.spec.Name)
}

func dstlcFourBits() Figure {
	f, rows := tableI(4, 4, codes.QAM256, codes.QAM16, codes.QPSK, codes.BPSK)
	for _, r := range rows {
		m := r.dstlc.spec.Tx
		dsttd := newLink("dsttd", 4, m, codes.QPSK).costing(2)
		f.claimAlwaysBetter(r.dstlc, r.stlc)
		f.claimBetter(r.dstlc, r.sm)
		f.claim(same, gain(r.dstlc.ber, dsttd.ber, 1e-4), "%v over %v at BER 1e-4", r.dstlc, dsttd)
		f.claim(order(2*m-2), orMore(slope(r.dstlc.ber, 1e-3, 3e-5)), "diversity order of %v; the slope from BER 1e-3 to 3e-5 only bounds it", r.dstlc)
	}
	f.claim(order(2), slope(doubleLine.ber, 1e-3, 3e-5), "diversity order of %s, as the slope from BER 1e-3 to 3e-5", doubleLine.name)
	f.claimBetter(rows[0].stbc, rows[0].dstlc)
	f.claimBetter(rows[1].dstlc, rows[1].stbc)
	return f
}

func dstlcSixBits() Figure {
	f, rows := tableI(5, 6, codes.QAM4096, codes.QAM64, codes.QAM8, 0)
	for _, r := range rows {
		f.claimAlwaysBetter(r.dstlc, r.stbc)
	}
	return f
}

func dstlcEightBits() Figure {
	f, rows := tableI(6, 8, 0, codes.QAM256, codes.QAM16, codes.QPSK)
	for i, r := range rows {
		f.claimAlwaysBetter(r.dstlc, r.stbc)
		crossover := near([]float64{7.5, 12.5}[i], crossoverTolerance, "dB")
		f.claim(crossover, snrAt(ratio(r.dstlc.ber, r.sm.ber), 1), "SNR above which %v beats precoded-sm", r.dstlc)
		f.claim(crossover, snrAt(ratio(r.dstlc.ber, r.sm.regularisedBER), 1), "SNR above which %v beats SM with an MMSE precoder", r.dstlc)
	}
	return f
}
