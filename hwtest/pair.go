package hwtest

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/estimation"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/hackrf"
	"github.com/stsdr/stsdr/internal/ofdm"
	"github.com/stsdr/stsdr/internal/units"
)

const (
	rounds   = 3
	toneTime = 24 * time.Millisecond

	loudestSignal = -9  // dBFS
	leastSNR      = 15  // dB
	largestPPM    = 50  // two crystals may be 40 apart
	steadyPhase   = 20  // degrees
	worstMisfit   = -15 // dB
)

// A tally gathers the rounds of one direction.
type tally struct {
	level, snr, cfo []float64
	jumps, wanders  []float64
	csi             baseband.CSI // the latest
}

func (t *tally) add(before, after *sighting) {
	for _, s := range []*sighting{before, after} {
		t.level, t.snr, t.cfo = append(t.level, s.level), append(t.snr, s.snr), append(t.cfo, s.cfo)
	}
	early, late := before.carrier(), after.carrier()
	t.jumps, t.wanders = append(t.jumps, jump(early, late)), append(t.wanders, early.wander(), late.wander())
	t.csi = after.csi
}

// withPair opens two radios for the time of a call.
func (b *bench) withPair(ends [2]*unit, plan frontend.Switch, use func(ways [2]*way) error) (err error) {
	var radios [2]*hackrf.Radio
	for i, plan := range []frontend.Switch{plan, {}} {
		if radios[i], err = b.open(ends[i], plan); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, radios[i].Close()) }()
	}
	return use([2]*way{
		{speaker: radios[0], tape: recorder{Source: radios[1]}},
		{speaker: radios[1], tape: recorder{Source: radios[0]}},
	})
}

func arrow(from, to *unit) string { return from.name + "→" + to.name }

func (b *bench) checkPair(first, second *unit) {
	ends, both := [2]*unit{first, second}, first.name+"↔"+second.name
	err := b.withPair(ends, frontend.Switch{}, func(ways [2]*way) error {
		if err := b.checkAir(ends, ways, both); err != nil {
			return err
		}
		b.checkTurnarounds(ends, ways)
		return nil
	})
	if !b.completed("signal", both, err) {
		return
	}
	if !first.OperaCake && !second.OperaCake {
		b.skip("switch alignment", both, "there is no Opera Cake")
	}
	for i, u := range ends {
		if u.OperaCake {
			b.completed("switch alignment", u.name, b.checkSwitch(u, ends[1-i]))
		}
	}
}

// checkAir has two radios take turns.
func (b *bench) checkAir(ends [2]*unit, ways [2]*way, both string) error {
	var tallies [2]tally
	var misfits []float64
	tone, calibrator := tones(2, samplesIn(toneTime, ways[0].speaker)), estimation.NewCalibrator(ofdm.DataCarriers())
	for range rounds {
		for i, w := range ways {
			seen, err := w.exchange(2, tone)
			if err != nil {
				return fmt.Errorf("%s: %w", arrow(ends[i], ends[1-i]), err)
			}
			tallies[i].add(seen[0], seen[1])
		}
		misfits = append(misfits, calibrator.Fit(make([]estimation.Chain, 1), tallies[0].csi.H, tallies[1].csi.H))
	}
	for i, t := range tallies {
		b.judgeSignal(ends[i], ends[1-i], t)
	}
	b.judgeOffset(arrow(ends[0], ends[1]), (median(tallies[0].cfo)-median(tallies[1].cfo))/2, ways[0].speaker.Format())
	for i, t := range tallies {
		b.judgePhase(ends[i], t)
	}
	misfit := decibels(median(misfits))
	b.judge(Result{
		Check: "reciprocity", Radio: both, Value: misfit, Unit: "dB",
		Finding: fmt.Sprintf("the two directions differ by %.1f dB, apart from gain, phase and delay", misfit),
		Advice:  unless(misfit <= worstMisfit, "keep the room still and raise the SNR, or else use --csi feedback"),
	})
	return nil
}

func (b *bench) judgeSignal(from, to *unit, t tally) {
	to.heard = append(to.heard, median(t.level))
	level, snr := decibels(median(t.level)), decibels(median(t.snr))
	advice := unless(snr >= leastSNR, "use the suggested gains, or bring the antennas closer")
	if level > loudestSignal {
		advice = "the receiver clips: use the suggested gains, or an attenuator"
	}
	b.judge(Result{
		Check: "signal", Radio: arrow(from, to), Value: level, Unit: "dBFS",
		Finding: fmt.Sprintf("%.1f dBFS, SNR %.1f dB", level, snr), Advice: advice,
	})
}

// judgeOffset takes the carrier offset in cycles per sample.
func (b *bench) judgeOffset(name string, cfo float64, f frontend.Format) {
	ppm := 1e6 * cfo * f.Rate / f.Freq
	advice := unless(math.Abs(cfo)*ofdm.Size < ofdm.Inner, "raise --rate, lower --freq, or wire one radio's CLKOUT to the other's CLKIN")
	if math.Abs(ppm) > largestPPM {
		advice = "a crystal is out of tolerance: fit a TCXO, or feed CLKIN with 10 MHz"
	}
	b.judge(Result{
		Check: "frequency error", Radio: name, Value: ppm, Unit: "ppm",
		Finding: fmt.Sprintf("%+.2f ppm (%s)", ppm, units.FormatSI(cfo*f.Rate, "Hz")), Advice: advice,
	})
}

// judgePhase demands a steady phase only within a stream. That a restart loses
// it is normal, and the link allows for it.
func (b *bench) judgePhase(u *unit, t tally) {
	jump, wander := slices.Max(t.jumps), median(t.wanders)
	across := "holds to"
	if jump > steadyPhase {
		across = "as usual jumps by up to"
	}
	b.judge(Result{
		Check: "phase", Radio: u.name, Value: jump, Unit: "degrees",
		Finding: fmt.Sprintf("steady to %.1f° within a stream, and %s %.0f° at a restart", wander, across, jump),
		Advice:  unless(wander <= steadyPhase, "let the radios warm up, keep the room still, or wire one radio's CLKOUT to the other's CLKIN"),
	})
}
