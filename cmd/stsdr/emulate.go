package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"regexp"
	"strconv"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/stsdr/stsdr/hwtest/emulator"
	"github.com/stsdr/stsdr/internal/units"
)

// exitLikeChild ends the process with a status that is not stsdr's own.
var exitLikeChild = os.Exit

func emulateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "emulate [flags] -- COMMAND [ARGUMENT…]",
		Short: "Run any libhackrf program against emulated radios",
		Long: "Run any libhackrf program against emulated radios, whose serials end 0001, 0002, …\n" +
			"All processes that it starts share them. The exit status is the command's.",
		Example: "  stsdr emulate -- hackrf_info\n" +
			"  stsdr emulate --radios 3 --operacake -- bash\n" +
			"  stsdr emulate --fault unplug-rx:1@200ms -- hackrf_transfer -r heard.cs8",
	}
	var c emulator.Config
	var faults []string
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.SetInterspersed(false)
	flags.IntVar(&c.Radios, "radios", 2, "how many; each one's clock and trigger outputs feed the next")
	flags.BoolVar(&c.OperaCake, "operacake", false, "give every radio an Opera Cake")
	flags.Float64SliceVar(&c.PPM, "ppm", nil, "each crystal's error, such as 20,-20 (default: drawn within ±20)")
	flags.Lookup("ppm").DefValue = ""
	flags.Float64Var(&c.SNR, "snr", 40, "sets the noise: the mean SNR in dB at TX gain 10, LNA gain 16 and no path loss")
	flags.Float64Var(&c.PathLoss, "path-loss", 0, "dB beyond the loss at which those gains and VGA gain 20 keep a signal's level")
	flags.StringVar(&c.Channel, "channel", "indoor", "indoor, outdoor, flat or awgn")
	flags.Var((*units.Hz)(&c.Doppler), "doppler", "largest Doppler shift")
	flags.DurationVar(&c.DelaySpread, "delay-spread", 0, "RMS delay spread, in place of the channel's 50ns or 300ns")
	flags.Uint64Var(&c.Seed, "seed", 0, "chooses the room and the radios (default 0, a room without a deep fade)")
	flags.Float64Var(&c.Speed, "speed", 1, "the most that the sample clock runs at, against real time")
	flags.DurationVar(&c.Patience, "patience", time.Second, "how long the clock waits for a program that is late with its transfers")
	flags.BoolVar(&c.Strict, "strict", false, "never wait: a late program gets overruns and underruns")
	flags.StringArrayVar(&faults, "fault", nil, "KIND[:RADIO][@TIME[+]], where + repeats it: overrun, underrun, unplug, unplug-rx,\n"+
		"unplug-tx, replug, dead-stream, no-permission or old-firmware; may be given again")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return usagef("give a command to run, as in: stsdr emulate -- hackrf_info")
		}
		if c.Radios == 0 || c.Speed == 0 {
			return usagef("--radios and --speed must be above 0")
		}
		// To the emulator, a zero asks for the default.
		c.SNR, c.Strict = cmp.Or(c.SNR, 1e-9), c.Strict || c.Patience == 0
		if cmd.Flags().Changed("delay-spread") && c.DelaySpread == 0 {
			return usagef("for no delay spread, use --channel flat")
		}
		for _, text := range faults {
			fault, err := parseFault(text)
			if err != nil {
				return err
			}
			c.Faults = append(c.Faults, fault)
		}
		if err := c.Check(); err != nil {
			return usage(err)
		}
		child := exec.Command(args[0], args[1:]...)
		child.Stdin, child.Stdout, child.Stderr = cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr()
		status, err := emulate(c, child)
		if err != nil {
			return failure{err}
		}
		if status != 0 {
			exitLikeChild(status)
		}
		return nil
	}
	return cmd
}

var faultSyntax = regexp.MustCompile(`^([a-z-]+)(?::(\d{1,4}))?(?:@([^+]+)(\+)?)?$`)

func parseFault(text string) (f emulator.Fault, err error) {
	if parts := faultSyntax.FindStringSubmatch(text); parts != nil {
		f.Kind, f.Repeat = emulator.FaultKind(parts[1]), parts[4] != ""
		f.Radio, _ = strconv.Atoi(parts[2])
		if f.After, err = time.ParseDuration(cmp.Or(parts[3], "0")); err == nil {
			return f, nil
		}
	}
	return f, usagef("--fault %q is not KIND[:RADIO][@TIME[+]], such as overrun:2@100ms", text)
}

// emulate runs child among the radios, and returns its status as a shell would.
func emulate(c emulator.Config, child *exec.Cmd) (status int, err error) {
	// The child decides what a signal means, and how long it takes to end.
	signals := make(chan os.Signal, 8)
	signal.Reset(passedSignals...)
	signal.Notify(signals, passedSignals...)
	defer signal.Stop(signals)

	e, err := emulator.Start(c)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, e.Close()) }()
	if len(signals) > 0 {
		return 0, errInterrupted
	}
	child.Env = e.Environ()
	if err := child.Start(); err != nil {
		return 0, fmt.Errorf("cannot run the command: %w", err)
	}
	ended := make(chan error)
	go func() { ended <- child.Wait() }()
	for {
		select {
		case s := <-signals:
			if !fromKeyboard(s) {
				_ = child.Process.Signal(s)
			}
		case err := <-ended:
			if exit := new(exec.ExitError); !errors.As(err, &exit) {
				return 0, err
			}
			if wait, ok := child.ProcessState.Sys().(syscall.WaitStatus); ok && wait.Signaled() {
				return 128 + int(wait.Signal()), nil
			}
			return child.ProcessState.ExitCode(), nil
		}
	}
}
