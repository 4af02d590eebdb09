package hackrf

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"sync"

	"github.com/ebitengine/purego"
)

// A handle is a hackrf_device pointer, and a status a hackrf_error.
type (
	handle uintptr
	status int32
)

const (
	statusOK      status = 0
	statusInvalid status = -2 // also what the gain setters make of any USB error
	statusUSB     status = -1000
)

// The structs of hackrf.h, as far as they are used.
type (
	transfer struct {
		device       handle
		buffer       *byte
		size, filled int32
		_, _         uintptr
	}
	deviceList struct {
		serials **byte
		_, _    uintptr
		count   int32
	}
	m0State struct {
		_, mode, _ uint32
		usbBytes   uint32
		shortfalls uint32
		_          [5]uint32
	}
	dwellTime struct {
		samples uint32
		port    uint8
	}
)

// A library is a loaded libhackrf. It is never unloaded.
type library struct {
	init             func() status
	release          func() string
	errorName        func(status) string
	list             func() *deviceList
	freeList         func(*deviceList)
	open             func(*deviceList, int32, *handle) status
	close            func(handle) status
	readVersion      func(handle, *byte, uint8) status
	readAPI          func(handle, *uint16) status
	readM0           func(handle, *m0State) status
	readClockIn      func(handle, *uint8) status
	setRate          func(h handle, hz, divider uint32) status
	setFreq          func(handle, uint64) status
	setFilter        func(handle, uint32) status
	setLNA           func(handle, uint32) status
	setVGA           func(handle, uint32) status
	setTXGain        func(handle, uint32) status
	setOverrunLimit  func(handle, uint32) status
	setUnderrunLimit func(handle, uint32) status
	setAmp           func(handle, bool) status
	setBiasTee       func(handle, bool) status
	setClockOut      func(handle, bool) status
	setTriggerWait   func(handle, bool) status
	listSwitches     func(handle, *[8]uint8) status
	readSwitchMode   func(handle, uint8, *int32) status
	setSwitchMode    func(handle, uint8, int32) status
	setSwitchPorts   func(h handle, address, a, b uint8) status
	setDwells        func(handle, *dwellTime, uint8) status
	onComplete       func(h handle, callback uintptr) status
	onFlush          func(h handle, callback uintptr, context handle) status
	startRX, startTX func(h handle, callback, context uintptr) status
	stopRX, stopTX   func(handle) status
}

// symbols gives each function's name, less "hackrf_".
func (l *library) symbols() []symbol {
	return []symbol{
		{"init", &l.init}, {"enable_tx_flush", &l.onFlush}, {"library_release", &l.release}, {"error_name", &l.errorName},
		{"device_list", &l.list}, {"device_list_free", &l.freeList}, {"device_list_open", &l.open}, {"close", &l.close},
		{"version_string_read", &l.readVersion}, {"usb_api_version_read", &l.readAPI},
		{"get_m0_state", &l.readM0}, {"get_clkin_status", &l.readClockIn},
		{"set_sample_rate_manual", &l.setRate}, {"set_freq", &l.setFreq}, {"set_baseband_filter_bandwidth", &l.setFilter},
		{"set_lna_gain", &l.setLNA}, {"set_vga_gain", &l.setVGA}, {"set_txvga_gain", &l.setTXGain},
		{"set_rx_overrun_limit", &l.setOverrunLimit}, {"set_tx_underrun_limit", &l.setUnderrunLimit},
		{"set_amp_enable", &l.setAmp}, {"set_antenna_enable", &l.setBiasTee},
		{"set_clkout_enable", &l.setClockOut}, {"set_hw_sync_mode", &l.setTriggerWait},
		{"get_operacake_boards", &l.listSwitches}, {"get_operacake_mode", &l.readSwitchMode},
		{"set_operacake_mode", &l.setSwitchMode}, {"set_operacake_ports", &l.setSwitchPorts},
		{"set_operacake_dwell_times", &l.setDwells}, {"set_tx_block_complete_callback", &l.onComplete},
		{"start_rx", &l.startRX}, {"start_tx", &l.startTX}, {"stop_rx", &l.stopRX}, {"stop_tx", &l.stopTX},
	}
}

type symbol struct {
	name     string
	function any
}

const (
	pathVariable  = "STSDR_LIBHACKRF"
	oldestRelease = "2022.09.1"
	oldestAPI     = 0x0106 // that release's firmware
	installCure   = "install libhackrf " + oldestRelease + " or newer (Debian and Ubuntu: apt install libhackrf0; " +
		"macOS: brew install hackrf), or set " + pathVariable + " to its path"
)

// libraryNames returns where to look for libhackrf.
func libraryNames() []string {
	if path := os.Getenv(pathVariable); path != "" {
		return []string{path}
	}
	switch runtime.GOOS {
	case "darwin":
		const name = "libhackrf.0.dylib"
		return []string{name, "/opt/homebrew/lib/" + name, "/usr/local/lib/" + name, "/opt/local/lib/" + name}
	case "windows":
		return []string{"hackrf.dll", "libhackrf.dll"}
	}
	return []string{"libhackrf.so.0"}
}

var (
	loading sync.Mutex
	loaded  = map[string]*library{}
)

func load() (*library, error) {
	loading.Lock()
	defer loading.Unlock()
	var first error
	for _, name := range libraryNames() {
		if l := loaded[name]; l != nil {
			return l, nil
		}
		file, err := openLibrary(name)
		if err != nil {
			first = cmp.Or(first, err)
			continue
		}
		l := new(library)
		for _, s := range l.symbols() {
			address, err := findSymbol(file, "hackrf_"+s.name)
			if err != nil {
				return nil, fmt.Errorf("%s is too old, or is not libhackrf (it lacks hackrf_%s): %s", name, s.name, installCure)
			}
			purego.RegisterFunc(s.function, address)
		}
		loaded[name] = l
		return l, nil
	}
	return nil, fmt.Errorf("libhackrf is missing (%w): %s", first, installCure)
}

// LibraryVersion returns the release of the system's libhackrf, such as "2022.09.1".
func LibraryVersion() (string, error) {
	l, err := load()
	if err != nil {
		return "", err
	}
	return l.release(), nil
}
