package golden

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/property"
)

// drawTrial runs blocks over ordinary, nearly singular and singular channels.
func drawTrial(t *rapid.T, mod codes.Modulation, blocks int, hard bool) (r *trial, noise float64) {
	spec := codes.Spec{Rx: rapid.IntRange(2, 3).Draw(t, "rx"), Mod: mod, FastFading: rapid.Bool().Draw(t, "fast"), Hard: hard}
	r = newTrial(family[rapid.IntRange(0, 2).Draw(t, "code")], spec, blocks, rapid.Uint64().Draw(t, "seed"))
	if rapid.Bool().Draw(t, "correlated") {
		r.correlate(rapid.SampledFrom([]complex64{1, 0, 1i, 0.3 - 0.8i}).Draw(t, "factor"),
			rapid.SampledFrom([]float64{0, 1e-12, 1e-6, 1e-2}).Draw(t, "rest"))
	}
	noise = rapid.SampledFrom([]float64{0.1, 0.01, 1, 1e-4, 100}).Draw(t, "noise")
	r.run(noise)
	return r, noise
}

// bruteForce returns the metric of every label.
func (t *trial) bruteForce(block int) []float64 {
	y, columns := t.model(block)
	all := make([]float64, 1<<(4*t.spec.Mod.Bits()))
	for label := range all {
		all[label] = metric(y, &columns, t.symbols(label))
	}
	return all
}

// ties reports whether two metrics agree to the rounding of float32 samples.
func ties(a, b float64) bool { return math.Abs(a-b) <= 2e-6*(b+math.Sqrt(b))+1e-11 }

func TestMLIsBruteForce(t *testing.T) {
	for mod, blocks := range map[codes.Modulation]int{codes.QPSK: 20, codes.QAM16: 2} {
		property.Check(t, func(t *rapid.T) {
			r, _ := drawTrial(t, mod, blocks, rapid.Bool().Draw(t, "hard"))
			for block := range blocks {
				all := r.bruteForce(block)
				if got, want := all[r.decided(block)], slices.Min(all); !ties(got, want) {
					t.Fatalf("block %d: metric %g, but %g is possible", block, got, want)
				}
			}
		})
	}
}

// 16QAM never needs to recentre, and larger constellations are beyond brute force:
// here the search is held against itself without that step.
func TestRecentringKeepsTheAnswer(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		r, _ := drawTrial(t, codes.QAM64, 6, true)
		d := r.decoder.(*decoder)
		for block := range r.blocks {
			var z, x point
			for s := range 4 {
				z.setSymbol(s, complex128(d.rows.z()[s*r.blocks+block]))
			}
			d.sphere.start(&d.factors[block], &z, &x)
			d.sphere.sure = 0
			d.sphere.search(math.Inf(1), math.MaxInt)
			var plain [4]complex128
			for s := range plain {
				plain[s] = scale(d.sphere.best.symbol(s), d.unit)
			}
			y, columns := r.model(block)
			if got, want := metric(y, &columns, r.symbols(r.decided(block))), metric(y, &columns, plain); !ties(got, want) {
				t.Fatalf("block %d: metric %g, want %g", block, got, want)
			}
		}
	})
}

func TestSureIsWithinHalfTheLeastDistance(t *testing.T) {
	for _, d := range family {
		for _, fast := range []bool{false, true} {
			r := newTrial(d, codes.Spec{Mod: codes.QPSK, FastFading: fast}, 100, 5)
			r.run(0)
			for block, f := range r.decoder.(*decoder).factors {
				y, columns := r.model(block)
				clear(y)
				for code := 1; code < 6561; code++ {
					if distance := 2 * metric(y, &columns, difference(code)); distance < 4*f.sure*(1-1e-6) {
						t.Fatalf("%s: points %g apart, but sure below %g", d.Name, distance, f.sure)
					}
				}
			}
		}
	}
}

func TestRatiosAreClippedMaxLog(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		r, noise := drawTrial(t, rapid.SampledFrom([]codes.Modulation{codes.QPSK, codes.QAM16}).Draw(t, "mod"), 1, false)
		all := r.bruteForce(0)
		for b, got := range r.llr {
			least := [2]float64{math.Inf(1), math.Inf(1)}
			for label, m := range all {
				if bit := label >> (len(r.llr) - 1 - b) & 1; m < least[bit] {
					least[bit] = m
				}
			}
			if want := max(-maxRatio, min((least[1]-least[0])/noise, maxRatio)); math.Abs(float64(got)-want) > 0.01 {
				t.Fatalf("bit %d: %g, want %g", b, got, want)
			}
		}
	})
}

// algorithm1 follows the paper line by line, and returns the least metric and the count.
func (t *trial) algorithm1(block int, sets [4][]complex128) (least float64, count int) {
	y, c := t.model(block)
	dot := func(a, b []complex128) (sum complex128) {
		for i := range a {
			sum += cmplx.Conj(a[i]) * b[i]
		}
		return sum
	}
	least = math.Inf(1)
	for a := range 2 {
		b, p, q := a+2, 1-a, 3-a
		aa, ab, bb := dot(c[a], c[a]), dot(c[a], c[b]), dot(c[b], c[b])
		det := aa*bb - ab*cmplx.Conj(ab)
		var x [4]complex128
		for _, x[p] = range sets[p] {
			for _, x[q] = range sets[q] {
				matched := func(s int) complex128 { return dot(c[s], y) - dot(c[s], c[p])*x[p] - dot(c[s], c[q])*x[q] }
				x[a], x[b] = t.nearest((bb*matched(a)-ab*matched(b))/det), t.nearest((aa*matched(b)-cmplx.Conj(ab)*matched(a))/det)
				least, count = min(least, metric(y, &c, x)), count+1
			}
		}
	}
	return least, count
}

// oneSlot is the threshold detector as a search for the nearest super-symbol.
func (t *trial) oneSlot(estimate [4]complex128, slot int) (x [4]complex128) {
	for pair := range 2 {
		least, u := math.Inf(1), codeword(t.spec.Name, estimate)[slot][slot^pair]
		for _, a := range t.points {
			for _, b := range t.points {
				p, q := complex128(a), complex128(b)
				if miss := power(u - codeword(t.spec.Name, [4]complex128{p, q, p, q})[slot][slot^pair]); miss < least {
					least, x[2*pair], x[2*pair+1] = miss, p, q
				}
			}
		}
	}
	return x
}

// subset is Definition 1 and Algorithm 2 for 16QAM on three antennas.
func (t *trial) subset(estimate, first, second complex128) (set []complex128) {
	centre := t.nearest(estimate)
	for _, p := range t.points {
		if t.spec.Detector == "fe-ml" || 10*power(complex128(p)-centre) < 16.01 {
			set = append(set, complex128(p))
		}
	}
	slices.SortFunc(set, func(a, b complex128) int { return int(math.Copysign(1, power(a-estimate)-power(b-estimate))) })
	switch {
	case t.spec.Detector != "fe-ml-asds":
		return set
	case first != second:
		return set[:min(7, len(set))]
	case first != centre:
		return set[:3]
	}
	return set[:1]
}

func TestReducedDetectorsFollowThePaper(t *testing.T) {
	for _, d := range family {
		for k, detector := range d.Detectors[1:] {
			r := newTrial(d, codes.Spec{Rx: 3, Mod: codes.QAM16, Detector: detector, FastFading: k%2 == 0}, 64, 2)
			r.run(0.05)
			total := 0
			for block := range r.blocks {
				y, columns := r.model(block)
				var estimate, sliced [4]complex128
				for s := range estimate {
					estimate[s] = complex128(r.estimates[s*r.blocks+block])
					sliced[s] = r.nearest(estimate[s])
				}
				first, second := r.oneSlot(estimate, 0), r.oneSlot(estimate, 1)
				var sets [4][]complex128
				for s := range sets {
					sets[s] = r.subset(estimate[s], first[s], second[s])
				}
				want, count := r.algorithm1(block, sets)
				switch detector {
				case "qr":
					want, count = metric(y, &columns, sliced), 0
				case "tsd":
					want, count = metric(y, &columns, first), 0
				}
				total += count
				if got := metric(y, &columns, r.symbols(r.decided(block))); !ties(got, want) {
					t.Fatalf("%s %s, block %d: metric %g, want %g", d.Name, detector, block, got, want)
				}
			}
			if got := r.metrics() * float64(r.blocks); got != float64(total) {
				t.Errorf("%s %s: %g metrics, want %d", d.Name, detector, got, total)
			}
		}
	}
}

func TestLowSNRNeedsFewMetrics(t *testing.T) {
	r := newTrial(RGoldenJ, codes.Spec{Mod: codes.QAM4096, Hard: true}, 50, 3)
	r.run(1000)
	if r.metrics() > 4096 {
		t.Errorf("%g metrics a block", r.metrics())
	}
}

func TestJunkGivesFiniteOutput(t *testing.T) {
	nan, inf := float32(math.NaN()), float32(math.Inf(1))
	junk := []float32{nan, inf, 3e38, 1e11, -1e-9, 1e-30, 0, 1}
	for _, detector := range RGoldenJ.Detectors {
		for _, noise := range junk {
			r := newTrial(RGoldenJ, codes.Spec{Mod: codes.QAM64, Detector: detector}, 32, 4)
			r.send(0.1)
			for _, data := range [][]complex64{r.h.Data, r.rx.Data} {
				for range 40 {
					data[r.IntN(len(data))] = complex(junk[r.IntN(len(junk))], 0)
				}
			}
			r.decoder.SetChannel(r.h, noise)
			r.decoder.Decode(r.llr, r.estimates, r.rx)
			if slices.ContainsFunc(r.llr, func(v float32) bool { return v*0 != 0 }) ||
				slices.ContainsFunc(r.estimates, func(v complex64) bool { return v*0 != 0 }) {
				t.Errorf("%s with noise %g: output is not finite", detector, noise)
			}
		}
	}
}
