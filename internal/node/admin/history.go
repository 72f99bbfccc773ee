package admin

import (
	"bytes"
	"slices"
	"sync"
	"time"

	"github.com/camelswitch/camelswitch/ccf"
	"github.com/camelswitch/camelswitch/internal/engine/session"
	"github.com/camelswitch/camelswitch/internal/inspect/dissect"
	"github.com/camelswitch/camelswitch/internal/inspect/monitor"
	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/trace"
)

// The bounds on what is kept of calls. docs/api.md states them.
const (
	maxRecent = 1000
	// maxBytes is for the traces of all calls together.
	maxBytes = 32 << 20
	// maxCallBytes is for one call's trace, which past it keeps its first keptEvents and its latest.
	maxCallBytes = 256 << 10
	keptEvents   = 64
	// eventBytes is about what an event takes beside its message.
	eventBytes = 64
	// maxNotes is for each of a call's records, findings and actions.
	maxNotes = 64
	// maxSpare bounds the emptied traces that wait for a call.
	maxSpare = 256
)

// history keeps the traces of the calls in progress and of the last ones to end.
// It only copies: nothing is dissected until somebody asks.
type history struct {
	metrics *metrics

	mu    sync.Mutex
	calls map[trace.CallID]*callLog
	// last is the highest id seen. A lower one that is not in calls has been forgotten.
	last trace.CallID
	// ended is oldest first.
	ended []*callLog
	// live and endedSessions have the sessions that are no calls, so that a flood of them pushes no call out.
	live          map[trace.CallID]*callLog
	endedSessions []*callLog
	bytes         int
	carriers      carriers
	// spare has the traces of forgotten calls, which saves a busy switch an eighth of all that it allocates.
	spare []packedTrace
}

// callLog is what is kept of one call.
type callLog struct {
	// Call has events only in a copy, whose packed is empty.
	report.Call
	packed packedTrace
	// omitted counts the events for which there was no room.
	omitted int
	bytes   int
	asked   []question
	outcome outcome
	over    bool
	// session is the latest record of a session that is no call, and recorded says that it is the last.
	session  session.Record
	recorded bool
}

func newHistory(m *metrics) *history {
	return &history{metrics: m, calls: map[trace.CallID]*callLog{}, live: map[trace.CallID]*callLog{}, carriers: carriers{}}
}

// call returns nil for no call or a forgotten one. Calls are numbered without
// gaps but are not first heard of in order, so it makes room for those skipped.
func (h *history) call(id trace.CallID) *callLog {
	for h.last < id {
		h.last++
		h.calls[h.last] = &callLog{Call: report.Call{ID: h.last}}
	}
	return h.calls[id]
}

func (h *history) trace(e trace.Event) {
	switch {
	case e.Kind == trace.Refusal, e.Call == 0 && e.Kind != trace.M3UA:
		return
	case e.Kind == trace.SIP:
		e.Bytes = report.WithoutSecrets(e.Bytes)
	case e.Kind == trace.GSUP:
		e.Bytes = dissect.GSUPWithoutText(e.Bytes)
	case e.Call == 0 || e.Kind == trace.TCAP: // carriers keeps these
		e.Bytes = bytes.Clone(e.Bytes)
	}
	var payload, shown []byte
	if e.Kind == trace.TCAP {
		shown = dissect.WithoutText(e.Bytes)
	}
	if e.Call == 0 {
		payload = sccpPayload(e.Bytes)
		if payload == nil {
			return
		}
	}

	h.mu.Lock()
	defer h.mu.Unlock()
	if e.Call == 0 {
		e.Call = h.carriers.carrying(e, payload)
	}
	c := h.call(e.Call)
	switch {
	case c == nil:
		return
	case e.Kind == trace.Ended:
		h.end(c)
		return
	case e.Kind == trace.TCAP:
		h.timeAnswer(c, &e)
		for _, carrier := range h.carriers.of(e, shown) {
			h.keep(c, carrier)
		}
		e.Bytes = shown
	}
	h.keep(c, e)
}

func (h *history) keep(c *callLog, e trace.Event) {
	size := eventBytes + len(e.Bytes) + len(e.Text)
	for c.bytes+size > maxCallBytes && len(c.packed.entries) > keptEvents {
		h.charge(c, -eventBytes-c.packed.cut(keptEvents))
		c.omitted++
	}
	for h.bytes+size > maxBytes {
		longer := &h.ended
		if len(h.endedSessions) > len(h.ended) {
			longer = &h.endedSessions
		}
		if len(*longer) == 0 || (*longer)[0] == c {
			break
		}
		h.forgetOldest(longer)
	}
	if c.bytes+size > maxCallBytes || h.bytes+size > maxBytes {
		c.omitted++
		return
	}
	h.charge(c, size)
	if last := len(h.spare) - 1; c.packed.entries == nil && last >= 0 {
		c.packed, h.spare = h.spare[last], h.spare[:last]
	}
	c.packed.add(&e)
}

func (h *history) charge(c *callLog, size int) {
	c.bytes += size
	h.bytes += size
}

func (h *history) end(c *callLog) {
	if c.over {
		return
	}
	c.over = true
	delete(h.live, c.ID)
	switch {
	case c.session == nil:
		c.outcome = outcomeOf(c.Records)
		h.metrics.countCall(c.outcome, c.Records)
		h.remember(&h.ended, c)
	case c.recorded:
		h.remember(&h.endedSessions, c)
	default:
		h.forget(c)
	}
}

func (h *history) remember(ended *[]*callLog, c *callLog) {
	*ended = append(*ended, c)
	if len(*ended) > maxRecent {
		h.forgetOldest(ended)
	}
}

func (h *history) forgetOldest(ended *[]*callLog) {
	h.forget((*ended)[0])
	(*ended)[0], *ended = nil, (*ended)[1:]
}

func (h *history) forget(c *callLog) {
	h.bytes -= c.bytes
	delete(h.calls, c.ID)
	if len(h.spare) < maxSpare && c.packed.entries != nil && cap(c.packed.octets) <= 2*usualOctets {
		h.spare = append(h.spare, c.packed.emptied())
	}
}

func (h *history) record(r *ccf.Record) {
	h.mu.Lock()
	defer h.mu.Unlock()
	// The first leg says most about a call, and is often the last to end.
	if c := h.call(trace.CallID(r.Call)); c != nil && (len(c.Records) < maxNotes || r.Leg == 1 && !r.Supplement) {
		c.Records = append(c.Records, *r)
	}
}

func (h *history) finding(f monitor.Finding) {
	h.metrics.countFinding(f)
	h.mu.Lock()
	defer h.mu.Unlock()
	if c := h.call(f.Call); c != nil && len(c.Findings) < maxNotes {
		c.Findings = append(c.Findings, f)
	}
}

// act notes on the ladder of a call in progress what an operator does to it.
func (h *history) act(id trace.CallID, what string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if c := h.calls[id]; c != nil && !c.over && c.session == nil && len(c.Actions) < maxNotes {
		c.Actions = append(c.Actions, report.Action{Time: time.Now(), Who: "operator", What: what})
	}
}

// summary returns a call without its events, sharing nothing that will change.
func (c *callLog) summary() callLog {
	return callLog{
		Call:    report.Call{ID: c.ID, Records: slices.Clone(c.Records), Findings: slices.Clone(c.Findings)},
		omitted: c.omitted, outcome: c.outcome, over: c.over, session: c.session, recorded: c.recorded,
	}
}

// find returns a copy of a call, with its events if they are wanted.
func (h *history) find(id trace.CallID, events bool) (callLog, bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	c := h.calls[id]
	if c == nil {
		return callLog{Call: report.Call{ID: id}}, false
	}
	found := c.summary()
	if events {
		found.Events, found.Actions = c.packed.events(id), slices.Clone(c.Actions)
	}
	if !c.over {
		found.Now = time.Now()
	}
	return found, true
}

// recent returns the summaries of the calls that have ended, the latest first.
func (h *history) recent(limit int) (all []callLog) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, c := range slices.Backward(h.ended[max(0, len(h.ended)-limit):]) {
		all = append(all, c.summary())
	}
	return all
}
