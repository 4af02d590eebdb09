package main

import (
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
)

// codeFlags choose a space-time code.
type codeFlags struct {
	name, mod string
	tx, rx    int
	detector  string
	order     int
	structure string
}

func (f *codeFlags) register(flags *pflag.FlagSet, name, mod string) {
	flags.StringVar(&f.name, "code", name, "space-time code; see stsdr codes")
	flags.IntVar(&f.tx, "tx", 0, "transmit antennas (default: the code's fewest)")
	flags.IntVar(&f.rx, "rx", 0, "receive antennas (default: the code's fewest)")
	flags.StringVar(&f.mod, "mod", mod, "bpsk, qpsk, psk8, qam8, qam16, qam64, qam256, qam1024 or qam4096; or a list, one for each symbol of a block")
	flags.IntVar(&f.order, "order", 0, "phases of n-stbc and n-stbc-golden: 1, 2, 4, 8, 16 or 32 (default 16)")
	flags.StringVar(&f.structure, "structure", "", "form of stlc from the paper's Table 4: matrix a to d and type 1 to 16 (default a2)")
}

func registerDetector(flags *pflag.FlagSet, detector *string) {
	flags.StringVar(detector, "detector", "", "detector (default: the code's first)")
}

func registerArray(flags *pflag.FlagSet, name *string, value string) {
	help := "what an antenna is: radios (a radio each), subband (a slice of the band) or switch (a port of an Opera Cake)"
	if value == "" {
		help += " (default: subband on a single HackRF, else radios)"
	}
	flags.StringVar(name, "array", value, help)
}

// codeNames lists the codes that have a kind of variant.
func codeNames(variantKind string) string {
	var names []string
	for _, d := range catalog.All() {
		if d.VariantKind == variantKind {
			names = append(names, d.Name)
		}
	}
	return strings.Join(names, ", ")
}

func (f *codeFlags) code(j job) (codes.Code, error) {
	if j.given("tx") && f.tx < 1 || j.given("rx") && f.rx < 1 {
		return nil, usagef("--tx and --rx count antennas, from 1 to %d", codes.MaxAntennas)
	}
	spec := codes.Spec{Name: f.name, Tx: f.tx, Rx: f.rx, Detector: f.detector}
	names := strings.FieldsFunc(f.mod, func(r rune) bool { return r == ',' })
	if len(names) == 0 && j.given("mod") {
		names = []string{f.mod} // to be refused, with the choices
	}
	if len(names) > codes.MaxSymbols {
		return nil, usagef("--mod lists %d constellations, and no block has more than %d symbols", len(names), codes.MaxSymbols)
	}
	for k, name := range names {
		mod, err := codes.ParseModulation(name)
		if err != nil {
			return nil, usage(err)
		}
		if spec.Mod = mod; len(names) > 1 {
			spec.Mix[k] = mod
		}
	}
	d, err := catalog.Find(f.name)
	if err != nil {
		return nil, usage(err)
	}
	for kind, variant := range map[string]string{"order": strconv.Itoa(f.order), "structure": f.structure} {
		if j.given(kind) && kind != d.VariantKind {
			return nil, usagef("%s has no --%s; it is for %s", d.Name, kind, codeNames(kind))
		}
		override(j, kind, &spec.Variant, variant)
	}
	code, err := d.New(spec)
	return code, usage(err)
}

// frameFlags choose what a frame is made of.
type frameFlags struct {
	codeFlags
	fec    string
	length int

	arrayName string
	array     baseband.Array // set by frame
}

func (f *frameFlags) register(flags *pflag.FlagSet, name, mod, fec, array string) {
	f.codeFlags.register(flags, name, mod)
	flags.StringVar(&f.fec, "fec", fec, "rate of the convolutional code: none, 1/2, 2/3 or 3/4")
	registerArray(flags, &f.arrayName, array)
	flags.IntVar(&f.length, "frame-size", 0, "payload of a frame in bytes, or -1 for the longest (default: 128 OFDM symbols' worth)")
}

func (f *frameFlags) frame(j job) (code codes.Code, fec baseband.FEC, length int, err error) {
	if code, err = f.code(j); err != nil {
		return nil, 0, 0, err
	}
	if fec, err = baseband.ParseFEC(f.fec); err != nil {
		return nil, 0, 0, usage(err)
	}
	if f.array, err = baseband.ParseArray(f.arrayName); err != nil {
		return nil, 0, 0, usage(err)
	}
	if err := f.array.Check(code.Spec().Tx, code.Spec().Rx); err != nil {
		return nil, 0, 0, usage(err)
	}
	usual, longest := baseband.FrameLengths(code, fec, f.array)
	switch {
	case !j.given("frame-size"):
		return code, fec, usual, nil
	case f.length == -1:
		return code, fec, longest, nil
	case f.length < 1 || f.length > longest:
		return nil, 0, 0, usagef("--frame-size is %d; a frame of %v with FEC %v holds 1 to %d bytes", f.length, code.Spec(), fec, longest)
	}
	return code, fec, f.length, nil
}
