package hackrf

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

// Info describes an attached radio.
type Info struct {
	Serial    string // 32 hexadecimal digits; empty without permission
	Firmware  string
	OperaCake bool

	Err error // why the radio cannot be used, and the cure
}

var (
	errNoRadio = errors.New("no HackRF was found: plug one in with a USB cable that carries data, and see that hackrf_info lists it")
	errAccess  = errors.New("no permission to open a HackRF: on Linux install libhackrf's udev rules, join the group plugdev, " +
		"log in again and plug the radio in again; on Windows install the WinUSB driver and close other radio programs")
)

// List describes the radios whose serial numbers end as given, or else all, and
// fails if there are none. It opens each for a moment.
func List(suffixes ...string) ([]Info, error) {
	var radios []Info
	err := withBus(func(b *bus) error {
		chosen, err := choose(b.serials, suffixes)
		if err != nil {
			return err
		}
		for _, i := range chosen {
			info := Info{Serial: b.serials[i]}
			d, err := b.open(i)
			if err == nil {
				info.Firmware, info.OperaCake = d.firmware, len(d.switches) > 0
				d.close()
			}
			info.Err = err
			radios = append(radios, info)
		}
		return nil
	})
	return radios, err
}

// A bus is libhackrf's list of radios.
type bus struct {
	lib     *library
	list    *deviceList
	serials []string
}

// scanning guards libhackrf's globals.
var scanning sync.Mutex

func withBus(use func(*bus) error) error {
	lib, err := load()
	if err != nil {
		return err
	}
	scanning.Lock()
	defer scanning.Unlock()
	b := &bus{lib: lib}
	result, ok := inTime(func() status {
		s := lib.init()
		if s == statusOK {
			b.list = lib.list()
		}
		return s
	})
	switch {
	case !ok:
		return errors.New("the search for HackRFs hangs: " + replugCure)
	case result != statusOK || b.list == nil:
		return fmt.Errorf("no HackRF was found, as USB is not available (%s): in a container or virtual machine, pass the radio through", lib.errorName(result))
	}
	defer lib.freeList(b.list)
	for _, serial := range unsafe.Slice(b.list.serials, b.list.count) {
		b.serials = append(b.serials, goString(serial))
	}
	if len(b.serials) == 0 {
		return errNoRadio
	}
	return use(b)
}

// goString copies a C string.
func goString(p *byte) string {
	n := 0
	for p != nil && *(*byte)(unsafe.Add(unsafe.Pointer(p), n)) != 0 {
		n++
	}
	return string(unsafe.Slice(p, n))
}

// choose returns the index of the one radio that each suffix names, or of all if
// there is no suffix. libhackrf itself would take the first of several.
func choose(serials, suffixes []string) (chosen []int, err error) {
	if len(suffixes) == 0 {
		for i := range serials {
			chosen = append(chosen, i)
		}
	}
	for _, suffix := range suffixes {
		var matches []string
		at := -1
		for i, serial := range serials {
			if strings.HasSuffix(strings.ToLower(serial), strings.ToLower(suffix)) {
				matches, at = append(matches, serial), i
			}
		}
		switch {
		case len(matches) != 1 && slices.Contains(serials, ""):
			return nil, errAccess
		case len(matches) == 0:
			return nil, fmt.Errorf("no HackRF has a serial number that ends in %s: choose among %s", suffix, strings.Join(serials, ", "))
		case len(matches) > 1 && suffix == "":
			return nil, fmt.Errorf("%d HackRFs are attached: choose by serial number among %s", len(matches), strings.Join(matches, ", "))
		case len(matches) > 1:
			return nil, fmt.Errorf("the serial number %s is ambiguous: give more digits of %s", suffix, strings.Join(matches, " or "))
		case slices.Contains(chosen, at):
			return nil, fmt.Errorf("HackRF %s is named twice: give each antenna its own radio", shorten(serials[at]))
		}
		chosen = append(chosen, at)
	}
	return chosen, nil
}

// shorten drops the 16 zeros that lead a serial number.
func shorten(serial string) string { return strings.TrimPrefix(serial, strings.Repeat("0", 16)) }

func (b *bus) open(index int) (*device, error) {
	d := &device{lib: b.lib, name: "HackRF " + shorten(b.serials[index])}
	var h handle
	result, ok := inTime(func() status { return b.lib.open(b.list, int32(index), &h) })
	switch {
	case !ok:
		return nil, d.hung()
	case result == statusOK:
	case b.serials[index] == "":
		return nil, errAccess
	default:
		// Whoever may read the serial number has permission; macOS denies access to a radio in use.
		reason := b.lib.errorName(result)
		if lower := strings.ToLower(reason); strings.Contains(lower, "busy") || strings.Contains(lower, "access") {
			return nil, fmt.Errorf("%s is busy (%s): close the other program that uses it, or choose another radio", d.name, reason)
		}
		return nil, d.explain("open", result)
	}
	d.handle = h
	if err := d.identify(); err != nil {
		d.close()
		return nil, err
	}
	return d, nil
}
