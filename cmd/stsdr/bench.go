package main

import (
	"fmt"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/internal/bench"
	"github.com/stsdr/stsdr/internal/monitor"
	"github.com/stsdr/stsdr/internal/units"
	"github.com/stsdr/stsdr/internal/vec"
)

type benchFlags struct {
	frameFlags
	monitor    monitorFlags
	snr        float64
	rate       units.Hz
	each, soak time.Duration
	turns      int
}

func benchCommand() *cobra.Command {
	f := benchFlags{rate: 20e6}
	cmd := newCommand("bench", "Measure what this machine sustains", `  stsdr bench
  stsdr bench --code r-golden-j --mod qam64 --fec none
  stsdr bench --soak 10m --monitor :8080
  stsdr bench --latency 2000`, f.run)
	cmd.Long = `Measure the sample rate, on each antenna, at which one core receives and transmits
each code: between 8-bit samples and payload, in CPU time, on the indoor channel.
--soak and --latency test one code, by default stlc, against the wall's clock.`
	flags := cmd.Flags()
	f.codeFlags.register(flags, "", "qam16")
	registerDetector(flags, &f.detector)
	flags.StringVar(&f.fec, "fec", "1/2", "rate of the convolutional code: none, 1/2, 2/3 or 3/4")
	flags.Float64Var(&f.snr, "snr", 30, "dB; the searching detectors are slower where it is low")
	flags.DurationVar(&f.each, "time", 150*time.Millisecond, "CPU time for each measurement")
	flags.DurationVar(&f.soak, "soak", 0, "receive a signal that arrives in real time, for so long")
	flags.IntVar(&f.turns, "latency", 0, "time node A's answer to so many uplink turns")
	flags.Var(&f.rate, "rate", "sample rate of --soak and --latency")
	f.monitor.register(flags)
	f.arrayName = "radios"
	return cmd
}

func (f *benchFlags) signal(j job, name string) (bench.Signal, error) {
	f.name = name
	code, fec, _, err := f.frame(j)
	if err != nil {
		return bench.Signal{}, err
	}
	return bench.Signal{Code: code.Spec(), FEC: fec, SNR: f.snr, Rooms: 8}, nil
}

func (f *benchFlags) run(j job) error {
	switch {
	case f.each <= 0 || f.soak < 0 || f.turns < 0 || f.rate < 1e5 || f.rate > 1e10 || !(f.snr >= 0 && f.snr <= 100):
		return usagef("--time, --soak and --latency must be above 0, --rate from 100k to 10G, and --snr from 0 to 100")
	case j.given("monitor") && f.soak == 0:
		return usagef("--monitor needs --soak")
	case f.soak == 0 && f.turns == 0:
		return f.throughput(j)
	}
	if f.name == "" {
		f.name = "stlc"
	}
	signal, err := f.signal(j, f.name)
	if err == nil && f.turns > 0 {
		err = f.latency(j, signal)
	}
	if err == nil && f.soak > 0 {
		err = f.endurance(j, signal)
	}
	return err
}

func (f *benchFlags) throughput(j job) error {
	names := []string{f.name}
	if f.name == "" {
		names = nil
		for _, d := range catalog.All() {
			names = append(names, d.Name)
		}
	}
	rows := [][]string{{"code", "detector", "receive", "transmit", "good frames"}}
	for i, name := range names {
		if j.progressDue() {
			j.progress(float64(i), float64(len(names)), name)
		}
		signal, err := f.signal(j, name)
		if err != nil && len(names) > 1 && (len(rows) > 1 || i+1 < len(names)) {
			continue // the flags do not suit this code
		} else if err != nil {
			return err
		}
		r, err := bench.Measure(j, signal, f.each)
		if err != nil {
			return err
		}
		if spec := signal.Code; j.json {
			j.object(map[string]any{
				"type": "throughput", "code": spec.Name, "tx": spec.Tx, "rx": spec.Rx, "mod": spec.ModName(), "fec": signal.FEC.String(),
				"detector": spec.Detector, "kernels": vec.Level(), "rx_sps": number(r.Receive), "tx_sps": number(r.Transmit), "frames": r.Frames, "frames_ok": r.Good,
			})
		}
		rows = append(rows, []string{
			signal.Code.String(), signal.Code.Detector, units.FormatSI(r.Receive, "sample/s"), units.FormatSI(r.Transmit, "sample/s"), fmt.Sprintf("%d/%d", r.Good, r.Frames),
		})
	}
	if !j.json {
		j.printf("One core of %s/%s with the %s kernels, FEC %s, SNR %g dB\n\n", runtime.GOOS, runtime.GOARCH, vec.Level(), f.fec, f.snr)
		j.table(rows)
	}
	return nil
}

func (f *benchFlags) latency(j job, signal bench.Signal) error {
	times, err := bench.Latency(j, signal, float64(f.rate), f.turns)
	if err != nil {
		return err
	}
	at := func(percent int) float64 { return times[(len(times)*percent+99)/100-1].Seconds() }
	if j.json {
		j.object(map[string]any{"type": "latency", "turns": len(times), "median_s": number(at(50)), "p99_s": number(at(99)), "max_s": number(at(100))})
		return nil
	}
	j.printf("%v, FEC %v, at %s: from the last uplink sample to the first downlink sample, in %s\nmedian %s, 99th percentile %s, longest %s\n",
		signal.Code, signal.FEC, units.FormatSI(float64(f.rate), "sample/s"), plural(len(times), "turn"),
		units.FormatSI(at(50), "s"), units.FormatSI(at(99), "s"), units.FormatSI(at(100), "s"))
	return nil
}

func (f *benchFlags) endurance(j job, signal bench.Signal) error {
	if err := f.monitor.open(j); err != nil {
		return err
	}
	defer f.monitor.close()
	var probe *monitor.Probe
	if f.monitor.server != nil {
		probe = monitor.NewProbe("downlink", float64(f.rate), patience)
		f.monitor.serve(j, monitor.Config{Source: "bench", Probes: []*monitor.Probe{probe}})
	}
	e, err := bench.Soak(j, signal, float64(f.rate), f.soak, probe, func(done float64) {
		if j.progressDue() {
			j.progress(done, 1, "")
		}
	})
	switch {
	case err != nil:
		return err
	case j.json:
		j.object(map[string]any{
			"type": "soak", "frames": e.Frames, "frames_ok": e.Good, "frames_dropped": e.Dropped, "overruns": e.Overruns, "backlog_s": number(e.Backlog.Seconds()),
			"load": number(e.Load), "early_memory_bytes": e.EarlyMemory, "final_memory_bytes": e.FinalMemory,
		})
	default:
		j.printf("%v, FEC %v, at %s for %v\n%d of %s good, %d dropped, %s\n", signal.Code, signal.FEC, units.FormatSI(float64(f.rate), "sample/s"), f.soak,
			e.Good, plural(e.Frames, "frame"), e.Dropped, plural(e.Overruns, "overrun"))
		j.printf("%.0f%% of a core; the backlog reached %s; memory went from %s to %s\n", 100*e.Load,
			units.FormatSI(e.Backlog.Seconds(), "s"), units.FormatSI(float64(e.EarlyMemory), "B"), units.FormatSI(float64(e.FinalMemory), "B"))
	}
	if e.Overruns > 0 {
		return fmt.Errorf("the receiver did not keep up with %s", units.FormatSI(float64(f.rate), "sample/s"))
	}
	return nil
}
