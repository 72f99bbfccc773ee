package sip

import (
	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/inbox"
	"github.com/camelswitch/camelswitch/internal/trace"
)

// agent owns the transactions of one Call-ID: a call leg's, or a trunk's own requests'.
type agent struct {
	server *Server
	trunk  *trunk
	key    dialogKey
	role   role
	inbox  inbox.Inbox

	call    trace.CallID
	attempt attempt
	pending []*transaction
	acks    []*acknowledgement
	halted  bool
}

// role is what an agent is for. Its methods run in the agent's inbox.
type role interface {
	// take handles a request, or a response that no transaction waits for.
	take(*message)
	// release begins an orderly end, and finished tells when only transactions are left.
	release()
	finished() bool
	// abandon stops everything at once.
	abandon()
}

func (a *agent) init(t *trunk, key dialogKey, r role) {
	a.server, a.trunk, a.key, a.role = t.server, t, key, r
	a.inbox.OnPanic = func(p *inbox.Panic) {
		a.log().Error("SIP leg ended by an internal error", zap.Error(p), zap.ByteString("stack", p.Stack))
		a.halt()
	}
}

// Post implements [inbox.Poster].
func (a *agent) Post(f func()) { a.inbox.Post(func() { a.step(f) }) }

func (a *agent) step(f func()) {
	if a.halted {
		return
	}
	if f(); len(a.pending) == 0 && a.role.finished() {
		a.halt()
	}
}

func (a *agent) halt() {
	if a.halted {
		return
	}
	a.halted = true
	for _, tx := range a.pending {
		tx.stop()
	}
	left := remains{attempt: a.attempt}
	defer func() { a.server.agents.bury(a, left) }()
	if n := len(a.acks); n > 0 && a.acks[n-1].failure {
		left.ack = a.acks[n-1]
	}
	a.role.abandon()
}

func (a *agent) receive(m *message) {
	if a.halted { // it finished while m was on its way
		a.server.dispatch(m, false)
		return
	}
	a.step(func() {
		a.server.trace(trace.Received, m.raw, m.source, a.trunk, a.call)
		if m.uri != nil || !a.matchResponse(m) {
			a.role.take(m)
		}
	})
}

func (a *agent) send(raw []byte, to flow) { a.server.send(raw, to, a.trunk, a.call, nil) }

func (a *agent) log() *zap.Logger {
	return a.server.cfg.Log.With(zap.String("trunk", a.trunk.Name), zap.Uint64("call", uint64(a.call)))
}
