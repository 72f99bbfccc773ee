package tester

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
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
	unmet []report.Expectation
}

func (l *checklist) miss(line int, want, got string) {
	l.unmet = append(l.unmet, report.Expectation{Where: l.File + ":" + strconv.Itoa(line), Want: want, Got: got})
}

func (p *player) unmet() []report.Expectation {
	if !p.Expect.Present() {
		return nil
	}
	l := &checklist{testCase: p.testCase}
	if len(p.Expect.Operations)+len(p.Expect.Never) > 0 {
		l.checkWire(p.seen.decode())
	}
	for _, part := range p.parts {
		part.check(p, l)
	}
	p.audit.check(l)
	return l.unmet
}

func (l *checklist) checkWire(all []scenario.Occurrence) {
	rest, after := all, ""
	for i := range l.Expect.Operations {
		p := &l.Expect.Operations[i]
		at, nearest := find(p, rest)
		if at >= 0 {
			rest, after = rest[at+1:], " after "+p.String()
			continue
		}
		l.miss(p.Line, p.String()+after, cmp.Or(nearest, names(rest)))
	}
	for i := range l.Expect.Never {
		p := &l.Expect.Never[i]
		if at, _ := find(p, all); at >= 0 {
			l.miss(p.Line, "no "+p.String(), all[at].Message.Summary())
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
