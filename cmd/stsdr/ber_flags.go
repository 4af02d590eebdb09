package main

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/stsdr/stsdr/internal/sweep"
)

// curveFlags choose one code of a sweep.
type curveFlags struct {
	codeFlags
	fading string
}

func (f *curveFlags) register(flags *pflag.FlagSet) {
	f.codeFlags.register(flags, "siso", "")
	registerDetector(flags, &f.detector)
	flags.StringVar(&f.fading, "fading", "block", "block, or fast for a new channel in every slot (Golden codes only)")
}

// sweepFlags choose what ber measures.
type sweepFlags struct {
	common             curveFlags
	list               []string
	snr, shard         string
	csiMSE             float64
	minErrors, maxBits bigCount
	seed               uint64
}

func (f *sweepFlags) register(flags *pflag.FlagSet) {
	flags.StringArrayVar(&f.list, "code", []string{"siso"}, "codes, as in alamouti,stlc,tx=2,mod=qam16; may be repeated; see stsdr codes")
	common := pflag.NewFlagSet("", pflag.ContinueOnError)
	common.SortFlags = false
	f.common.register(common)
	flags.AddFlagSet(common) // all but its --code
	flags.StringVar(&f.snr, "snr", "0:2:20", "SNR in dB: a value, FIRST:STEP:LAST, or a comma list of them")
	flags.Float64Var(&f.csiMSE, "csi-mse", 0, "variance of the error on each path's CSI")
	f.minErrors, f.maxBits = 1000, 1e8
	flags.Var(&f.minErrors, "min-errors", "end a point at this many bit errors; 0 runs to --max-bits")
	flags.Var(&f.maxBits, "max-bits", "end a point at this many bits in any case")
	flags.Uint64Var(&f.seed, "seed", 1, "seed of the bits, channels and noise")
	flags.StringVar(&f.shard, "shard", "1/1", "measure only part i of n, for --merge to join")
}

// record returns the sweep, with nothing measured yet.
func (f *sweepFlags) record(j job) (record *sweep.Record, err error) {
	plan := sweep.Plan{Trial: sweep.Trial{CSIMSE: f.csiMSE, MinErrors: int64(f.minErrors), MaxBits: int64(f.maxBits), Seed: f.seed}}
	if plan.SNR, err = sweep.ParseSNR(f.snr); err != nil {
		return nil, usage(err)
	}
	items := strings.Split(strings.Join(f.list, ","), ",")
	for len(items) > 0 {
		end := 1
		for end < len(items) && strings.Contains(items[end], "=") {
			end++
		}
		code, err := f.curve(j, items[0], items[1:end])
		if err != nil {
			return nil, err
		}
		plan.Codes, items = append(plan.Codes, code), items[end:]
	}
	before, after, _ := strings.Cut(f.shard, "/")
	i, iErr := strconv.Atoi(before)
	n, nErr := strconv.Atoi(after)
	if iErr != nil || nErr != nil {
		return nil, usagef("--shard is %q; give i/n, such as 1/4", f.shard)
	}
	record, err = sweep.NewRecord(plan, sweep.Shard{Number: i, Of: n})
	return record, usage(err)
}

// curve lays a code's own KEY=VALUE settings over the common flags.
func (f *sweepFlags) curve(j job, name string, settings []string) (sweep.Code, error) {
	var own curveFlags
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	own.register(flags)
	own = f.common
	own.name = strings.TrimSpace(name)
	for _, setting := range settings {
		key, value, _ := strings.Cut(strings.TrimSpace(setting), "=")
		if key == "code" || flags.Lookup(key) == nil {
			return sweep.Code{}, usagef("--code %s has no setting %q; choose from tx, rx, mod, detector, order, structure, fading", name, key)
		}
		if flags.Set(key, strings.ReplaceAll(value, "+", ",")) != nil {
			return sweep.Code{}, usagef("--code %s: %s needs a whole number, not %q", name, key, value)
		}
	}
	givenToAll := j.given
	j.given = func(flag string) bool { return flags.Changed(flag) || givenToAll(flag) }
	code, err := own.code(j)
	if err != nil {
		return sweep.Code{}, err
	}
	described := sweep.Describe(code.Spec())
	described.Fading = own.fading
	return described, nil
}

// A bigCount is a flag's whole number, which may be written as 1e9.
type bigCount int64

func (c *bigCount) Set(text string) error {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || value != math.Trunc(value) || value < 0 || value > 1e15 {
		return errors.New("give a whole number from 0 to 1e15")
	}
	*c = bigCount(value)
	return nil
}

func (c *bigCount) String() string { return strconv.FormatFloat(float64(*c), 'g', -1, 64) }

func (*bigCount) Type() string { return "number" }
