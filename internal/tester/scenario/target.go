package scenario

import (
	"slices"

	"github.com/camelswitch/camelswitch/internal/platform/userfile"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/contract"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// Target is an operation, or the report of one event.
type Target struct {
	Opcode camel.Opcode
	// USSD says that the code is MAP's.
	USSD bool
	// Event and SMSEvent are zero for any.
	Event    camel.EventTypeBCSM
	SMSEvent capsms.EventTypeSMS

	unknown bool
}

// targets has the operations and events by their ASN.1 names.
var targets = func() map[string]Target {
	all := map[string]Target{}
	add := func(t Target) { all[t.String()] = t }
	for _, code := range slices.Concat(camel.Opcodes(tel.Phase4), contract.SMS.Opcodes(tel.Phase4)) {
		add(Target{Opcode: code})
	}
	for event := range camel.EventTypeBCSM(64) {
		if event.Phase() != 0 {
			add(Target{Opcode: camel.OpEventReportBCSM, Event: event})
		}
	}
	for _, event := range []capsms.EventTypeSMS{capsms.OSMSSubmission, capsms.OSMSFailure, capsms.TSMSDelivery, capsms.TSMSFailure} {
		add(Target{Opcode: capsms.OpEventReportSMS, SMSEvent: event})
	}
	for _, code := range []gsmmap.Opcode{gsmmap.OpProcessUnstructuredSSRequest, gsmmap.OpUnstructuredSSRequest, gsmmap.OpUnstructuredSSNotify} {
		add(USSDTarget(code))
	}
	return all
}()

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *Target) UnmarshalText(text []byte) (err error) {
	*t, err = userfile.Choose(string(text), targets)
	t.unknown = err != nil
	return err
}

// String returns the ASN.1 name.
func (t *Target) String() string {
	switch {
	case t.USSD:
		return gsmmap.Opcode(t.Opcode).String()
	case t.Event != 0:
		return t.Event.String()
	case t.SMSEvent != 0:
		return t.SMSEvent.String()
	}
	return t.Opcode.String()
}

// TargetOf returns an operation of CAP, with its event if it reports one.
func TargetOf(op camel.Operation) Target {
	t := Target{Opcode: op.Opcode()}
	switch report := op.(type) {
	case *camel.EventReportBCSM:
		t.Event = report.EventTypeBCSM
	case *capsms.EventReportSMS:
		t.SMSEvent = report.EventTypeSMS
	}
	return t
}

// Operation returns the target for any event.
func (t *Target) Operation() Target { return Target{Opcode: t.Opcode, USSD: t.USSD} }

// Covers reports whether another is the target, or one of the events that it reports.
func (t *Target) Covers(other Target) bool { return *t == other || *t == other.Operation() }

// Is reports whether op, which may be nil, is the target.
func (t *Target) Is(op camel.Operation) bool { return op != nil && t.Covers(TargetOf(op)) }

// Service returns the one that has the operation.
func (t *Target) Service() Service {
	switch {
	case t.USSD:
		return USSDSessions
	case contract.Of(t.Opcode) == contract.SMS:
		return Texts
	}
	return Calls
}

func (t *Target) opens() bool {
	return slices.Contains([]Target{{Opcode: initialDP}, {Opcode: capsms.OpInitialDPSMS}, USSDTarget(gsmmap.OpProcessUnstructuredSSRequest)}, *t)
}

func (t *Target) invoker() camel.Entity {
	switch {
	case !t.USSD:
		return contract.Op(t.Opcode).Invoker()
	case t.opens():
		return camel.SSF
	}
	return camel.SCF
}
