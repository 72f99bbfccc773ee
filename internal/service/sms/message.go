package sms

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/session"
	"github.com/camelswitch/camelswitch/internal/platform/inbox"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trace"
)

// stage is how far a message has come through its state model (TS 23.078 7.4).
type stage uint8

const (
	awaited      stage = iota // a centre has opened a dialogue, and not sent it yet
	authorizing               // SMS Null & Start & Authorize, and the trigger detection point
	cleared                   // it may go on
	transferring              // SMS Analyse & Routing, or SMS Delivery
	storing                   // the same, and it is too late to take it back from the built-in centre
	concluded                 // its ending is known, and waits at most for the gsmSCF
	answered
)

// model is what differs between the two directions.
type model interface {
	// connect applies a ConnectSMS that breaks no rule.
	connect(*capsms.ConnectSMS) error
	// transfer sends the message on, and has it concluded.
	transfer()
}

// ending is a result, and what the record calls it.
type ending struct {
	Result
	outcome Outcome
	// failure is what a gsmSCF is told of a submission.
	failure capsms.MOSMSCause
}

func failed(outcome Outcome, cause rp.Cause, reason string) ending {
	return ending{Result: Result{Cause: cause, Reason: reason}, outcome: outcome}
}

// message is the session of one message. Only its owner may use it.
type message struct {
	session.Session
	service *Service
	stage   stage
	model   model
	// ssf is nil unless a gsmSCF was asked.
	ssf     *relationship
	timer   inbox.Timer
	started time.Time
	record  Record
	ending  ending
	// answer tells the sender of the ending. ended, if set, follows it once the gsmSCF has been told too.
	answer func(ending)
	ended  func()
}

func (s *Service) newMessage(d Direction) *message {
	return &message{service: s, record: Record{Direction: d}}
}

// open is the first step of every session, once it has the message.
func (m *message) open(model model, began func(trace.CallID), answer func(ending)) {
	m.stage, m.model, m.answer = authorizing, model, answer
	m.timer.Stop()
	m.note()
	if began != nil {
		began(m.ID)
	}
	m.Tell(trace.Progressed, func() string {
		return fmt.Sprintf("%s from %s to %s", cmp.Or(m.record.Type, "a message"), cmp.Or(m.record.From, "unknown"), cmp.Or(m.record.To, "unknown"))
	})
}

// note has the record written as it stands, should the switch die.
func (m *message) note() {
	if m.record.Outcome == "" {
		m.started = time.Now()
		m.record.Envelope, m.record.Time = m.Envelope(), m.started.UTC().Truncate(time.Millisecond)
	}
	if m.stage != awaited {
		m.record.Outcome = cmp.Or(m.ending.outcome, Interrupted)
	}
	m.Note(new(m.record))
}

// conclude gives the message its ending, unless it has one.
func (m *message) conclude(e ending) {
	if m.stage >= concluded {
		return
	}
	const longest = 200 // a phone or a peer may have had a say
	e.Reason = strings.ToValidUTF8(e.Reason[:min(len(e.Reason), longest)], "")
	m.timer.Stop()
	m.stage, m.ending = concluded, e
	m.record.Outcome, m.record.Cause, m.record.Reason = e.outcome, e.Cause, e.Reason
	m.Tell(trace.Progressed, func() string {
		text := strings.ReplaceAll(string(e.outcome), "_", " ")
		if e.Cause != 0 {
			text += ", cause " + e.Cause.String()
		}
		return strings.TrimSuffix(text+": "+e.Reason, ": ")
	})
	if m.ssf != nil {
		m.ssf.meet(e)
	}
}

// abandon ends the session without waiting for anybody but the store.
func (m *message) abandon(why string) {
	switch m.stage {
	case awaited:
		m.stage = answered
	case storing:
		m.ssf.stopInterrupting()
	default:
		m.ssf.stopInterrupting()
		m.conclude(failed(Failed, rp.TemporaryFailure, why))
	}
}

// Settle implements [session.Model].
func (m *message) Settle() {
	for {
		m.ssf.settle()
		switch {
		case m.stage == cleared:
			m.stage = transferring
			m.note()
			m.model.transfer()
		case m.stage == concluded && !m.ssf.suspends():
			m.tellSender()
		case m.stage == answered && !m.ssf.reporting():
			m.finish()
			m.End()
			return
		default:
			return
		}
	}
}

func (m *message) tellSender() {
	m.stage, m.record.DurationMS = answered, time.Since(m.started).Milliseconds()
	m.answer(m.ending)
}

// finish writes the record of a session that has had a message.
func (m *message) finish() {
	m.timer.Stop()
	m.ssf.close()
	if m.record.Outcome != "" {
		m.Write(new(m.record))
	}
	if ended := m.ended; ended != nil {
		m.ended = nil
		ended()
	}
}

// Salvage implements [session.Model].
func (m *message) Salvage(try func(func())) {
	if r := m.ssf; r != nil {
		try(func() { r.abort(camel.AbortAbnormalProcessing) })
	}
	if m.answer != nil && m.stage != answered {
		try(func() { m.conclude(failed(Failed, rp.TemporaryFailure, "an internal error")) })
		try(m.tellSender)
	}
	try(m.finish)
}
