package loopback

import "github.com/stsdr/stsdr/internal/airmodel"

// What a draw is for. Each thing has a random stream of its own, so that one seed
// is one room and one pair of radios whatever else is simulated.
const (
	forCrystal = iota
	forChain
	forPath
	forBurst
)

// hardware is the fixed flaws of one node.
type hardware struct {
	carrier float64 // offset, cycles per sample
	clock   float64 // offset of the sample clock: 1e-6 is 1 ppm
	tx, rx  []airmodel.Chain
}

func newHardware(c *Config, node, antennas int) hardware {
	var d airmodel.Dice
	r := &c.Radio
	d.Seed(c.Seed, forCrystal, node)
	h := hardware{clock: d.Within(r.Crystal) * 1e-6}
	h.carrier = h.clock * c.Freq / c.Rate
	half := 0.5 - float64(node) // each node takes half of a given offset
	if r.CFO != nil {
		h.carrier = half * *r.CFO / c.Rate
	}
	if r.SCO != nil {
		h.clock = half * *r.SCO * 1e-6
	}
	flaws := airmodel.ChainFlaws{Gain: r.ChainGain, Phase: r.ChainPhase, Delay: r.ChainDelay, IQGain: r.IQGain, IQPhase: r.IQPhase, DC: r.DC}
	for antenna := range antennas {
		d.Seed(c.Seed, forChain, node, antenna)
		h.tx, h.rx = append(h.tx, flaws.Draw(&d)), append(h.rx, flaws.Draw(&d))
	}
	return h
}
