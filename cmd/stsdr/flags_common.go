package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/internal/units"
)

// An unusedFlags is a group of common flags that mean nothing to a command.
type unusedFlags struct {
	names, why string

	// only, if set, is the one value that is taken, since any other would be
	// mistaken for a part of the result.
	only string
}

// unused lets a script give one set of common flags to several commands.
var unused = map[string][]unusedFlags{
	"tx": {
		{names: "snr", why: "stsdr channel adds the noise"},
		{names: "detector", why: "the receiver chooses it"},
	},
	"channel": {{names: "code mod fec order detector", why: "the air acts on samples, whatever they carry"}},
	"rx": {
		{names: "code tx mod fec order", why: "each frame's header has the sender's settings"},
		{names: "snr seed", why: "nothing is simulated"},
	},
	"ber": {
		{names: "rate freq", why: "the channel is flat"},
		{names: "fec", why: "it measures uncoded error rates; stsdr link has FEC", only: "none"},
		{names: "array", why: "its antennas are simultaneous; stsdr link has the arrays", only: "radios"},
	},
}

// acceptCommonFlags adds a command's unused flags, hidden. They are checked, and then ignored with a warning.
func acceptCommonFlags(cmd *cobra.Command) {
	groups, flags := unused[cmd.Name()], cmd.Flags()
	for _, group := range groups {
		for name := range strings.FieldsSeq(group.names) {
			flags.String(name, "", group.why)
			flags.Lookup(name).Hidden = true
		}
	}
	cmd.PreRunE = func(*cobra.Command, []string) error {
		for _, group := range groups {
			if err := group.check(cmd); err != nil {
				return err
			}
		}
		return nil
	}
}

func (u unusedFlags) check(cmd *cobra.Command) error {
	var ignored []string
	for name := range strings.FieldsSeq(u.names) {
		flag := cmd.Flags().Lookup(name)
		switch value := flag.Value.String(); {
		case !flag.Changed:
		case u.only == "":
			if err := checkCommonValue(name, value); err != nil {
				return fmt.Errorf("--%s: %w", name, err)
			}
			ignored = append(ignored, "--"+name)
		case value != u.only:
			return fmt.Errorf("%s takes only --%s %s: %s", cmd.Name(), name, u.only, u.why)
		}
	}
	if len(ignored) > 0 {
		cmd.PrintErrf("stsdr: %s ignores %s: %s\n", cmd.Name(), strings.Join(ignored, ", "), u.why)
	}
	return nil
}

func checkCommonValue(name, value string) (err error) {
	switch name {
	case "code":
		_, err = catalog.Find(value)
	case "mod":
		for mod := range strings.SplitSeq(value, ",") {
			if _, err = codes.ParseModulation(mod); err != nil {
				break
			}
		}
	case "fec":
		_, err = baseband.ParseFEC(value)
	case "detector":
		err = checkDetector(value)
	case "rate", "freq":
		err = new(units.Hz).Set(value)
	default:
		if _, notNumber := strconv.ParseFloat(value, 64); notNumber != nil {
			err = fmt.Errorf("%q is not a number", value)
		}
	}
	return err
}
