package capture

import "encoding/json"

// The conventions of real passband.
const (
	Paper = "paper" // +sin
	Radio = "radio" // −sin
)

// Keys of a recording's settings; docs/files.md describes them.
const (
	passbandKey   = "passband"
	SignalRateKey = "signal_rate"
	InputKey      = "input"
)

// passbandSettings are all that the way back from real passband needs.
type passbandSettings struct {
	Carrier    float64 `json:"carrier"`
	Convention string  `json:"convention"`
	SignalRate float64 `json:"signal_rate"`
	Freq       float64 `json:"freq,omitempty"`
}

// stored returns a setting, or zero if it is missing or malformed.
func stored[T any](settings map[string]any, key string) (value T) {
	var none T
	if text, err := json.Marshal(settings[key]); err != nil || json.Unmarshal(text, &value) != nil {
		return none
	}
	return value
}

func storedPassband(settings map[string]any) passbandSettings {
	return stored[passbandSettings](settings, passbandKey)
}

// storedRate returns the rate at which tx made the signal, however many commands ago.
func storedRate(settings map[string]any) float64 {
	if input, ok := settings[InputKey].(map[string]any); ok {
		return storedRate(input)
	}
	return stored[float64](settings, SignalRateKey)
}

// Inherit puts the capture's settings among those of a recording made from it.
func (c *Capture) Inherit(settings map[string]any) {
	own := c.Info().Settings
	if len(own) > 0 {
		settings[InputKey] = own
	}
	if mapping, ok := own[passbandKey]; ok && !c.Passband() {
		settings[passbandKey] = mapping
	}
}
