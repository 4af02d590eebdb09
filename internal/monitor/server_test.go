package monitor

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stsdr/stsdr/codes"
)

func serve(t *testing.T, address string, c Config) *Monitor {
	m := must(Listen(address))
	if c.Probes == nil {
		c.Probes = []*Probe{NewProbe("test", 1e6, time.Second)}
	}
	m.Start(c)
	t.Cleanup(m.Close)
	return m
}

func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for limit := time.Now().Add(2 * time.Minute); !happened(); time.Sleep(time.Millisecond) {
		if time.Now().After(limit) {
			t.Fatalf("still waiting for %s", what)
		}
	}
}

// ask sends a request, with headers in pairs, and returns the answer.
func ask(m *Monitor, method, path, body string, headers ...string) (int, string) {
	request := must(http.NewRequest(method, m.URL()+path, strings.NewReader(body)))
	for ; len(headers) > 0; headers = headers[2:] {
		request.Header.Set(headers[0], headers[1])
	}
	request.Host = request.Header.Get("Host")
	response := must(http.DefaultClient.Do(request))
	defer func() { _ = response.Body.Close() }()
	return response.StatusCode, string(must(io.ReadAll(response.Body)))
}

func TestAddresses(t *testing.T) {
	for _, address := range []string{":0", "0"} {
		if at := serve(t, address, Config{}).listener.Addr().(*net.TCPAddr); !at.IP.IsLoopback() {
			t.Errorf("%q listens on %v", address, at)
		}
	}
	for _, address := range []string{"", "localhost", ":65536", ":-1", "http://localhost:80"} {
		if _, err := Listen(address); !errors.Is(err, ErrAddress) {
			t.Errorf("%q: %v", address, err)
		}
	}
}

func TestStrangersAreRefused(t *testing.T) {
	var changes atomic.Int32
	m := serve(t, ":0", Config{Change: func(Settings) error { changes.Add(1); return nil }})
	for _, headers := range [][]string{
		{"Host", "rebound.example"},
		{"Host", "rebound.example:8080", "Origin", "http://rebound.example:8080"},
		{"Host", "localhost.example"},
		{"Host", "192.0.2.1"},
		{"Origin", "http://other.example"},
		{"Origin", "null"},
		{"Host", "localhost:9000", "Origin", "http://localhost:9001"},
		{"Sec-Fetch-Site", "cross-site"},
	} {
		for method, path := range map[string]string{"GET": "events", "POST": "settings"} {
			if status, _ := ask(m, method, path, "{}", append(headers, "Content-Type", "application/json")...); status != http.StatusForbidden {
				t.Errorf("%s with %v: status %d", path, headers, status)
			}
		}
	}
	if changes.Load() > 0 {
		t.Error("a stranger changed the settings")
	}
	for _, host := range []string{"localhost:9000", "127.0.0.1:9000", "[::1]:9000", "localhost"} {
		if status, _ := ask(m, "GET", "main.js", "", "Host", host, "Origin", "http://"+host); status != http.StatusOK {
			t.Errorf("a tunnel at %s: status %d", host, status)
		}
	}
	if named := (&Monitor{host: "bench.example"}); !named.isOwnHost(httptest.NewRequest("GET", "http://bench.example:8080/", nil)) {
		t.Error("the host that was given is refused")
	}
}

func TestSettings(t *testing.T) {
	m := serve(t, ":0", Config{Change: func(s Settings) error { return fmt.Errorf("%s at %g dB", s.Code, s.SNR) }})
	m.SetControls(Controls{Settings: Settings{Code: "stlc", SNR: 20}})
	if _, answer := ask(m, "POST", "settings", `{"snr_db":3}`, "Content-Type", "application/json"); answer != `{"error":"stlc at 3 dB"}`+"\n" {
		t.Errorf("the answer is %s", answer)
	}
	for _, body := range []string{"", "{", `{"freq":1}`, `{"snr_db":"x"}`, `{"code":"` + strings.Repeat("x", 2000) + `"}`} {
		if status, _ := ask(m, "POST", "settings", body, "Content-Type", "application/json"); status != http.StatusBadRequest {
			t.Errorf("%.20s: status %d", body, status)
		}
	}
	if status, _ := ask(m, "POST", "settings", "{}", "Content-Type", "text/plain"); status != http.StatusUnsupportedMediaType {
		t.Errorf("a form's post: status %d", status)
	}
}

func connect(t *testing.T, m *Monitor) net.Conn {
	conn := must(net.Dial("tcp", m.listener.Addr().String()))
	t.Cleanup(func() { _ = conn.Close() })
	must(io.WriteString(conn, "GET /events HTTP/1.0\r\nHost: localhost\r\n\r\n"))
	return conn
}

func TestStalledClientsHoldNothingUp(t *testing.T) {
	const clients, stalled = 20, 8
	frame, probe := receive(t, codes.Spec{Name: "r-golden-j", Mod: codes.QAM16}), NewProbe("test", 1e6, time.Second)
	m := serve(t, ":0", Config{Probes: []*Probe{probe}})
	var radio sync.WaitGroup
	t.Cleanup(radio.Wait)
	radio.Go(func() {
		for ; t.Context().Err() == nil; time.Sleep(time.Millisecond) {
			probe.Frame(frame)
		}
	})
	var frames [clients - stalled]atomic.Int32
	for i := range clients {
		if conn := connect(t, m); i < len(frames) {
			go func() {
				lines := bufio.NewReaderSize(conn, 1<<17)
				for line, err := lines.ReadSlice('\n'); err == nil; line, err = lines.ReadSlice('\n') {
					if len(line) > 50e3 {
						frames[i].Add(1)
					}
				}
			}()
		}
	}
	heapAfter := func(count int32) int64 {
		for i := range frames {
			await(t, "frames at every reader", func() bool { return frames[i].Load() >= count })
		}
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	// Keeping the 80 events in between, even just once for all clients, would take 4 MB.
	if before, after := heapAfter(20), heapAfter(100); after-before > 2e6 {
		t.Errorf("the heap grew from %d to %d bytes", before, after)
	}
	await(t, "the stalled clients to be dropped", func() bool { return m.hub.size() == clients-stalled })
}

func TestClientsAreCapped(t *testing.T) {
	m := serve(t, ":0", Config{})
	for range maxClients {
		connect(t, m)
	}
	await(t, "the clients", func() bool { return m.hub.size() == maxClients })
	if status, _ := ask(m, "GET", "events", ""); status != http.StatusServiceUnavailable {
		t.Errorf("one too many: status %d", status)
	}
}
