package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/pflag"

	"github.com/stsdr/stsdr/internal/monitor"
)

// patience is how long a receiver may go without a frame and still have a signal.
const patience = time.Second

// monitorFlags serve the live page, if they are asked to.
type monitorFlags struct {
	address string
	server  *monitor.Monitor // nil without --monitor
}

func (f *monitorFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.address, "monitor", "", "serve a live page at this address, such as :8080; without a host, to this machine only")
}

// open takes the port, so that a busy one shows before anything else has begun.
func (f *monitorFlags) open(j job) (err error) {
	if !j.given("monitor") {
		return nil
	}
	if f.server, err = monitor.Listen(f.address); errors.Is(err, monitor.ErrAddress) {
		return usage(fmt.Errorf("--monitor %q: %w", f.address, err))
	}
	return err
}

// wanted reports whether anything would show what a probe sees.
func (f *monitorFlags) wanted(j job) bool { return f.server != nil || j.terminal }

func (f *monitorFlags) serve(j job, c monitor.Config) {
	if f.server != nil {
		f.server.Start(c)
		j.warnf("the monitor is at %s", f.server.URL())
	}
}

func (f *monitorFlags) close() {
	if f.server != nil {
		f.server.Close()
	}
}
