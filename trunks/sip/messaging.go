package sip

import (
	"errors"
	"hash/maphash"
	"sync"
	"time"

	"github.com/camelswitch/camelswitch/trace"
)

// This file is MESSAGE outside any dialog (RFC 3428).

// Message is a MESSAGE request that waits for its response. Its methods are safe for concurrent use, and do not block.
type Message struct {
	*Request
	outcome *outcome
}

// Respond sends the final response, and again for each copy of the request. Only the first call counts.
func (m *Message) Respond(r Response) {
	s := m.trunk.server
	a := &answer{status(r.Status), s.contentOf(r), m.traceAs(0)}
	if s.messages.settle(m.outcome, a) {
		s.answerMessage(m.m, m.trunk, a)
	}
}

// answer is a MESSAGE's response, and the session in whose trace it is.
type answer struct {
	status  status
	content content
	call    trace.CallID
}

// outcome is all that is kept of a MESSAGE. Its answer is nil while it waits.
type outcome struct {
	answer *answer
	// counted is the peer among whose waiting messages it is, if there was room.
	counted *peer
}

// messageTable knows a copy of a MESSAGE for as long as its nonce could serve, so that none is
// taken twice. Like the ended legs, its entries are dropped a generation at a time.
type messageTable struct {
	mu            sync.Mutex
	recent, older map[uint64]*outcome
	turned        time.Time
	kept, waiting quota
}

// identity tells a MESSAGE from all but its copies. The branch is left out, since a copy may come by another path.
func (s *Server) identity(m *message, t *trunk) uint64 {
	type identity struct {
		trunk, callID, tag, user, body string
		cseq                           uint32
	}
	user, _ := subscriber(m.uri)
	return maphash.Comparable(s.seed, identity{t.Name, m.callID, m.fromTag, user, string(m.body), m.cseq})
}

func (mt *messageTable) age() {
	if since := time.Since(mt.turned); since >= nonceLife {
		mt.kept = quota{}
		mt.older, mt.recent, mt.turned = mt.recent, map[uint64]*outcome{}, time.Now()
		if since >= 2*nonceLife {
			mt.older = nil
		}
	}
}

// find reports whether a MESSAGE is known, and returns its answer if it has one.
func (mt *messageTable) find(id uint64) (*answer, bool) {
	mt.mu.Lock()
	defer mt.mu.Unlock()
	mt.age()
	for _, generation := range [...]map[uint64]*outcome{mt.recent, mt.older} {
		if o := generation[id]; o != nil {
			return o.answer, true
		}
	}
	return nil, false
}

var (
	errTooManyMessages = refusal{statusServiceUnavailable, "its sender has sent too many messages"}
	errCopy            = errors.New("a copy has just come by another connection")
)

// add notes a new MESSAGE.
func (mt *messageTable) add(id uint64, from peer) (*outcome, error) {
	mt.mu.Lock()
	defer mt.mu.Unlock()
	mt.age()
	if mt.recent[id] != nil || mt.older[id] != nil {
		return nil, errCopy
	}
	if !mt.kept.take(from, 1, maxEndedMessages) {
		return nil, errTooManyMessages
	}
	o := &outcome{}
	if mt.waiting.take(from, 1, maxMessages) {
		o.counted = &from
	}
	mt.recent[id] = o
	return o, nil
}

// settle reports whether a is o's first answer.
func (mt *messageTable) settle(o *outcome, a *answer) bool {
	mt.mu.Lock()
	defer mt.mu.Unlock()
	if o.answer != nil {
		return false
	}
	o.answer = a
	if o.counted != nil {
		mt.waiting.give(*o.counted, 1)
		o.counted = nil
	}
	return true
}

func (s *Server) answerMessage(m *message, t *trunk, a *answer) {
	s.send(m.response(a.status, s.statelessTag(m), a.content), m.wayBack(t), t, a.call, nil)
}

// messaged takes a MESSAGE from a trunk's peer.
func (s *Server) messaged(m *message, t *trunk, overloaded bool) {
	id := s.identity(m, t)
	if a, known := s.messages.find(id); known {
		s.repeatMessage(m, t, a)
		return
	}
	r, err := t.requestFrom(m)
	var o *outcome
	if err == nil {
		o, err = s.messages.add(id, peer{t.Name, m.source.remote.Addr()})
	}
	switch {
	case errors.Is(err, errCopy):
		s.repeatMessage(m, t, nil)
	case err != nil:
		s.trace(trace.Received, m.raw, m.source, t, 0)
		s.turnAway(m, t, err)
	case overloaded || o.counted == nil: // its copies must be refused too, or a message that has failed would be sent
		code, _ := s.explain(m, errOverloaded)
		(&Message{r, o}).Respond(Response{Status: int(code), Warning: errOverloaded.why})
	default:
		r.Body = m.body
		s.cfg.Messages(&Message{r, o})
	}
}

// repeatMessage takes a copy of a MESSAGE, whose answer is nil if it has had none (RFC 3261 17.2.2).
func (s *Server) repeatMessage(m *message, t *trunk, a *answer) {
	if a == nil {
		s.trace(trace.Received, m.raw, m.source, t, 0)
		return
	}
	s.trace(trace.Received, m.raw, m.source, t, a.call)
	s.answerMessage(m, t, a)
}

// Send sends a MESSAGE and returns its Call-ID, without blocking. Unless that fails, done
// is called once, from any goroutine, with the final status: 408 if none came, and 503
// if the connection failed or the server closed.
func (s *Server) Send(o Outgoing, done func(status int)) (callID string, err error) {
	t, d, c, err := s.address(o)
	if err != nil {
		return "", err
	}
	n, tag := &sending{done: done}, token()
	d.local += ";tag=" + tag
	n.init(t, dialogKey{callID: d.callID, callerTag: tag}, n)
	n.call, n.host = o.Call, d.hop.remote.Addr()
	if !s.sending.take(n.peer(), 1, maxMessages) {
		return "", errors.New("too many messages to its host wait for a response")
	}
	if !s.agents.add(&n.agent) {
		s.sending.give(n.peer(), 1)
		return "", errClosing
	}
	n.Post(func() { n.ask(&d, methodMessage, c, n.answered) })
	return n.key.callID, nil
}

var errClosing = errors.New("the server is closing")

// sending is a MESSAGE of the switch's.
type sending struct {
	agent
	// done is nil once it has been called.
	done func(status int)
}

func (n *sending) answered(_ *transaction, m *message) {
	if m.status.final() {
		n.report(m.status)
	}
}

func (n *sending) report(code status) {
	if done := n.done; done != nil {
		n.done = nil
		n.server.sending.give(n.peer(), 1)
		done(int(code))
	}
}

func (n *sending) take(*message) {}

func (n *sending) release() {}

func (n *sending) finished() bool { return n.done == nil }

func (n *sending) linger() bool { return true }

func (n *sending) abandon() { n.report(statusServiceUnavailable) }
