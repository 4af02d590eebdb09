package main

import (
	"cmp"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/frontend"
	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/frontend/loopback"
	"github.com/stsdr/stsdr/internal/safefile"
	"github.com/stsdr/stsdr/internal/simlink"
	"github.com/stsdr/stsdr/internal/transfer"
	"github.com/stsdr/stsdr/internal/units"
)

type channelFlags struct {
	recording recordingFlags
	air       airFlags
	tx, rx    int
	reverse   bool
	txLevel   float64
	array     string
}

func channelCommand() *cobra.Command {
	var f channelFlags
	cmd := newCommand("channel", "Pass a recording through the simulated air", `  stsdr channel --in sent.sigmf-meta --out heard.sigmf-meta --rx 2 --snr 20
  stsdr channel --in sounding.sigmf-meta --out uplink.sigmf-meta --rx 1 --reverse`, f.run)
	cmd.Long = `Pass a recording through the simulated air, from node A to node B. One --seed is
one room and one pair of radios, and --reverse is the way back.
` + formatsHelp
	flags := cmd.Flags()
	f.recording.registerIn(flags)
	f.recording.registerOut(flags)
	flags.IntVar(&f.rx, "rx", 0, "receive antennas (default: one for each --out)")
	flags.IntVar(&f.tx, "tx", 0, "antennas interleaved in a raw input (default: one for each --in), or the sender's switch ports")
	flags.BoolVar(&f.reverse, "reverse", false, "send from node B to node A")
	flags.Float64Var(&f.txLevel, "tx-level", 0, "the input's level on each antenna in dBFS, to which --snr refers (default: that of tx, -14)")
	registerArray(flags, &f.array, "radios")
	f.recording.register(flags)
	f.recording.registerCapture(flags, true)
	f.air.register(flags, 30)
	return cmd
}

func (f *channelFlags) run(j job) error {
	j.yieldStdout(f.recording.out...)
	if err := safefile.CheckDistinct(iqfile.Files(f.recording.in), iqfile.Files(f.recording.out)); err != nil {
		return usage(err)
	}
	array, err := baseband.ParseArray(f.array)
	if err != nil {
		return usage(err)
	}
	in, outFormat, err := f.recording.openForCopy(j, array.Chains(f.tx))
	if err != nil {
		return err
	}
	defer func() { _ = in.Close() }()
	if in.Info().Real {
		return usagef("%s holds real samples, and the simulated air takes IQ: take it off its carrier with stsdr convert, "+
			"and put the result back with convert --passband FC", f.recording.in[0])
	}
	in.DoubtAntennas()
	signal, err := in.Signal(watch(j, in, noStatus))
	if err != nil {
		return err
	}
	config, err := f.config(j, signal.Format(), array)
	if err != nil {
		return err
	}
	air, err := loopback.New(config)
	if err != nil {
		return usage(err)
	}
	from, to, direction := air.A(), air.B(), "downlink"
	if f.reverse {
		from, to, direction = to, from, "uplink"
	}
	what := fmt.Sprintf("simulated %s: %s channel, %s radios, SNR %g dB, seed %d", direction, f.air.channel, f.air.radio, config.SNR, config.Seed)
	settings := settingsOf(f.recording.flags)
	in.Inherit(settings)
	out, err := f.recording.create(to.Format(), iqfile.Options{Format: outFormat, Description: "stsdr " + what, Settings: settings}, false)
	if err != nil {
		return err
	}
	defer out.File.Abort()

	input := &transfer.LevelMeter{Source: signal}
	samples, err := out.Fill(loopback.Pipe(input, from, to))
	if err != nil {
		return err
	}
	warnOfMisreading(j, in, "tx")
	if off := transfer.DB(input.Level() / config.Level); math.Abs(off) > 1 {
		j.warnf("the input's level is %.1f dBFS, so the SNR is %.1f dB; see --tx-level", transfer.DB(input.Level()), config.SNR+off)
	}
	if j.json {
		j.object(struct {
			Type     string `json:"type"`
			Antennas int    `json:"antennas"`
			Samples  int64  `json:"samples"`
			Clipped  int64  `json:"clipped"`
		}{"summary", to.Format().Antennas, samples, out.File.Clipped()})
		return nil
	}
	j.printf("%s: %s on %s\n", what, units.FormatSI(float64(samples)/config.Rate, "s"), plural(to.Format().Antennas, "antenna"))
	return nil
}

func (f *channelFlags) config(j job, in frontend.Format, array baseband.Array) (loopback.Config, error) {
	c, err := f.air.config(j, in.Rate, cmp.Or(in.Freq, float64(f.recording.freq)))
	a, b := max(in.Antennas, f.tx), max(1, len(f.recording.out))
	if override(j, "rx", &b, f.rx); f.reverse {
		a, b = b, a
	}
	simlink.SetArray(&c, array, a, b)
	override(j, "tx-level", &c.Level, math.Pow(10, f.txLevel/10))
	return c, cmp.Or(err, usage(array.Check(a, b)))
}
