package dissect

import (
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trace"
)

// scfSSN is the gsmSCF's subsystem for MAP (TS 23.003 8.2).
const scfSSN = 147

// IsUSSD reports whether the message is of a USSD dialogue.
func (m *Message) IsUSSD() bool {
	context, _ := gsmmap.ContextNamed(m.Context)
	return context == gsmmap.NetworkUnstructuredSS
}

// WithSCF reports whether one end of the message's dialogue is known to be a gsmSCF, in CAP or in MAP.
func (m *Message) WithSCF() bool { return m.Sender != 0 }

// findSCF tells the ends of a USSD dialogue apart by their subsystems, since an HLR and a VLR have such dialogues too.
func (e *end) findSCF(r Route, event *trace.Event) {
	from, to := r.From.ssn, r.To.ssn
	switch event.Direction {
	case trace.Received:
		from = event.RemoteSSN
	case trace.Sent:
		to = event.RemoteSSN
	}
	switch {
	case from == to:
	case from == scfSSN:
		e.entity, e.peer.entity = camel.SCF, camel.SSF
	case to == scfSSN:
		e.entity, e.peer.entity = camel.SSF, camel.SCF
	}
}

// USSD returns the data coding scheme and the string of an argument or result that has them.
func (c *Component) USSD() (gsmmap.USSDRes, bool) {
	switch v := c.MAP.(type) {
	case *gsmmap.ProcessUnstructuredSSRequestArg:
		return gsmmap.USSDRes{DCS: v.DCS, String: v.String}, true
	case *gsmmap.UnstructuredSSRequestArg:
		return gsmmap.USSDRes{DCS: v.DCS, String: v.String}, true
	case *gsmmap.UnstructuredSSNotifyArg:
		return gsmmap.USSDRes{DCS: v.DCS, String: v.String}, true
	case *gsmmap.USSDRes:
		return *v, true
	}
	return gsmmap.USSDRes{}, false
}

// USSDString returns that string as text, if it is any.
func (c *Component) USSDString() (string, bool) {
	s, ok := c.USSD()
	if !ok {
		return "", false
	}
	text, err := alphabet.DecodeUSSD(s.DCS, s.String)
	return text, err == nil
}
