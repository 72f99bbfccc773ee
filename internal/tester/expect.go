package tester

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/trace"
)

// find returns the index of the first occurrence that p describes, or -1 and how the nearest differs.
func find(p *scenario.Pattern, occurrences []scenario.Occurrence) (index int, nearest string) {
	for i, s := range occurrences {
		ok, difference := p.Match(s)
		if ok {
			return i, ""
		}
		nearest = cmp.Or(nearest, difference)
	}
	return -1, nearest
}

// checklist gathers the expectations that a scenario had in vain.
type checklist struct {
	*testCase
	// about is the name of the session whose expectations are being checked, if they are of one.
	about scenario.Name
	unmet []report.Expectation
}

func (l *checklist) miss(line int, want, got string) {
	if l.about != "" {
		want += " in " + string(l.about)
	}
	l.unmet = append(l.unmet, report.Expectation{Where: l.File + ":" + strconv.Itoa(line), Want: want, Got: got})
}

func (p *player) unmet() []report.Expectation {
	if !p.Expect.Present() {
		return nil
	}
	l := &checklist{testCase: p.testCase}
	l.checkSessions(p, &p.Expect.Outcome, p.sessions)
	for _, part := range p.parts {
		part.check(l, &p.Expect.Outcome, &p.seen, p.sessions)
	}
	for i := range p.Steps {
		l.about = p.Steps[i].As()
		if e := p.Expect.Calls[l.about]; e != nil {
			l.checkNamed(p, e, i)
		}
	}
	l.about = ""
	p.audit.check(l)
	return l.unmet
}

// checkNamed checks the session that the step at an index was to begin.
func (l *checklist) checkNamed(p *player, e *scenario.Outcome, step int) {
	own := p.allBegunBy(step)
	l.checkSessions(p, e, own)
	p.partOfStep[step].check(l, e, &p.seen, own)
}

// checkSessions checks what is about the dialogues of some sessions. Only the whole scenario has those of none.
func (l *checklist) checkSessions(p *player, e *scenario.Outcome, sessions []session) {
	onWire, concerns := p.seen.decode, func(trace.CallID) bool { return true }
	if l.about != "" {
		onWire = func() (all []scenario.Occurrence) {
			for _, s := range sessions {
				all = append(all, p.seen.decodeOf(s.progress().number())...)
			}
			return all
		}
		concerns = func(id trace.CallID) bool {
			return id != 0 && slices.ContainsFunc(sessions, func(s session) bool { return s.progress().number() == id })
		}
	}
	if len(e.Operations)+len(e.Never)+len(e.Counts()) > 0 {
		l.checkWire(e, onWire())
	}
	if len(e.Latencies()) > 0 {
		l.checkLatencies(e, slices.DeleteFunc(slices.Collect(p.seen.exchanges()), func(x exchange) bool { return !concerns(p.seen.owner(x.session)) }))
	}
	if e.Charged != nil {
		var charged time.Duration
		for _, s := range sessions {
			own := summaryOf(s)
			charged += own.reported()
		}
		if !e.Charged.Holds(charged) {
			l.miss(e.Line("charged"), fmt.Sprint("a charged time of ", e.Charged), charged.String())
		}
	}
}

// checkLatencies wants each operation to have awaited an answer, so that no limit holds for want of one.
func (l *checklist) checkLatencies(e *scenario.Outcome, all []exchange) {
	for _, limit := range e.Latencies() {
		got := "none that awaited an answer"
		for _, x := range all {
			if !limit.Of.Covers(x.operation) {
				continue
			}
			got = ""
			if x.answered && !limit.Holds(x.took) {
				got = x.took.Round(time.Microsecond).String()
				break
			}
			if limit.Max != nil && x.took > *limit.Max {
				got = fmt.Sprint("no answer in ", x.took.Round(time.Millisecond))
				break
			}
		}
		if got != "" {
			l.miss(limit.LineNumber(), fmt.Sprintf("a latency of %v for %v", limit.Latency, &limit.Of), got)
		}
	}
}

func (l *checklist) checkWire(e *scenario.Outcome, all []scenario.Occurrence) {
	rest, after := all, ""
	for i := range e.Operations {
		p := &e.Operations[i]
		at, nearest := find(p, rest)
		if at >= 0 {
			rest, after = rest[at+1:], " after "+p.String()
			continue
		}
		l.miss(p.Line, p.String()+after, cmp.Or(nearest, names(rest)))
	}
	for i := range e.Never {
		p := &e.Never[i]
		if at, _ := find(p, all); at >= 0 {
			l.miss(p.Line, "no "+p.String(), all[at].Message.Summary())
		}
	}
	for _, c := range e.Counts() {
		n := 0
		for _, o := range all {
			if is, _ := c.Of.Match(o); is {
				n++
			}
		}
		if !c.Holds(n) {
			l.miss(c.LineNumber(), fmt.Sprintf("a count of %v for %v", c.Range, &c.Of), strconv.Itoa(n))
		}
	}
}

// names lists what was on the wire, as far as a line can.
func names(occurrences []scenario.Occurrence) string {
	const most = 12
	var all []string
	for _, s := range occurrences {
		if s.Component != nil {
			all = append(all, s.Component.Summary())
		} else {
			all = append(all, strings.ToLower(s.Message.Type.String()))
		}
	}
	if len(all) > most {
		all = append(all[:most], "and more")
	}
	return cmp.Or(strings.Join(all, ", "), "nothing")
}
