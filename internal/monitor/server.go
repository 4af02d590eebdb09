package monitor

import (
	"embed"
	"encoding/json"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"path"
	"strings"
	"sync"
	"time"
)

//go:embed page
var files embed.FS

const (
	policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

	timeout = 5 * time.Second

	// A larger buffer would let a slow client fall seconds behind.
	socketBuffer = 128 << 10
)

func (m *Monitor) newServer(change func(Settings) error) *http.Server {
	page, _ := fs.Sub(files, "page") // the name is valid
	static := http.FileServerFS(page)
	routes := http.NewServeMux()
	routes.HandleFunc("GET /", func(w http.ResponseWriter, r *http.Request) {
		if path.Ext(r.URL.Path) == ".js" { // Windows's registry may say otherwise
			w.Header().Set("Content-Type", "text/javascript; charset=utf-8")
		}
		static.ServeHTTP(w, r)
	})
	routes.HandleFunc("GET /events", m.serveEvents)
	if change != nil {
		routes.Handle("POST /settings", &settingsHandler{monitor: m, change: change})
	}
	return &http.Server{
		Handler: m.guard(routes), ReadHeaderTimeout: timeout, IdleTimeout: time.Minute, MaxHeaderBytes: 64 << 10,
		ConnState: func(conn net.Conn, state http.ConnState) {
			if tcp, ok := conn.(*net.TCPConn); ok && state == http.StateNew {
				_ = tcp.SetWriteBuffer(socketBuffer)
			}
		},
	}
}

func (m *Monitor) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		origin, site := r.Header.Get("Origin"), r.Header.Get("Sec-Fetch-Site")
		switch {
		case !m.isOwnHost(r):
			http.Error(w, "unknown host: use localhost, or the host that --monitor was given", http.StatusForbidden)
		case origin != "" && origin != "http://"+r.Host, strings.HasSuffix(site, "-site") && r.URL.Path != "/":
			http.Error(w, "requests from other sites are refused", http.StatusForbidden)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// isOwnHost refuses any name that a stranger's DNS could point here. It ignores the
// port, which a tunnel changes.
func (m *Monitor) isOwnHost(r *http.Request) bool {
	host := (&url.URL{Host: r.Host}).Hostname()
	ip := net.ParseIP(host)
	local, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	return strings.EqualFold(host, "localhost") || strings.EqualFold(host, m.host) || ip.IsLoopback() || ok && ip.Equal(local.IP)
}

func (m *Monitor) serveEvents(w http.ResponseWriter, r *http.Request) {
	slot := m.hub.join()
	if slot == nil {
		http.Error(w, "the monitor has too many clients", http.StatusServiceUnavailable)
		return
	}
	defer m.hub.leave(slot)
	w.Header().Set("Content-Type", "text/event-stream")
	response := http.NewResponseController(w)
	for r.Method == http.MethodGet { // HEAD ends here
		select {
		case <-r.Context().Done():
			return
		case event, open := <-slot:
			if !open || response.SetWriteDeadline(time.Now().Add(timeout)) != nil {
				return
			}
			if _, err := w.Write(event); err != nil || response.Flush() != nil {
				return
			}
		}
	}
}

type settingsHandler struct {
	monitor *Monitor
	change  func(Settings) error
	mutex   sync.Mutex // one change at a time
}

func (h *settingsHandler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if !strings.HasPrefix(r.Header.Get("Content-Type"), "application/json") {
		http.Error(w, "settings must be application/json", http.StatusUnsupportedMediaType)
		return
	}
	_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(timeout))
	h.mutex.Lock()
	defer h.mutex.Unlock()
	var settings Settings
	if now := h.monitor.controls.Load(); now != nil {
		settings = now.Settings
	}
	decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, 1<<10))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&settings); err != nil {
		http.Error(w, "cannot read the settings: "+err.Error(), http.StatusBadRequest)
		return
	}
	// An impossible choice is an answer, which a browser should not log as a failure.
	var answer struct {
		Error string `json:"error,omitempty"`
	}
	if err := h.change(settings); err != nil {
		answer.Error = err.Error()
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(answer)
}
