// Package monitor shows receivers live in a browser, on a terminal and in a figure.
//
// A receiver's goroutine only feeds a Probe. Another collects from the probes 25
// times a second, and encodes one update for all clients; see docs/monitor.md.
package monitor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/stsdr/stsdr/codes"
)

const period = 40 * time.Millisecond

// ErrAddress marks an address that is not even well formed.
var ErrAddress = errors.New("give a port or a host and port, such as :8080")

// A Monitor is a server for the page.
type Monitor struct {
	listener net.Listener
	host     string // as it was given
	server   *http.Server
	hub      hub
	controls atomic.Pointer[Controls]

	watched    chan struct{} // closed once the probes have had a client
	stop, done chan struct{}
}

// Config says what a monitor shows.
type Config struct {
	Source string // a file's name, or what else the samples come from
	Probes []*Probe

	// Change, if set, is given the settings that a client asks for. Without it the
	// server has no route that changes anything.
	Change func(Settings) error
}

// Settings are what the page may choose of a simulated link.
type Settings struct {
	Code      string  `json:"code"`
	Mod       string  `json:"mod"`
	SNR       float64 `json:"snr_db"`
	Doppler   float64 `json:"doppler_hz"`
	CSI       string  `json:"csi"`
	Alignment bool    `json:"alignment"`
}

// Controls are the settings in force, and the names to choose from.
type Controls struct {
	Settings Settings            `json:"settings"`
	Choices  map[string][]string `json:"choices"`
}

// Listen takes the address, which without a host is on loopback.
func Listen(address string) (*Monitor, error) {
	if !strings.Contains(address, ":") {
		address = ":" + address
	}
	host, port, err := net.SplitHostPort(address)
	if _, bad := strconv.ParseUint(port, 10, 16); err != nil || bad != nil {
		return nil, ErrAddress
	}
	if host == "" {
		host = "127.0.0.1"
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(host, port))
	if err != nil {
		return nil, fmt.Errorf("cannot serve the monitor: %w; choose another address, or :0 for any free port", err)
	}
	return &Monitor{listener: listener, host: host, watched: make(chan struct{}), stop: make(chan struct{}), done: make(chan struct{})}, nil
}

// URL is where a browser on this machine finds the page.
func (m *Monitor) URL() string {
	address := *m.listener.Addr().(*net.TCPAddr)
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	return "http://" + address.String() + "/"
}

// Start begins to serve.
func (m *Monitor) Start(c Config) {
	m.server = m.newServer(c.Change)
	go func() { _ = m.server.Serve(m.listener) }() // it ends with Close
	go m.publish(c)
}

// SetControls tells the clients which settings are in force.
func (m *Monitor) SetControls(c Controls) { m.controls.Store(&c) }

// Watched is closed once the first client has come.
func (m *Monitor) Watched() <-chan struct{} { return m.watched }

// Close sends a last update, and stops the server.
func (m *Monitor) Close() {
	if m.server == nil {
		_ = m.listener.Close()
		return
	}
	close(m.stop)
	<-m.done
	ctx, cancel := context.WithTimeout(context.Background(), 300*time.Millisecond)
	defer cancel()
	_ = m.server.Shutdown(ctx)
	_ = m.server.Close() // for the stalled
}

func (m *Monitor) publish(c Config) {
	defer close(m.done)
	defer m.hub.close()
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	readers, first := make([]reader, len(c.Probes)), true
	for i, probe := range c.Probes {
		readers[i] = reader{probe: probe, marks: []mark{{at: time.Now()}}}
	}
	for finished := false; !finished; {
		select {
		case <-ticker.C:
		case <-m.stop:
			finished = true
		}
		u := update{Source: c.Source, Rate: c.Probes[0].rate, Finished: finished, Controls: m.controls.Load()}
		watched := m.hub.size() > 0
		for i := range readers {
			readers[i].collect(time.Now(), watched)
		}
		if !watched {
			continue
		}
		if first {
			close(m.watched)
			first = false
		}
		for i := range readers {
			u.Directions = append(u.Directions, readers[i].direction())
		}
		if text, err := json.Marshal(u); err == nil {
			m.hub.send(fmt.Appendf(nil, "data: %s\n\n", text))
		}
	}
}

// A reader is the far side of a probe.
type reader struct {
	probe *Probe
	handover
	marks []mark // back to the probe's patience
}

func (r *reader) collect(now time.Time, watched bool) {
	resets := r.resets
	if r.probe.collect(&r.handover, watched); r.resets != resets {
		r.marks = []mark{{at: now}}
	}
	for r.marks = append(r.marks, mark{now, r.totals}); now.Sub(r.marks[1].at) > r.probe.patience; {
		r.marks = r.marks[1:]
	}
}

func (r *reader) direction() direction {
	recent, rate := r.totals.since(r.marks[0].totals), r.probe.rate
	d := direction{
		Name: r.probe.name, Live: recent[measured] > 0, meters: recent.meters(rate),
		CSIAge: number(r.health.CSIAge.Seconds()), Clipped: r.health.Clipped, Overruns: r.health.Overruns,
		Frame: r.frame.view(rate, liveBlocks), Samples: r.stretch.view(),
	}
	if theory := r.health.Theory; theory.Kind != codes.NoPrediction && theory.BER > 0 {
		d.Theory, d.TheoryKind = number(theory.BER), theory.Kind
	}
	return d
}
