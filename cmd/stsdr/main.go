// Command stsdr is a software radio for space-time codes.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/stsdr/stsdr/frontend/iqfile"
	"github.com/stsdr/stsdr/internal/safefile"
)

const (
	exitFailed = 1
	exitUsage  = 2
)

const jsonHelp = "print one JSON object per line"

var (
	errInterrupted = errors.New("interrupted")
	errReaderLeft  = errors.New("nothing reads the results any more") // as after "| head", which needs no message
)

func main() {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	// A closed pipe must fail a write, not kill us with temporary files open or a radio on.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	go func() {
		<-signals
		cancel(errInterrupted)
		select { // a command that waits on a pipe cannot notice
		case <-signals:
		case <-time.After(3 * time.Second):
		}
		safefile.RemoveTemporaries()
		fmt.Fprintln(os.Stderr, "stsdr:", errInterrupted)
		os.Exit(exitFailed)
	}()
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// run returns the exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:           "stsdr",
		Short:         "A software radio for space-time codes",
		Long:          "A software radio for space-time codes. Start with: stsdr link",
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(linkCommand(), txCommand(), channelCommand(), rxCommand(), infoCommand(), convertCommand(), calibrateCommand(), nodeCommand(), hwtestCommand(), emulateCommand(), berCommand(), reproduceCommand(), codesCommand(), benchCommand())
	root.PersistentFlags().Bool("json", false, jsonHelp) // so that it may come before the command
	for _, cmd := range root.Commands() {
		acceptCommonFlags(cmd)
	}
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if errors.Is(err, errReaderLeft) {
		return exitFailed
	}
	_, _ = fmt.Fprintln(stderr, "stsdr:", err)
	if errors.As(err, new(failure)) {
		return exitFailed
	}
	_, _ = fmt.Fprintf(stderr, "See '%s --help'.\n", cmd.CommandPath())
	return exitUsage
}

func version() string {
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		return build.Main.Version
	}
	return "(devel)"
}

// A failure is an error that the command line is not to blame for.
type failure struct{ error }

// A usageError is one that it is.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// usage marks an error, if there is one.
func usage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

// A job is what a running command has: its context, flags and outputs.
type job struct {
	context.Context
	*console
	given func(flag string) bool
}

func noArgs(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return nil
	case cmd.Flags().Lookup("in") != nil:
		return fmt.Errorf("%s takes only flags, not %q; an input follows --in", cmd.Name(), args[0])
	}
	return fmt.Errorf("%s takes only flags, not %q", cmd.Name(), args[0])
}

// newCommand returns a command without arguments that has --json.
func newCommand(use, short, example string, do func(job) error) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Example: example, Args: noArgs}
	cmd.Flags().SortFlags = false
	asJSON := cmd.PersistentFlags().Bool("json", false, jsonHelp)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c := newConsole(cmd.OutOrStdout(), cmd.ErrOrStderr(), *asJSON)
		if err := checkFileNames(cmd.Flags()); err != nil {
			return err
		}
		ctx, cancel := context.WithCancelCause(cmd.Context())
		defer cancel(nil)
		c.readerLeft = func() { cancel(errInterrupted) }
		err := do(job{ctx, c, cmd.Flags().Changed})
		c.endProgress()
		if errors.Is(c.err, syscall.EPIPE) && (err == nil || errors.Is(err, errInterrupted)) {
			return errReaderLeft
		}
		if err == nil {
			err = c.err
		}
		if err == nil || errors.As(err, new(usageError)) || errors.Is(err, iqfile.ErrUsage) {
			return err
		}
		return failure{err}
	}
	return cmd
}
