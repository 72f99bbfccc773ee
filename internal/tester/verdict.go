package tester

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/camelswitch/camelswitch/internal/dissect"
	"github.com/camelswitch/camelswitch/internal/monitor"
	"github.com/camelswitch/camelswitch/internal/report"
	"github.com/camelswitch/camelswitch/internal/sim/phone"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/internal/trace"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
)

// outcome is a scenario that has been played.
type outcome struct {
	*play
	*seen
	// pending are the faults that found nothing to happen to.
	pending []*scenario.Fault
}

// stateless are the rules that hold whatever the SCP believes about a call.
var stateless = []string{"encoding.", "context.", "operation.unknown", "operation.later-phase", "operation.wrong-direction"}

// provoked reports whether a fault had been injected into a call by then. What
// belongs to no call may come of any.
func (s *seen) provoked(id trace.CallID, at time.Time) bool {
	for call, since := range s.injected {
		if (call == id || id == 0) && !at.Before(since) {
			return true
		}
	}
	return false
}

// waiveProvoked waives the findings that the scenario's faults may have caused.
func (s *seen) waiveProvoked() {
	for i := range s.findings {
		f := &s.findings[i]
		holds := slices.ContainsFunc(stateless, func(prefix string) bool { return strings.HasPrefix(f.Rule.ID, prefix) })
		f.Waived = f.Waived || !holds && s.provoked(f.Call, f.Time)
	}
}

// verdict follows the table in docs/scenarios.md.
func (o *outcome) verdict() (report.Verdict, string, []report.Expectation) {
	if reason := o.failure(); reason != "" || slices.ContainsFunc(o.findings, monitor.Finding.Fails) {
		return report.Failed, reason, nil
	}
	if reason := o.irrelevance(); reason != "" {
		return report.Skipped, reason, nil
	}
	if unmet := o.unmet(); unmet != nil {
		return report.Failed, "", unmet
	}
	provoked := len(o.injected) > 0
	refusal := o.refusal()
	switch {
	case provoked, refusal != "" && (o.InitialDP != nil || len(o.Expect.Operations) > 0):
	case refusal != "":
		return report.Skipped, "the SCP answered the InitialDP with " + refusal, nil
	case o.undone != "" && !o.Expect.TellsEnd():
		return report.Skipped, o.undone, nil
	}
	return report.Passed, "", nil
}

// failure tells what is wrong beyond the monitor's findings.
func (o *outcome) failure() string {
	if o.spoilt != nil {
		return o.spoilt.Error()
	}
	ordinary := o.InitialDP == nil && o.Phase == 0
	for _, opening := range o.openings {
		m := opening.answer
		switch {
		case m == nil && !o.provoked(opening.call, time.Now()):
			return o.silence()
		case m == nil || o.provoked(opening.call, m.Time) || !ordinary || o.expects(m):
		case m.Type == tcap.Abort || slices.ContainsFunc(m.Components, isA(tcap.Reject)):
			return "the SCP refused an ordinary InitialDP: " + m.Summary()
		}
	}
	return ""
}

func isA(t tcap.ComponentType) func(dissect.Component) bool {
	return func(c dissect.Component) bool { return c.Type == t }
}

func (o *outcome) silence() string {
	if o.warning == "" {
		return "the SCP did not answer the InitialDP"
	}
	return "the SCP did not answer the InitialDP; the switch logged: " + o.warning
}

func (o *outcome) expects(m *dissect.Message) bool {
	return slices.ContainsFunc(o.Expect.Operations, func(p scenario.Pattern) bool {
		i, _ := find(&p, scenario.Sightings(m, true))
		return i >= 0
	})
}

// refusal returns the SCP's answer to the first InitialDP, if that is no instruction.
func (o *outcome) refusal() string {
	if len(o.openings) == 0 || o.openings[0].answer == nil {
		return ""
	}
	m := o.openings[0].answer
	if m.Type == tcap.Abort || slices.ContainsFunc(m.Components, isA(tcap.ReturnError)) || slices.ContainsFunc(m.Components, isA(tcap.Reject)) {
		return m.Summary()
	}
	return ""
}

// irrelevance tells why the scenario has turned out not to apply to the service.
func (o *outcome) irrelevance() string {
	switch {
	case len(o.sightings) == 0 && len(o.injected) == 0 && !o.Expect.TellsTrigger():
		return "the call met no trigger, so the SCP was not asked"
	case o.Phase != 0 && o.refusal() != "" && !o.expects(o.openings[0].answer):
		return fmt.Sprintf("the SCP does not take phase %d: %s", o.Phase, o.refusal())
	}
	for i := range o.Needs.Operations {
		if at, _ := find(&o.Needs.Operations[i], o.sightings); at < 0 {
			return fmt.Sprintf("the service's call had no %v", &o.Needs.Operations[i])
		}
	}
	switch {
	case len(o.pending) > 0:
		return fmt.Sprintf("the service's call had no occasion to %v", o.pending[0])
	case o.uninjected:
		return o.undone
	}
	return ""
}

// reportCalls sorts what was seen by its call. What belongs to none goes with the call before it.
func (o *outcome) reportCalls() []report.Call {
	var calls []report.Call
	last := 0
	of := func(id trace.CallID) *report.Call {
		i := slices.IndexFunc(calls, func(c report.Call) bool { return c.ID == id || c.ID == 0 })
		switch {
		case id == 0 && len(calls) > 0:
			return &calls[last]
		case i < 0:
			i, calls = len(calls), append(calls, report.Call{})
		}
		calls[i].ID, last = id, i
		return &calls[i]
	}
	for _, e := range o.events {
		c := of(e.Call)
		c.Events = append(c.Events, e)
	}
	for _, f := range o.findings {
		c := of(f.Call)
		c.Findings = append(c.Findings, f)
	}
	for _, a := range o.actions {
		c := of(a.call)
		c.Actions = append(c.Actions, a.Action)
	}
	for _, r := range o.records {
		c := of(trace.CallID(r.Call))
		c.Records = append(c.Records, r)
	}
	for _, placed := range o.calls {
		c := of(placed.number())
		c.Heard = appendHeard(c.Heard, scenario.Caller, placed.caller)
		c.Heard = appendHeard(c.Heard, scenario.Called, placed.answerer())
	}
	return calls
}

func appendHeard(heard []report.Recording, who scenario.Party, p *phone.Call) []report.Recording {
	if p == nil || p.Ear == nil || p.Ear.Start().IsZero() {
		return heard
	}
	return append(heard, report.Recording{Who: string(who), Start: p.Ear.Start(), Samples: p.Ear.Samples()})
}

// answerer returns the phone that answered, or else the last that the call reached, or nil.
func (c *call) answerer() (last *phone.Call) {
	var first *phone.Call
	for _, last = range c.phones() {
		if !last.State().Answered.IsZero() {
			first = cmp.Or(first, last)
		}
	}
	return cmp.Or(first, last)
}
