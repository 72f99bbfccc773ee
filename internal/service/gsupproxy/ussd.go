package gsupproxy

import (
	"encoding/binary"
	"errors"
	"sync"

	"github.com/camelswitch/camelswitch/internal/service/ussd"
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/gsup"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
)

// The ids of the dialogues that the network begins lie between the references of our calls and osmo-msc's own ids, which it keeps in one table.
const firstSession, sessions = 0x10000000, 0x10000000

type dialogueID struct {
	imsi    tel.IMSI
	session uint32
}

// dialogue is the phone's end of a USSD session, in the components of TS 24.080. It is a [ussd.Phone].
type dialogue struct {
	link *link
	id   dialogueID
	// request is the invoke id of the subscriber's string, if she began.
	request *int8

	mu sync.Mutex
	// session is set before the phone can answer.
	session *ussd.Session
	traced  trace.CallID
	// open says that the MSC has the dialogue.
	open    bool
	invoked tcap.Component
	// ended says that the service has let it go, and next is the dialogue that waits for that.
	ended bool
	next  func()
}

// takeSS reports whether a message is of a dialogue of ours, or begins one. Any other is osmo-hlr's.
func (l *link) takeSS(m *gsup.Message, raw []byte) bool {
	id := dialogueID{m.IMSI, m.Session()}
	c, _ := tcap.DecodeComponent(m.Value(gsup.Component)) // one that cannot be read has no type
	l.mu.Lock()
	last := l.dialogues[m.IMSI]
	l.mu.Unlock()
	if last != nil && last.id == id {
		last.receive(m, &c, raw)
		return true
	}
	if m.Octet(gsup.SessionState) != gsup.Begin || c.Type != tcap.Invoke {
		return false
	}
	if gsmmap.Opcode(c.Code.Local) != gsmmap.OpProcessUnstructuredSSRequest {
		return l.takeForwarding(id, &c, raw)
	}
	value, _ := gsmmap.ReadArgument(gsmmap.OpProcessUnstructuredSSRequest, gsmmap.NetworkUnstructuredSS, c.Parameter)
	arg, ok := value.(*gsmmap.ProcessUnstructuredSSRequestArg)
	if !ok {
		return false
	}
	text, _ := alphabet.DecodeUSSD(arg.DCS, arg.String)
	msisdn := l.proxy.msisdnOf(m.IMSI)
	if !l.proxy.cfg.USSD.Serves(msisdn, text) {
		return false
	}
	d := &dialogue{link: l, id: id, request: &c.InvokeID, open: true, invoked: c}
	begin := func() { d.begin(ussd.Request{MSISDN: msisdn, Text: text, From: l.source()}, raw) }
	if last == nil || !last.giveWay(begin) {
		begin()
	}
	return true
}

// giveWay ends a dialogue that the subscriber began and has lost, since she begins another: osmo-msc says
// nothing when her radio connection fails. It reports whether next will run, once the service has let her go.
func (d *dialogue) giveWay(next func()) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.request == nil || d.ended || d.next != nil {
		return false
	}
	d.open, d.next = false, next
	d.session.Release()
	return true
}

func (d *dialogue) begin(r ussd.Request, raw []byte) {
	r.Began = func(id trace.CallID) { d.link.trace(id, trace.Received, raw) }
	d.mu.Lock()
	session, err := d.link.proxy.cfg.USSD.Begin(r, d)
	if err == nil {
		d.session, d.traced = session, session.ID
		if !d.link.keep(d) {
			session.Fail(ussd.Absent)
		}
	}
	d.mu.Unlock()
	if failure, refused := errors.AsType[ussd.Failure](err); refused {
		d.link.trace(0, trace.Received, raw)
		d.End(ussd.Ending{Failure: failure})
	}
}

// Reach implements [ussd.Phones].
func (p *Proxy) Reach(msisdn tel.Digits, s *ussd.Session) (ussd.Phone, bool) {
	imsi, l := p.locate(msisdn)
	d := &dialogue{link: l, id: dialogueID{imsi, firstSession + uint32(s.ID%sessions)}, session: s, traced: s.ID}
	return d, l != nil && l.keep(d)
}

// keep reports whether the link is up.
func (l *link) keep(d *dialogue) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.dialogues != nil {
		l.dialogues[d.id.imsi] = d
	}
	return l.dialogues != nil
}

// Ask implements [ussd.Phone].
func (d *dialogue) Ask(text string) { d.invoke(new(gsmmap.UnstructuredSSRequestArg(encode(text)))) }

// Notify implements [ussd.Phone].
func (d *dialogue) Notify(text string) { d.invoke(new(gsmmap.UnstructuredSSNotifyArg(encode(text)))) }

// encode codes again what came as a USSD string. That fails only for one that was empty, or has grown by a damaged character.
func encode(text string) gsmmap.USSDArg {
	dcs, octets, err := alphabet.EncodeUSSD(text)
	if err != nil {
		return encode(" ")
	}
	return gsmmap.USSDArg{DCS: dcs, String: octets}
}

func (d *dialogue) invoke(arg gsmmap.Argument) {
	op, _ := arg.Operation()
	parameter, _ := gsmmap.Encode(arg) // its string has a lawful size
	d.mu.Lock()
	defer d.mu.Unlock()
	// A session has fewer rounds than there are ids.
	d.invoked = tcap.Component{Type: tcap.Invoke, InvokeID: (d.invoked.InvokeID + 1) & 0x7f, Code: tcap.Code{Local: int32(op)}, Parameter: parameter}
	state := byte(gsup.Continue)
	if !d.open {
		state, d.open = gsup.Begin, true
	}
	d.send(gsup.ProcessSS, state, &d.invoked)
}

// End implements [ussd.Phone].
func (d *dialogue) End(e ussd.Ending) {
	d.mu.Lock()
	d.link.forget(d)
	d.close(e)
	next := d.next
	d.ended, d.next = true, nil
	d.mu.Unlock()
	if next != nil {
		next()
	}
}

func (l *link) forget(d *dialogue) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.dialogues[d.id.imsi] == d {
		delete(l.dialogues, d.id.imsi)
	}
}

func (d *dialogue) close(e ussd.Ending) {
	if d.open {
		d.send(gsup.ProcessSS+gsup.Result, gsup.End, d.outcome(e))
	}
	d.open = false
}

// outcome returns the answer to the subscriber's string, if she sent one.
func (d *dialogue) outcome(e ussd.Ending) *tcap.Component {
	if d.request == nil {
		return nil
	}
	c := &tcap.Component{Type: tcap.ReturnResultLast, InvokeID: *d.request}
	switch {
	case e.Failure != ussd.None:
		c.Type, c.Code.Local = tcap.ReturnError, int32(gsmmap.SystemFailure)
		if e.Failure == ussd.Barred {
			c.Code.Local = int32(gsmmap.CallBarred)
		}
	case e.Text != "":
		last := encode(e.Text)
		c.Code.Local = int32(gsmmap.OpProcessUnstructuredSSRequest)
		c.Parameter, _ = gsmmap.Encode(&gsmmap.USSDRes{DCS: last.DCS, String: last.String})
	}
	return c
}

func (d *dialogue) send(t gsup.Type, state byte, c *tcap.Component) {
	d.link.send(d.traced, d.id.message(t, state, c))
}

func (id dialogueID) message(t gsup.Type, state byte, c *tcap.Component) *gsup.Message {
	m := (&gsup.Message{Type: t, IMSI: id.imsi}).With(gsup.Class, gsup.ClassUSSD).
		With(gsup.SessionID, binary.BigEndian.AppendUint32(nil, id.session)...).With(gsup.SessionState, state)
	if c != nil {
		b, _ := c.Append(nil) // our components are whole
		m.With(gsup.Component, b...)
	}
	return m
}

// receive takes what the phone says, or the MSC's word that it is gone.
func (d *dialogue) receive(m *gsup.Message, c *tcap.Component, raw []byte) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.link.trace(d.traced, trace.Received, raw)
	failed := m.Type == gsup.ProcessSS+gsup.Error
	d.open = d.open && !failed && m.Octet(gsup.SessionState) != gsup.End
	switch {
	case failed: // the page was not answered, or the dialogue was idle for osmo-msc's ncss guard-timeout
		d.session.Fail(ussd.Absent)
	case c.Type == tcap.ReturnError && gsmmap.ErrorCode(c.Code.Local) == gsmmap.USSDBusy:
		d.session.Fail(ussd.Busy)
	case c.Type == tcap.ReturnError && gsmmap.ErrorCode(c.Code.Local) == gsmmap.UnknownAlphabet:
		d.session.Fail(ussd.UnknownAlphabet)
	case c.Type == tcap.ReturnError, c.Type == tcap.Reject:
		d.session.Fail(ussd.Refused)
	case c.Type == tcap.ReturnResultLast && c.InvokeID == d.invoked.InvokeID:
		d.answer(c)
	}
	if !d.open {
		d.session.Release()
	}
}

func (d *dialogue) answer(c *tcap.Component) {
	op := gsmmap.Opcode(d.invoked.Code.Local)
	if op == gsmmap.OpUnstructuredSSNotify {
		d.session.Acknowledge()
		return
	}
	value, report := gsmmap.ReadResult(op, c.Parameter)
	var text string
	var err error
	if reply, ok := value.(*gsmmap.USSDRes); ok && report.Fault == nil {
		text, err = alphabet.DecodeUSSD(reply.DCS, reply.String)
	}
	if report.Fault != nil || err != nil || d.session.Reply(text) != nil {
		d.session.Fail(ussd.UnknownAlphabet)
	}
}

func (d *dialogue) lose() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.close(ussd.Ending{Failure: ussd.Unavailable}) // the MSC is still there if it was osmo-hlr that went
	d.session.Fail(ussd.Absent)
}
