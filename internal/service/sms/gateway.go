package sms

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/engine/session"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// gatewayTimeout is how long an open dialogue waits for its next message.
const gatewayTimeout = 30 * time.Second

// gateway is a dialogue in which an SMS-GMSC sends one message after another (TS 29.002 23.3.3).
//
// The session of a message begins before the message comes, since the stack traces what it receives before anybody reads it.
type gateway struct {
	service  *Service
	dialogue *mapdialogue.Dialogue
	opened   time.Time

	mu sync.Mutex
	// next waits for a message, and current has one. At most one is set.
	next, current *message
	over          bool
	// imsi and centre are those of the last message, which a later one need not repeat.
	imsi   tel.IMSI
	centre *tel.BCDNumber
}

func (s *Service) acceptGateway(d *mapdialogue.Dialogue) mapdialogue.User {
	title := d.Remote().GlobalTitle
	allowed := title != "" && title == s.cfg.Centre || slices.ContainsFunc(s.cfg.Gateways, func(prefix tel.Digits) bool {
		return strings.HasPrefix(string(title), string(prefix))
	})
	if !allowed {
		s.cfg.Sessions.Log.Warn("MT-ForwardSM refused: its sender is neither sms.centre nor among sms.gateways", zap.String("title", string(title)))
		d.Abort()
		return mapdialogue.User{}
	}
	g := &gateway{service: s, dialogue: d, opened: time.Now()}
	if m := g.await(); m != nil {
		d.TraceAs(m.ID)
	}
	return mapdialogue.User{Serve: g.serve, Ended: g.ended}
}

// await begins the session of the next message, or returns nil if there is no room.
func (g *gateway) await() *message {
	g.mu.Lock()
	defer g.mu.Unlock()
	m := g.service.newMessage(MobileTerminated)
	wait := func() {
		m.note()
		m.timer.Start(m, gatewayTimeout, func() { m.abandon("") })
		m.ended = func() { g.abortIfAwaiting(m) }
	}
	if g.over || g.service.begin(m, session.Source{}, wait).refusal != session.Admitted {
		return nil
	}
	m.Note(&Record{Envelope: m.Envelope(), Direction: MobileTerminated, Time: time.Now()}) // the trace will not wait for the first step
	g.next = m
	return m
}

// abortIfAwaiting follows the end of a session, which may have had no message or not answered it.
func (g *gateway) abortIfAwaiting(m *message) {
	g.mu.Lock()
	awaiting := g.next == m || g.current == m
	g.mu.Unlock()
	if awaiting {
		g.dialogue.Abort()
	}
}

func (g *gateway) ended(error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.over = true
	// One that is with the phone already runs its course, so that its record and the gsmSCF have the truth.
	if m := cmp.Or(g.next, g.current); m != nil {
		m.Post(func() {
			if m.stage <= authorizing {
				m.abandon("the centre gave the dialogue up")
			}
		})
	}
}

func (g *gateway) serve(r *mapdialogue.Request) {
	arg := r.Argument.(*gsmmap.MTForwardSMArg)
	m, in, refusal := g.take(arg)
	if refusal != 0 {
		g.service.cfg.Sessions.Log.Warn("MT-ForwardSM refused", zap.Stringer("error", refusal))
		r.Fail(&gsmmap.Error{Code: refusal})
		return
	}
	m.Post(func() { m.terminate(in, nil, func(e ending) { g.answer(r, in, e) }) })
}

// take gives a message to the session that waits for it.
func (g *gateway) take(arg *gsmmap.MTForwardSMArg) (m *message, in Terminating, refusal gsmmap.ErrorCode) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if !arg.DA.None {
		g.imsi = arg.DA.IMSI
	}
	if !arg.OA.None {
		g.centre = arg.OA.ServiceCentre
	}
	switch {
	case g.current != nil:
		return nil, in, gsmmap.SubscriberBusyForMTSMS
	case g.next == nil:
		return nil, in, gsmmap.SystemFailure
	case g.imsi == "" || g.centre == nil: // no LMSI is ever given out
		return nil, in, gsmmap.UnexpectedDataValue
	}
	g.current, g.next = g.next, nil
	return g.current, Terminating{
		To: g.service.msisdnOf(g.imsi), Centre: g.centre.Number, TPDU: bytes.Clone(arg.TPDU), More: arg.MoreMessagesToSend,
	}, 0
}

// msisdnOf returns that of the subscriber who has an IMSI, or nothing.
func (s *Service) msisdnOf(imsi tel.IMSI) tel.Digits {
	msisdn, _ := s.cfg.Register.Account(tel.Digits(imsi))
	if visitor, known := s.cfg.Register.Visitor(msisdn); known && visitor.IMSI == imsi {
		return msisdn
	}
	return ""
}

func (g *gateway) answer(r *mapdialogue.Request, in Terminating, e ending) {
	g.mu.Lock()
	g.current = nil
	g.mu.Unlock()
	if e.Absent {
		g.service.alerts.owe(alert{in.To, gsmmap.MSPresent})
	}
	if !e.OK() {
		r.Fail(errorOf(e))
		return
	}
	var next *message
	// Its lifetime must not run out under a message, which the centre would send again.
	if in.More && time.Since(g.opened) < gsmmap.Contexts[gsmmap.ShortMsgMTRelay].Lifetime/2 {
		next = g.await()
	}
	r.Answer(&gsmmap.ForwardSMRes{TPDU: fitting(e.Report)})
	if next != nil {
		g.dialogue.TraceAs(next.ID)
	} else {
		g.dialogue.End()
	}
}

// fitting leaves out a phone's report that MAP cannot carry.
func fitting(report []byte) []byte {
	const longest = 200
	if len(report) == 0 || len(report) > longest {
		return nil
	}
	return report
}

// errorOf is TS 23.040 11.1 and TS 29.078 B.1.2.2.
func errorOf(e ending) *gsmmap.Error {
	switch e.outcome {
	case UnknownSubscriber:
		return &gsmmap.Error{Code: gsmmap.UnidentifiedSubscriber}
	case Absent:
		return &gsmmap.Error{Code: gsmmap.AbsentSubscriberSM, AbsenceSM: new(gsmmap.SMIMSIDetached)}
	case NoAnswer:
		return &gsmmap.Error{Code: gsmmap.AbsentSubscriberSM, AbsenceSM: new(gsmmap.SMNoPagingResponse)}
	case Busy:
		return &gsmmap.Error{Code: gsmmap.SubscriberBusyForMTSMS}
	}
	cause := gsmmap.EquipmentProtocolError
	switch {
	case e.Cause == rp.MemoryCapacityExceeded:
		cause = gsmmap.MemoryCapacityExceeded
	case e.outcome == Released && e.Cause == rp.Cause(gsmmap.EquipmentNotSMEquipped):
		cause = gsmmap.EquipmentNotSMEquipped
	}
	return &gsmmap.Error{Code: gsmmap.SMDeliveryFailure, Delivery: &gsmmap.SMDeliveryFailureCause{Cause: cause, Diagnostic: fitting(e.Report)}}
}
