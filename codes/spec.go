package codes

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// MaxSymbols is the most symbols that a block of any code holds.
const MaxSymbols = 6

// A Spec chooses a code. Zero fields take the code's defaults.
type Spec struct {
	Name     string
	Tx, Rx   int        // antennas; the default is the code's fewest
	Mod      Modulation // the default is the code's smallest
	Variant  string     // one of Definition.Variants
	Detector string     // one of Definition.Detectors

	// Mix, if set, gives each symbol of a block its own constellation, in place
	// of Mod.
	Mix [MaxSymbols]Modulation

	// FastFading puts each slot of a block on a lane of its own, so that the slots
	// meet different channels. It is for simulation, where Definition allows it.
	FastFading bool

	// Hard says that only the signs of the decoder's ratios will be used, which
	// spares some detectors most of their work. The signs are the same either way.
	Hard bool
}

// Mods returns the constellations of a block of count symbols.
func (s Spec) Mods(count int) []Modulation {
	mods := make([]Modulation, count)
	for k := range mods {
		mods[k] = cmp.Or(s.Mix[k], s.Mod)
	}
	return mods
}

// ModName names the constellation, or lists those of a mix.
func (s Spec) ModName() string {
	if s.Mix[0] == 0 {
		return s.Mod.String()
	}
	var names []string
	for _, mod := range s.Mix {
		if mod != 0 {
			names = append(names, mod.String())
		}
	}
	return strings.Join(names, ",")
}

func (s Spec) String() string { return fmt.Sprintf("%s %d×%d %s", s.Name, s.Tx, s.Rx, s.ModName()) }

// Antennas is a range of antenna counts.
type Antennas struct{ Min, Max int }

// MaxAntennas is the largest array at either end.
const MaxAntennas = 64

// Exactly returns the range that holds only n.
func Exactly(n int) Antennas { return Antennas{n, n} }

// AtLeast returns the range from n to MaxAntennas.
func AtLeast(n int) Antennas { return Antennas{n, MaxAntennas} }

func (a Antennas) String() string {
	if a.Min == a.Max {
		return fmt.Sprint(a.Min)
	}
	return fmt.Sprintf("%d to %d", a.Min, a.Max)
}

// A Definition describes a code and the choices that it leaves open.
type Definition struct {
	Name, Summary string
	Tx, Rx        Antennas
	Detectors     []string     // the default first
	Mods          []Modulation // nil allows all
	MixSymbols    int          // symbols in a block if Spec.Mix is allowed, else 0
	FastFading    bool         // Spec.FastFading is allowed

	// Variants lists the forms of the code, the default first. The air format
	// sends the index, so the list may only grow. VariantKind says what they are.
	Variants    []string
	VariantKind string

	// Dual names the code for the way back in STBLC, when that is not the usual
	// block code for Rx antennas.
	Dual string

	// Build is given a Spec that New has completed and checked.
	Build func(Spec) Code
}

// New fills in the defaults and builds the code. Its errors give the valid choices.
func (d Definition) New(s Spec) (Code, error) {
	s.Name = d.Name
	s.Tx, s.Rx = cmp.Or(s.Tx, d.Tx.Min), cmp.Or(s.Rx, d.Rx.Min)
	if s.Tx < d.Tx.Min || s.Tx > d.Tx.Max {
		return nil, fmt.Errorf("%s cannot use %d transmit antennas; it takes %v", d.Name, s.Tx, d.Tx)
	}
	if s.Rx < d.Rx.Min || s.Rx > d.Rx.Max {
		return nil, fmt.Errorf("%s cannot use %d receive antennas; it takes %v", d.Name, s.Rx, d.Rx)
	}
	if s.FastFading && !d.FastFading {
		return nil, fmt.Errorf("%s needs a channel that holds for a block; fast fading is for the Golden codes only", d.Name)
	}
	var err error
	if s.Detector, err = d.choose("detector", s.Detector, d.Detectors); err != nil {
		return nil, err
	}
	if s.Variant, err = d.choose(cmp.Or(d.VariantKind, "variant"), s.Variant, d.Variants); err != nil {
		return nil, err
	}
	if err := d.completeMods(&s); err != nil {
		return nil, err
	}
	return d.Build(s), nil
}

func (d Definition) choose(kind, choice string, valid []string) (string, error) {
	switch {
	case len(valid) == 0 && choice == "":
		return "", nil
	case len(valid) == 0:
		return "", fmt.Errorf("%s has no %s to choose", d.Name, kind)
	case choice == "":
		return valid[0], nil
	case !slices.Contains(valid, choice):
		return "", fmt.Errorf("%s has no %s %q; choose from %s", d.Name, kind, choice, strings.Join(valid, ", "))
	}
	return choice, nil
}

func (d Definition) completeMods(s *Spec) error {
	valid := d.Mods
	if valid == nil {
		valid = Modulations()
	}
	s.Mod = cmp.Or(s.Mix[0], s.Mod, valid[0])
	count := 1
	if s.Mix != [MaxSymbols]Modulation{} {
		if d.MixSymbols == 0 {
			return fmt.Errorf("%s takes one constellation, not one per symbol", d.Name)
		}
		count = d.MixSymbols
		for k, mod := range s.Mix {
			if (mod != 0) != (k < count) {
				return fmt.Errorf("a block of %s has %d symbols; give one constellation or %d", d.Name, count, count)
			}
		}
	}
	for _, mod := range s.Mods(count) {
		if !slices.Contains(valid, mod) {
			return fmt.Errorf("%s cannot use %v; choose from %s", d.Name, mod, join(valid))
		}
	}
	return nil
}
