package report

import (
	"maps"
	"slices"

	"github.com/camelswitch/camelswitch/internal/engine/rules"
	"github.com/camelswitch/camelswitch/internal/inspect/dissect"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/contract"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// coverage is how often a run exercised each operation and event of its highest phase.
type coverage struct {
	Phase      tel.Phase      `json:"phase"`
	Operations []operationUse `json:"operations"`
	Events     []eventUse     `json:"events"`
}

type operationUse struct {
	Name    string `json:"name"`
	Invoker string `json:"invoker"`
	Count   int    `json:"count"`
}

type eventUse struct {
	Name     string `json:"name"`
	Armed    int    `json:"armed"`
	Reported int    `json:"reported"`
}

// tally counts what ladders hold.
type tally struct {
	// phase and smsPhase are the latest of calls and of short messages, or zero.
	phase, smsPhase tel.Phase
	invoked         map[camel.Opcode]int
	armed, reported map[string]int
}

func newTally() *tally {
	return &tally{invoked: map[camel.Opcode]int{}, armed: map[string]int{}, reported: map[string]int{}}
}

func (t *tally) add(l *Ladder) {
	for row, c := range l.invokes {
		if row.tcap.Contract == contract.SMS {
			t.smsPhase = max(t.smsPhase, row.tcap.CAP.Phase)
		} else {
			t.phase = max(t.phase, row.tcap.CAP.Phase)
		}
		if code, ok := c.Opcode(); ok && contract.Of(code) == row.tcap.Contract {
			t.invoked[code]++
		}
		switch op := c.Operation.(type) {
		case *camel.RequestReportBCSMEvent:
			for _, e := range op.BCSMEvents {
				if e.MonitorMode != camel.Transparent {
					t.armed[e.EventTypeBCSM.String()]++
				}
			}
		case *camel.EventReportBCSM:
			t.reported[op.EventTypeBCSM.String()]++
		case *capsms.RequestReportSMSEvent:
			for _, e := range op.SMSEvents {
				if e.MonitorMode != camel.Transparent {
					t.armed[e.EventTypeSMS.String()]++
				}
			}
		case *capsms.EventReportSMS:
			t.reported[op.EventTypeSMS.String()]++
		}
	}
}

// coverage returns nil if there was no CAP.
func (t *tally) coverage() *coverage {
	if t.phase == 0 && t.smsPhase == 0 {
		return nil
	}
	c := &coverage{Phase: max(t.phase, t.smsPhase)}
	operation := func(code camel.Opcode) {
		c.Operations = append(c.Operations, operationUse{code.String(), contract.Op(code).Invoker().String(), t.invoked[code]})
	}
	event := func(name string, inPhase bool) {
		if inPhase || t.armed[name] > 0 {
			c.Events = append(c.Events, eventUse{name, t.armed[name], t.reported[name]})
		}
	}
	for _, code := range camel.Opcodes(tel.Phase4) {
		if code.In(t.phase) || t.invoked[code] > 0 {
			operation(code)
		}
	}
	for _, e := range slices.Sorted(maps.Keys(rules.Events)) {
		event(e.String(), e.Phase() <= t.phase)
	}
	for _, code := range contract.SMS.Opcodes(t.smsPhase) {
		operation(code)
	}
	for _, e := range []capsms.EventTypeSMS{capsms.OSMSFailure, capsms.OSMSSubmission, capsms.TSMSFailure, capsms.TSMSDelivery} {
		event(e.String(), e.Phase() <= t.smsPhase)
	}
	return c
}

// invokes yields the ladder's CAP invokes.
func (l *Ladder) invokes(yield func(*Row, *dissect.Component) bool) {
	for _, row := range l.Rows {
		if row.tcap == nil || row.tcap.Protocol != dissect.CAP {
			continue
		}
		for i := range row.tcap.Components {
			if c := &row.tcap.Components[i]; c.Type == tcap.Invoke && !yield(row, c) {
				return
			}
		}
	}
}
