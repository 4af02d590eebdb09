package main

import (
	"fmt"
	"math"
	"time"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/baseband/tdd"
	"github.com/stsdr/stsdr/codes"
	"github.com/stsdr/stsdr/internal/monitor"
	"github.com/stsdr/stsdr/internal/transfer"
	"github.com/stsdr/stsdr/internal/units"
)

// A nodeReport prints a line a second on what has happened since the last, and a
// summary of all.
type nodeReport struct {
	job
	role  string
	array baseband.Array
	size  int64 // of the file to send
	node  *tdd.Node
	radio *device
	probe *monitor.Probe // nil if nothing would show it
	paths codes.Spec     // this node's code, which gives the shape of the CSI

	all, recent nodeTally
	correlation transfer.Correlation
	shown       tdd.Stats
	due         time.Duration
}

type nodeTally struct {
	data, control transfer.Tally
	sent          int
	ages          time.Duration
	since         time.Duration
}

func (r *nodeReport) start(node *tdd.Node, radio *device, code codes.Spec) {
	r.node, r.radio, r.paths, r.due = node, radio, code, time.Second
}

func (r *nodeReport) sent(s tdd.Sent) {
	for _, t := range [...]*nodeTally{&r.all, &r.recent} {
		if !s.Control {
			t.sent, t.ages = t.sent+1, t.ages+s.CSIAge
		}
	}
	if r.probe != nil && !s.Control {
		r.probe.Health.CSIAge = s.CSIAge
	}
}

func (r *nodeReport) received(f *baseband.Frame, rx *baseband.Receiver) {
	if f.CSI != nil && r.role == "a" {
		r.correlation.Add(f.CSI.Paths(r.paths, r.array), f.CSI.Power)
	}
	if f.Control {
		r.all.control.Add(f)
		r.recent.control.Add(f)
		r.show(f, baseband.Score{})
		return
	}
	score := r.all.data.Check(f, rx)
	for _, t := range [...]*transfer.Tally{&r.all.data, &r.recent.data} {
		t.Add(f)
		t.AddScore(score)
	}
	r.show(f, score)
}

func (r *nodeReport) show(f *baseband.Frame, score baseband.Score) {
	if r.probe != nil {
		r.probe.Frame(monitor.Reception{Frame: f, Score: score, Time: r.radio.Now()})
	}
}

func (r *nodeReport) update() {
	s := r.node.Stats()
	if s.Restarts > r.shown.Restarts {
		r.warnf("the other node was restarted")
	}
	if s.Overruns > r.shown.Overruns {
		r.warnf("overrun: samples were lost, and a turn may be repeated")
	}
	if r.shown.Heard == 0 && s.Heard > 0 {
		r.all.since = r.radio.Now()
	}
	if r.shown = s; r.radio.Now() >= r.due {
		r.print("status")
		r.recent, r.due = nodeTally{since: r.radio.Now()}, r.radio.Now()+time.Second
	}
	if r.probe != nil {
		r.probe.Health.Clipped, r.probe.Health.Overruns = s.Clipped, r.radio.hardware.Stats().Overruns
	}
	if r.progressDue() {
		r.progress(float64(s.Acknowledged), float64(r.size), r.probe.Status())
	}
}

type nodeJSON struct {
	Type         string `json:"type"`
	Node         string `json:"node"`
	Array        string `json:"array"`
	Time         number `json:"time_s"`
	Heard        int    `json:"turns_heard"`
	Sent         int    `json:"frames_sent"`
	Frames       int    `json:"frames"`
	OK           int    `json:"frames_ok"`
	Bits         int64  `json:"bits"`
	BitErrors    int64  `json:"bit_errors"`
	BER          number `json:"ber"`
	EVM          number `json:"evm_db"`
	SNR          number `json:"snr_db"`
	CFO          number `json:"cfo_hz"`
	Goodput      number `json:"goodput_bps"`
	CSIAge       number `json:"csi_age_s"`
	Turnaround   number `json:"turnaround_s"`
	Correlation  number `json:"correlation"`
	Acknowledged int64  `json:"bytes_acknowledged"`
	Received     int64  `json:"bytes_received"`
	Overruns     int    `json:"overruns"`
	Underruns    int    `json:"underruns"`
	Clipped      int64  `json:"clipped"`
}

func (r *nodeReport) print(kind string) {
	t, s, radio, now := &r.all, r.node.Stats(), r.radio.hardware.Stats(), r.radio.Now()
	if kind == "status" {
		t = &r.recent
	}
	signal := &t.data
	if signal.Detected == 0 {
		signal = &t.control
	}
	seconds := func(d time.Duration) number {
		if d == 0 {
			return number(math.NaN())
		}
		return number(d.Seconds())
	}
	o := nodeJSON{
		Type: kind, Node: r.role, Array: r.array.String(), Time: number(now.Seconds()), Heard: s.Heard,
		Sent: t.sent, Frames: t.data.Detected, OK: t.data.OK, Bits: t.data.Errors().Bits, BitErrors: t.data.Errors().Wrong,
		BER: number(t.data.BER()), EVM: number(signal.EVM()), SNR: number(signal.SNR()), CFO: number(signal.CFO() * r.radio.Format().Rate),
		Goodput: number(8 * float64(t.data.Bytes) / (now - t.since).Seconds()),
		CSIAge:  seconds(t.ages / time.Duration(max(1, t.sent))), Turnaround: seconds(s.Turnaround), Correlation: number(r.correlation.Value()),
		Acknowledged: s.Acknowledged, Received: s.Received, Overruns: radio.Overruns, Underruns: radio.Underruns, Clipped: s.Clipped,
	}
	switch {
	case r.json:
		r.object(o)
	case kind == "summary":
		r.printSummary(o)
	case signal.Detected == 0:
		r.printf("%4.0f s  nothing heard from the other node\n", o.Time)
	default:
		r.printf("%4.0f s  %s%s\n", o.Time, o.quality(), r.files(o))
	}
}

func (o nodeJSON) quality() string {
	text := fmt.Sprintf("%d/%d frames ok, SNR %s, EVM %s, BER %s, %s", o.OK, o.Frames,
		o.SNR.format("%.1f dB"), o.EVM.format("%.1f dB"), o.BER.format("%.1e"), units.FormatSI(float64(o.Goodput), "bit/s"))
	if !o.CSIAge.missing() {
		text += (1000 * o.CSIAge).format(", CSI age %.0f ms")
	}
	return text + ", turnaround " + (1000 * o.Turnaround).format("%.0f ms")
}

func (r *nodeReport) files(o nodeJSON) (text string) {
	if r.size > 0 {
		text = fmt.Sprintf(", %d%% sent", 100*o.Acknowledged/r.size)
	}
	return text
}

func (r *nodeReport) printSummary(o nodeJSON) {
	r.printf("Node %s, %s array, after %.1f s: %s\n", o.Node, o.Array, o.Time, o.quality())
	r.printf("%s sent; %d bytes acknowledged, %d received; %s, %s\n",
		plural(o.Sent, "frame"), o.Acknowledged, o.Received, plural(o.Overruns, "overrun"), plural(o.Underruns, "underrun"))
	if !o.Correlation.missing() {
		r.printf("The paths' powers had a correlation of %.2f.\n", o.Correlation)
	}
}
