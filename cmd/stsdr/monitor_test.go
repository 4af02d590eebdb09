package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"image/png"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stsdr/stsdr/hwtest/emulator"
)

var monitorURL = regexp.MustCompile(`(http://\S+/)\n`)

// serve starts a command, and returns the address that it prints.
func (s *shell) serve(line string) (*process, string) {
	s.Helper()
	p := s.start(os.Environ(), line)
	return p, p.url()
}

func (p *process) url() string {
	var match [][]byte
	p.shell.await("the monitor's address", func() bool {
		match = monitorURL.FindSubmatch(p.shell.read(p.stderr))
		return match != nil
	})
	return string(match[1])
}

func (p *process) interrupt() *shell {
	if err := p.Process.Signal(os.Interrupt); err != nil {
		p.shell.Fatal(err)
	}
	return p.ends(0)
}

func hostOf(url string) string { return strings.Trim(strings.TrimPrefix(url, "http:"), "/") }

type shownDirection struct {
	Live   bool
	Theory float64
	Frame  *struct {
		Code    string
		Channel struct {
			Paths    [][]float64 `json:"paths_db"`
			Combined [][]float64 `json:"combined_db"`
		}
	}
}

// firstFrame returns the first direction of the first update in which that has a frame.
func (s *shell) firstFrame(url string) shownDirection {
	s.Helper()
	response := must(http.Get(url + "events"))
	defer func() { _ = response.Body.Close() }()
	for lines := bufio.NewReader(response.Body); ; {
		var update struct{ Directions []shownDirection }
		if text, ok := strings.CutPrefix(must(lines.ReadString('\n')), "data: "); !ok {
			continue
		} else if err := json.Unmarshal([]byte(text), &update); err != nil {
			s.Fatal(err)
		}
		if d := update.Directions[0]; d.Frame != nil {
			return d
		}
	}
}

func (s *shell) hasNoControls(url string) {
	s.Helper()
	response := must(http.Post(url+"settings", "application/json", strings.NewReader("{}")))
	if _ = response.Body.Close(); response.StatusCode != http.StatusMethodNotAllowed {
		s.Errorf("settings: %s", response.Status)
	}
}

func TestMonitorOfLink(t *testing.T) {
	s := newShell(t)
	server, url := s.serve("link --channel awgn --radio ideal --snr 20 --monitor :0")
	if !strings.HasPrefix(url, "http://127.0.0.1:") {
		t.Errorf("the monitor is at %s", url)
	}
	// Two paths of 20 dB, measured at node A, add up to what node B measures.
	d := s.firstFrame(url)
	c := d.Frame.Channel
	if !d.Live || d.Theory <= 0 || len(c.Paths) != 2 {
		t.Fatalf("%+v, with %d paths", d, len(c.Paths))
	}
	for i, want := range []float64{20, 20, 23} {
		if got := append(c.Paths, c.Combined...)[i][40]; got < want-1.5 || got > want+1.5 {
			t.Errorf("curve %d is at %v dB, want %v", i, got, want)
		}
	}
	s.expect(exitFailed, "link --monitor "+hostOf(url)).says("cannot serve the monitor")
	s.expect(exitUsage, "link --monitor nonsense").says("such as :8080")
	server.interrupt()

	if plain, watched := s.run("link --frames 5 --json").summary(), s.run("link --frames 5 --json --monitor :0").summary(); !bytes.Equal(
		must(json.Marshal(plain["downlink"])), must(json.Marshal(watched["downlink"]))) {
		t.Errorf("the monitor changed %v to %v", plain, watched)
	}
}

func TestMonitorOfRecording(t *testing.T) {
	s := newShell(t)
	s.payload(100)
	s.run("tx --in in --out signal.sigmf-meta --code alamouti", "channel --in signal.sigmf-meta --out heard.sigmf-meta --rx 2 --snr 30")
	server, url := s.serve("rx --in heard.sigmf-meta --out out --monitor :0")
	s.hasNoControls(url)
	if paths := s.firstFrame(url).Frame.Channel.Paths; len(paths) != 4 {
		t.Errorf("%d paths", len(paths))
	}
	server.ends(0).arrived()
	s.run("rx --in heard.sigmf-meta --monitor :0 --pace 0")
	s.expect(exitUsage, "rx --in heard.sigmf-meta --pace 5").says("--monitor")

	s.expect(exitUsage, "rx --in heard.sigmf-meta --plot f.gif").says(".png")
	s.run("rx --in heard.sigmf-meta --plot f.png", "rx --in heard.sigmf-meta --plot f.svg", "rx --in heard.sigmf-meta --plot f.pdf")
	must(png.Decode(bytes.NewReader(s.read("f.png"))))
	for _, title := range []string{"alamouti 2×2", "Antenna 2", "Stream 2", "Channel", "Spectrum"} {
		if !bytes.Contains(s.read("f.svg"), []byte(title)) {
			t.Errorf("the figure lacks %q", title)
		}
	}
	s.write("silence.cs8", make([]byte, 1<<15))
	s.expect(exitFailed, "rx --in silence.cs8 --rate 8M --plot silence.svg").says("no frames")
	if !bytes.Contains(s.read("silence.svg"), []byte("Spectrum")) {
		t.Error("without frames there is no spectrum")
	}
}

func TestMonitorOfNodes(t *testing.T) {
	s, e := newBench(t, emulator.Config{}, 1)
	a, b := s.start(e.Environ(), nodeA+"--monitor :0"), s.start(e.Environ(), nodeB+"--monitor :0")
	for node, paths := range map[*process]int{a: 2, b: 0} {
		s.hasNoControls(node.url())
		s.await("a data frame", func() bool {
			frame := s.firstFrame(node.url()).Frame
			return !strings.Contains(frame.Code, "control") && len(frame.Channel.Paths) == paths && len(frame.Channel.Combined) == 1
		})
	}
	a.interrupt()
	b.interrupt()
}
