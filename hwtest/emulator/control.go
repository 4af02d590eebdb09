package emulator

import (
	"encoding/binary"
	"encoding/hex"
	"slices"
)

// The firmware's vendor requests.
const (
	setMode         = 1
	writeClock      = 4
	readClock       = 5
	setRate         = 6
	setFilter       = 7
	readBoardID     = 14
	readVersion     = 15
	setFreq         = 16
	setAmp          = 17
	readSerial      = 18
	setLNA          = 19
	setVGA          = 20
	setTXVGA        = 21
	setBiasTee      = 23
	setFreqExplicit = 24
	readSwitches    = 27
	setSwitchPorts  = 28
	setSync         = 29
	reset           = 30
	setSwitchBands  = 31
	setClockOut     = 32
	testSwitch      = 35
	setSwitchMode   = 38 // the first that old firmware lacks
	readSwitchMode  = 39
	setSwitchDwells = 40
	readM0State     = 41
	setTXLimit      = 42
	setRXLimit      = 43
	readClockIn     = 44
	readRevision    = 45
	readPlatforms   = 46
)

const minRate, maxRate, maxFreq = 1e6, 40e6, 7250e6

// version returns the firmware's release and its USB API.
func (r *radio) version() (string, int32) {
	if r.old {
		return "2021.03.1", 0x0104
	}
	return "2022.09.1", 0x0106
}

// control answers a vendor request, or reports a stall.
func (r *radio) control(q *request, data []byte) (reply []byte, ok bool) {
	if r.old && q.Request >= setSwitchMode {
		return nil, false
	}
	if q.in() {
		reply = r.read(q.Request, int(q.Value), int(q.Index))
		return reply, reply != nil
	}
	return nil, r.write(q.Request, int(q.Value), int(q.Index), data)
}

func flag(set bool) []byte {
	if set {
		return []byte{1}
	}
	return []byte{0}
}

func setGain(gain *int, db, step, most int) []byte {
	ok := db <= most && db%step == 0
	if ok {
		*gain = db
	}
	return flag(ok)
}

func (r *radio) read(request uint32, value, index int) []byte {
	switch request {
	case readClock:
		return []byte{r.registers[byte(index)]}
	case readBoardID:
		return []byte{2} // a HackRF One before r9
	case readRevision:
		return []byte{0}
	case readPlatforms:
		return binary.BigEndian.AppendUint32(nil, 2)
	case readVersion:
		release, _ := r.version()
		return []byte(release)
	case readSerial: // two words of part number, then four of serial
		words, _ := hex.DecodeString("a000cb3c00000000" + Serial(r.index+1))
		for word := range slices.Chunk(words, 4) {
			slices.Reverse(word)
		}
		return words
	case setLNA:
		return setGain(&r.LNA, index, 8, 40)
	case setVGA:
		return setGain(&r.VGA, index, 2, 62)
	case setTXVGA:
		return setGain(&r.TXVGA, index, 1, 47)
	case readSwitches:
		addresses := slices.Repeat([]byte{0xff}, 8)
		if r.air.config.OperaCake {
			addresses[0] = 0
		}
		return addresses
	case testSwitch:
		return []byte{0, 0}
	case readSwitchMode:
		if value != 0 {
			return []byte{switchManual}
		}
		return []byte{byte(r.cake.mode)}
	case readM0State:
		state, _ := binary.Append(nil, binary.LittleEndian, r.m0State())
		return state
	case readClockIn:
		return flag(r.clockIn())
	}
	return nil
}

func (r *radio) write(request uint32, value, index int, data []byte) bool {
	wide := uint32(value) | uint32(index)<<16
	switch request {
	case setMode:
		if value <= modeTX {
			r.setMode(value)
		}
		return value <= modeTX
	case writeClock:
		r.registers[byte(index)] = byte(value)
	case setRate, setFreq, setFreqExplicit:
		return r.tune(request, data)
	case setFilter:
		next, _ := slices.BinarySearch(filterBandwidths, float64(wide))
		if next == len(filterBandwidths) {
			return false
		}
		r.Filter = filterBandwidths[next]
		r.reroute()
	case setAmp:
		r.Amp = value != 0
	case setBiasTee:
		r.BiasTee = value != 0
	case setSync:
		r.Sync = value != 0
	case setClockOut:
		r.ClockOut = value != 0
	case setTXLimit:
		r.limits[modeTX] = wide
	case setRXLimit:
		r.limits[modeRX] = wide
	case reset:
		r.leaveBus()
	case setSwitchPorts, setSwitchMode, setSwitchBands, setSwitchDwells:
		defer r.reroute()
		return r.cake.write(request, value, index, data)
	default:
		return false
	}
	return true
}

func (c *operaCake) write(request uint32, address, setting int, data []byte) bool {
	switch {
	case request == setSwitchBands:
		return c.setBands(data)
	case request == setSwitchDwells:
		return c.setDwells(data)
	case address != 0:
	case request == setSwitchPorts && setting&0xff < switchPorts:
		c.manual = setting & 0xff
	case request == setSwitchMode && setting <= switchByTime:
		c.mode = setting
	}
	return true
}

// tune sets the rate or the frequency. Even the same value costs the carrier's phase.
func (r *radio) tune(request uint32, data []byte) bool {
	if len(data) < 8 || request == setFreqExplicit && len(data) < 17 {
		return false
	}
	le := binary.LittleEndian
	rate, freq := r.Rate, r.Freq
	switch first, second := float64(le.Uint32(data)), float64(le.Uint32(data[4:])); request {
	case setRate:
		rate = first / second
	case setFreq:
		freq = first*1e6 + second
	default: // the mixer is bypassed, or followed by a low-pass or a high-pass
		intermediate, oscillator := float64(le.Uint64(data)), float64(le.Uint64(data[8:]))
		freq = [...]float64{intermediate, max(intermediate-oscillator, oscillator-intermediate), intermediate + oscillator, -1}[min(data[16], 3)]
	}
	if !(rate >= minRate && rate <= maxRate && freq >= 0 && freq <= maxFreq) {
		return false
	}
	r.Rate, r.Freq = rate, freq
	r.relock()
	return true
}
