// Command peers times stsdr beside liquid-dsp, GNU Radio and IT++, in one run.
//
// It needs a C and a C++ compiler and Debian's libliquid-dev, libfec-dev, libitpp-dev
// and gnuradio. Its status is 1 if a target is missed.
package main

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/stsdr/stsdr/internal/bench"
	"github.com/stsdr/stsdr/internal/units"
	"github.com/stsdr/stsdr/internal/vec"
)

//go:embed programs
var programs embed.FS

// Each program prints one JSON object. rates maps a target's peer to its field, in millions a second.
var peers = []struct {
	build, run []string
	rates      map[string]string
}{
	{
		[]string{"cc", "-O2", "-Wall", "-Wextra", "-Werror", "liquid_rx.c", "-o", "liquid", "-lliquid", "-lfec", "-lm"}, []string{"./liquid"},
		map[string]string{"liquid_rx": "rx_msps", "liquid_tx": "tx_msps"},
	},
	{
		[]string{"c++", "-O2", "-Wall", "-Wextra", "-Werror", "itpp_sim.cpp", "-o", "itpp", "-litpp"}, []string{"./itpp"},
		map[string]string{"itpp_alamouti": "mbps"},
	},
	{nil, []string{"/usr/bin/python3", "gnuradio_rx.py"}, map[string]string{"gnuradio_viterbi": "viterbi_mbps"}},
}

func main() {
	rounds := flag.Int("rounds", 3, "times to measure both sides in turn; the medians count")
	buildOnly := flag.Bool("build", false, "only compile the peers")
	flag.Parse()
	if err := run(context.Background(), max(1, *rounds), *buildOnly); err != nil {
		fmt.Fprintln(os.Stderr, "peers:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, rounds int, buildOnly bool) error {
	folder, err := os.MkdirTemp("", "stsdr-peers")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	if err := build(folder); err != nil || buildOnly {
		return err
	}
	rates := map[string][]float64{}
	for round := range rounds {
		fmt.Fprintf(os.Stderr, "round %d of %d\n", round+1, rounds)
		if err := measurePeers(folder, rates); err != nil {
			return err
		}
		for _, target := range bench.Targets() {
			work, err := target.Make(ctx)
			if err != nil {
				return err
			}
			rate, err := work.Rate(ctx, time.Second)
			if rates[target.Name] = append(rates[target.Name], rate); err != nil {
				return err
			}
		}
	}
	return report(rates)
}

func build(folder string) error {
	sources, err := fs.Sub(programs, "programs")
	if err == nil {
		err = os.CopyFS(folder, sources)
	}
	for _, peer := range peers {
		if err == nil && peer.build != nil {
			_, err = execute(folder, peer.build)
		}
	}
	return err
}

func execute(folder string, command []string) ([]byte, error) {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir, cmd.Stderr = folder, os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%v: %w; install g++ libliquid-dev libfec-dev libitpp-dev gnuradio", command, err)
	}
	return output, nil
}

func measurePeers(folder string, rates map[string][]float64) error {
	for _, peer := range peers {
		output, err := execute(folder, peer.run)
		if err != nil {
			return err
		}
		var fields map[string]float64
		if err := json.Unmarshal(output, &fields); err != nil {
			return fmt.Errorf("%v: %w", peer.run, err)
		}
		if fields["frames_ok"] != fields["frames"] {
			return fmt.Errorf("%v lost frames: %s", peer.run, output)
		}
		for name, field := range peer.rates {
			rates[name] = append(rates[name], 1e6*fields[field])
		}
	}
	return nil
}

func report(rates map[string][]float64) (err error) {
	median := func(name string) float64 { return slices.Sorted(slices.Values(rates[name]))[len(rates[name])/2] }
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintf(table, "work\tstsdr (%s)\tpeer\t\tratio\ttarget\n", vec.Level())
	for _, target := range bench.Targets() {
		ours, theirs, verdict := median(target.Name), median(target.Peer), ""
		if ours < target.Ratio*theirs {
			verdict, err = " missed", errors.New("a target was missed")
		}
		_, _ = fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%.1f×\t%g×%s\n", target.Name, units.FormatSI(ours, target.Unit),
			target.Peer, units.FormatSI(theirs, target.Unit), ours/theirs, target.Ratio, verdict)
	}
	return errors.Join(table.Flush(), err)
}
