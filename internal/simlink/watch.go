package simlink

import (
	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/internal/monitor"
)

// Watch shows each direction to a probe from now on.
func (l *Link) Watch(down, up *monitor.Probe) {
	report := l.Report()
	down.Reset()
	up.Reset()
	down.Health, up.Health = monitor.Health{Theory: report.Downlink.Theory}, monitor.Health{Theory: report.Uplink.Theory}
	l.down.radio.Probe, l.up.radio.Probe = down, up
}

// show passes a scored frame to the meter's probe.
func (m *meter) show(f *baseband.Frame, score baseband.Score) {
	if probe := m.radio.Probe; probe != nil {
		probe.Health.CSIAge, probe.Health.Clipped = m.age, m.sender.Stats().Clipped
		probe.Frame(monitor.Reception{Frame: f, Score: score, Time: m.radio.Now(), Sender: &m.senderCSI})
	}
}
