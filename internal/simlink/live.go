package simlink

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/stsdr/stsdr/baseband/tdd"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/codes/catalog"
	"github.com/stsdr/stsdr/internal/monitor"
)

// The sources of CSI by name, in the order of tdd.CSISource.
var csiNames = []string{"reciprocity", "feedback", "uncalibrated", perfect}

const perfect = "perfect"

// A Live link runs in real time until it is stopped, and begins again whenever its
// settings change.
type Live struct {
	first   Config
	link    *Link
	changes chan *Link
	adopted chan struct{}
	ended   chan struct{}
}

// NewLive takes over a link that carries test data.
func NewLive(l *Link) *Live {
	return &Live{first: l.config, link: l, changes: make(chan *Link), adopted: make(chan struct{}), ended: make(chan struct{})}
}

// Change may be called while Run runs. After an error, the link goes on as it was.
func (v *Live) Change(s monitor.Settings) error {
	c, err := v.first.with(s)
	if err != nil {
		return err
	}
	link, err := New(c)
	if err != nil {
		return err
	}
	select {
	case v.changes <- link:
		<-v.adopted
		return nil
	case <-v.ended:
		return errors.New("the link has stopped")
	}
}

// Run returns the last link once ctx has ended. It calls progress after each exchange.
func (v *Live) Run(ctx context.Context, m *monitor.Monitor, down, up *monitor.Probe, progress func()) (*Link, error) {
	defer close(v.ended)
	adopt := func() {
		v.link.Watch(down, up)
		m.SetControls(v.controls())
	}
	adopt()
	for pacer := (monitor.Pacer{}); ctx.Err() == nil; progress() {
		select {
		case v.link = <-v.changes:
			adopt()
			v.adopted <- struct{}{}
		default:
		}
		start := v.link.air.Now()
		if err := v.link.Exchange(); err != nil {
			return v.link, err
		}
		pacer.Wait(ctx, v.link.air.Now()-start)
	}
	return v.link, nil
}

func (v *Live) controls() monitor.Controls {
	choices := map[string][]string{"csi": csiNames}
	for _, d := range catalog.All() {
		choices["code"] = append(choices["code"], d.Name)
	}
	for _, mod := range codes.Modulations() {
		choices["mod"] = append(choices["mod"], mod.String())
	}
	if mix := v.first.Code.ModName(); !slices.Contains(choices["mod"], mix) {
		choices["mod"] = append(choices["mod"], mix)
	}
	return monitor.Controls{Settings: v.link.config.Settings(), Choices: choices}
}

// Config returns the link's configuration, with the code's defaults filled in.
func (l *Link) Config() Config { return l.config }

// Settings returns the part of c that the monitor controls.
func (c Config) Settings() monitor.Settings {
	s := monitor.Settings{
		Code: c.Code.Name, Mod: c.Code.ModName(), SNR: c.Air.SNR, Doppler: c.Air.Channel.Doppler,
		CSI: csiNames[c.CSI], Alignment: !c.NoAlignment,
	}
	if c.PerfectCSI {
		s.CSI = perfect
	}
	return s
}

// with returns c under other settings. Another code gets the antenna counts nearest
// to c's, and its own defaults for the rest.
func (c Config) with(s monitor.Settings) (Config, error) {
	d, err := catalog.Find(s.Code)
	if err != nil {
		return c, err
	}
	spec := c.Code
	if s.Code != spec.Name {
		spec = codes.Spec{
			Name: s.Code, Tx: min(max(spec.Tx, d.Tx.Min), d.Tx.Max), Rx: min(max(spec.Rx, d.Rx.Min), d.Rx.Max),
			Mod: spec.Mod, Mix: spec.Mix,
		}
	}
	if s.Mod != spec.ModName() {
		spec.Mix = [codes.MaxSymbols]codes.Modulation{}
		if spec.Mod, err = codes.ParseModulation(s.Mod); err != nil {
			return c, err
		}
	}
	if spec != c.Code {
		c.Code, c.FrameLength = spec, 0
	}
	source := slices.Index(csiNames, s.CSI)
	if source < 0 {
		return c, fmt.Errorf("unknown CSI source %q; choose from %v", s.CSI, csiNames)
	}
	if c.CSI, c.PerfectCSI = tdd.Reciprocity, s.CSI == perfect; !c.PerfectCSI {
		c.CSI = tdd.CSISource(source)
	}
	c.Air.SNR, c.Air.Channel.Doppler, c.NoAlignment = s.SNR, s.Doppler, !s.Alignment
	return c, nil
}
