package admin

import (
	"cmp"
	"net/http"
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/session"
	"github.com/camelswitch/camelswitch/internal/inspect/monitor"
	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/platform/jsonapi"
	"github.com/camelswitch/camelswitch/trace"
)

// This file has the sessions that are no calls. The history knows them by their records alone.

// Note implements [session.Recorder].
func (s *Server) Note(r session.Record) { s.history.describe(r, false) }

// Write implements [session.Recorder].
func (s *Server) Write(r session.Record) { s.history.describe(r, true) }

func (h *history) describe(r session.Record, final bool) {
	summary := r.Summary()
	if final {
		h.metrics.countSession(&summary)
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if c := h.call(summary.ID); c != nil && !c.over {
		c.session, c.recorded, h.live[c.ID] = r, final, c
	}
}

// sessions returns the summaries of those in progress, newest first, and then of those that have ended, latest first.
func (h *history) sessions(service string, limit int) (all []callLog) {
	h.mu.Lock()
	defer h.mu.Unlock()
	logs := slices.Grow(slices.Clone(h.endedSessions), len(h.live))
	for _, c := range h.live {
		logs = append(logs, c)
	}
	slices.SortFunc(logs[len(h.endedSessions):], func(a, b *callLog) int { return cmp.Compare(a.ID, b.ID) })
	for _, c := range slices.Backward(logs) {
		if len(all) == limit {
			break
		}
		if service == "" || c.session.Summary().Service == service {
			all = append(all, c.summary())
		}
	}
	return all
}

type sessionJSON struct {
	ID      trace.CallID `json:"id"`
	Service string       `json:"service"`
	Kind    string       `json:"kind"`
	// State is "active" or "ended".
	State    string    `json:"state"`
	Outcome  string    `json:"outcome,omitempty"`
	From     string    `json:"from,omitempty"`
	To       string    `json:"to,omitempty"`
	Started  time.Time `json:"started"`
	Duration int64     `json:"duration_ms"`

	Record   session.Record    `json:"record,omitempty"`
	Findings []monitor.Finding `json:"findings,omitempty"`
	Omitted  int               `json:"omitted_events,omitempty"`
	Ladder   []*report.Row     `json:"ladder,omitempty"`
}

func describeSession(c *callLog) sessionJSON {
	s := c.session.Summary()
	described := sessionJSON{
		ID: c.ID, Service: s.Service, Kind: s.Kind, State: "active", From: s.From, To: s.To,
		Started: s.Started, Duration: time.Since(s.Started).Milliseconds(), Findings: c.Findings, Omitted: c.omitted,
	}
	if c.recorded {
		described.State, described.Outcome, described.Duration, described.Record = "ended", s.Outcome, s.Duration.Milliseconds(), c.session
	}
	return described
}

func (a *api) sessions(w http.ResponseWriter, r *http.Request) *jsonapi.Problem {
	limit, p := limitOf(r)
	if p != nil {
		return p
	}
	all := []sessionJSON{}
	for _, c := range a.history.sessions(r.URL.Query().Get("service"), limit) {
		all = append(all, describeSession(&c))
	}
	return jsonapi.Respond(w, all)
}

// sessionLog returns what is kept of the session in a request's path.
func (a *api) sessionLog(r *http.Request) (*callLog, *jsonapi.Problem) {
	id, p := idOf(r)
	if p != nil {
		return nil, jsonapi.BadRequest("a session's id is a number")
	}
	c, _ := a.history.find(id, true)
	if c.session == nil {
		return nil, jsonapi.Problemf(http.StatusNotFound, "session %d is neither in progress nor among the recent ones", id)
	}
	return &c, nil
}

func writeSession(w http.ResponseWriter, _ *http.Request, c *callLog) *jsonapi.Problem {
	described := describeSession(c)
	described.Ladder = c.Ladder().Rows
	return jsonapi.Respond(w, described)
}
