// Package admin is the operator's HTTP server: metrics, health, a JSON API and a
// live page. docs/api.md describes it.
package admin

import (
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"

	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/ccf"
	"github.com/camelswitch/camelswitch/internal/inspect/monitor"
	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/node"
	"github.com/camelswitch/camelswitch/internal/platform/jsonapi"
	"github.com/camelswitch/camelswitch/trace"
)

//go:embed assets
var assets embed.FS

// Server gathers what a switch does, and answers requests about it. Its hooks
// are for the switch's options; they never block and may be called from the start.
type Server struct {
	token   string
	log     *zap.Logger
	metrics *metrics
	history *history
	http    *jsonapi.Server
}

// New returns a server that asks for token, unless that is empty.
func New(token string, log *zap.Logger) *Server {
	m := newMetrics()
	return &Server{token: token, log: cmp.Or(log, zap.NewNop()), metrics: m, history: newHistory(m)}
}

// Trace is a [trace.Sink].
func (s *Server) Trace(e trace.Event) { s.history.trace(e) }

// Record takes a call record.
func (s *Server) Record(r *ccf.Record) { s.history.record(r) }

// Finding takes a finding of the monitor.
func (s *Server) Finding(f monitor.Finding) { s.history.finding(f) }

// Listen binds an address, which without a token must be loopback, and returns it with its port.
func (s *Server) Listen(address string) (netip.AddrPort, error) {
	server, err := jsonapi.Listen(address, s.token == "")
	if errors.Is(err, jsonapi.ErrNotLoopback) {
		err = fmt.Errorf("%w, and so needs admin.token", err)
	}
	if err != nil {
		return netip.AddrPort{}, fmt.Errorf("admin.listen: %w", err)
	}
	s.http = server
	return server.Address, nil
}

// Serve starts to answer requests about n, after Listen.
func (s *Server) Serve(n *node.Node) { s.http.Serve(s.Handler(n), s.log) }

// Close undoes Listen and Serve. Requests in progress get a second to finish.
func (s *Server) Close() { s.http.Close() }

// Handler returns the routes for n. It may be called once.
func (s *Server) Handler(n *node.Node) http.Handler {
	s.metrics.registry.MustRegister(readings{n})
	a := &api{node: n, history: s.history, log: s.log}

	private := http.NewServeMux()
	private.Handle("GET /metrics", promhttp.HandlerFor(s.metrics.registry, promhttp.HandlerOpts{MaxRequestsInFlight: 4}))
	for pattern, handle := range map[string]jsonapi.Route{
		"GET /api/status":                a.status,
		"GET /api/links":                 a.links,
		"GET /api/trunks":                a.trunks,
		"GET /api/gaps":                  a.gaps,
		"POST /api/gaps":                 a.setGap,
		"DELETE /api/gaps":               a.liftGap,
		"GET /api/calls":                 a.liveCalls,
		"GET /api/calls/recent":          a.recentCalls,
		"GET /api/calls/{id}":            a.call,
		"GET /api/calls/{id}/ladder":     about(a.callLog, writeLadder),
		"GET /api/calls/{id}/trace.pcap": about(a.callLog, writeCapture),
		"POST /api/calls/{id}/release":   a.release,
		"POST /api/calls/{id}/position":  a.move,

		"GET /api/sessions":                 a.sessions,
		"GET /api/sessions/{id}":            about(a.sessionLog, writeSession),
		"GET /api/sessions/{id}/ladder":     about(a.sessionLog, writeLadder),
		"GET /api/sessions/{id}/trace.pcap": about(a.sessionLog, writeCapture),
	} {
		private.Handle(pattern, handle)
	}
	changes{a, n.AnyTime}.route(private)

	// These tell nothing of calls or peers. The page must load before it can ask for the token.
	public := http.NewServeMux()
	public.Handle("/", s.authorized(private))
	public.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	public.HandleFunc("GET /readyz", a.ready)
	public.HandleFunc("GET /report.css", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/css; charset=utf-8")
		_, _ = io.WriteString(w, report.Style) // the client has gone
	})
	for path, file := range map[string]string{"/{$}": "live.html", "/live.js": "live.js", "/live.css": "live.css"} {
		public.HandleFunc("GET "+path, func(w http.ResponseWriter, r *http.Request) { http.ServeFileFS(w, r, assets, "assets/"+file) })
	}
	return s.guarded(public)
}
