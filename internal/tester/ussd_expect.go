package tester

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/camelswitch/camelswitch/internal/service/ussd"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/trace"
)

func (*ussdPart) check(l *checklist, e *scenario.Outcome, _ *observation, sessions []session) {
	want, line := e.USSD, e.Line("ussd")
	if want == nil {
		return
	}
	first := slices.IndexFunc(sessions, func(s session) bool { return s.progress().service == scenario.USSDSessions })
	if first < 0 {
		l.miss(line, "a USSD session", "none")
		return
	}
	d := sessions[first].(*menu).shown()
	if want.Answer != nil && (d.ending.Text == "" || !strings.Contains(d.ending.Text, *want.Answer)) {
		l.miss(line, fmt.Sprintf("an answer with %q", *want.Answer), d.describeEnding())
	}
	checkShown(l, line, "question", want.Questions, d.questions)
	checkShown(l, line, "notification", want.Notifications, d.notifications)
	if want.Failure != nil && *want.Failure != scenario.FailureNamed(d.ending.Failure) {
		l.miss(line, fmt.Sprint("failure: ", *want.Failure), d.describeEnding())
	}
}

func (d *display) describeEnding() string {
	switch f := d.ending.Failure; {
	case f != ussd.None:
		return fmt.Sprintf("the failure %s (%v)", scenario.FailureNamed(f), f)
	case d.ending.Text != "":
		return fmt.Sprintf("%q", d.ending.Text)
	case d.turn == sheToReply:
		return fmt.Sprintf("the question %q", d.questions[len(d.questions)-1])
	}
	return "an end with no answer"
}

// failedMenu tells of the first session that ended in a failure while it was not her turn, where no fault
// or expectation accounts for that. It needs the observation's lock.
func (p *player) failedMenu() string {
	for _, s := range p.sessions {
		m, isMenu := s.(*menu)
		if !isMenu {
			continue
		}
		d := m.shown()
		if d.ending.Failure == ussd.None || d.turn == sheToReply || p.seen.provoked(m.number(), time.Now()) {
			continue
		}
		expectedEnd := func(o scenario.Occurrence) bool { return o.FromSCP && o.Component == nil && p.expects(o.Message) }
		if !p.expectsFailureOf(m) && !slices.ContainsFunc(p.seen.decodeOf(m.number()), expectedEnd) {
			return "the USSD session ended in " + d.describeEnding()
		}
	}
	return ""
}

// expectsFailureOf reports whether a failure is expected of a session, by its name or as the first.
func (p *player) expectsFailureOf(s session) bool {
	first := slices.IndexFunc(p.sessions, func(other session) bool { return other.progress().service == scenario.USSDSessions })
	return p.outcomeOf(s.progress().name).USSD.Fails() || first >= 0 && p.sessions[first] == s && p.Expect.USSD.Fails()
}

// opensMenuAgain reports whether a session had a menu, and a later one is the same subscriber's with the same string.
// A string with no menu may be one that serves once, such as a voucher's.
func (p *player) opensMenuAgain(first, later trace.CallID) bool {
	of := func(id trace.CallID) *menu {
		return p.sessions[slices.IndexFunc(p.sessions, func(s session) bool { return s.progress().number() == id })].(*menu)
	}
	a, b := of(first), of(later)
	return a.subscriber == b.subscriber && a.dialled == b.dialled && len(a.shown().questions) > 0
}

// checkShown wants texts in order. An empty list wants none, and nil any.
func checkShown(l *checklist, line int, what string, wanted, shown []string) {
	got := "none"
	if shown != nil {
		got = strings.Trim(fmt.Sprintf("%q", shown), "[]")
	}
	if wanted != nil && len(wanted) == 0 && shown != nil {
		l.miss(line, "no "+what, got)
	}
	after := ""
	for _, want := range wanted {
		i := slices.IndexFunc(shown, func(text string) bool { return strings.Contains(text, want) })
		if i < 0 {
			l.miss(line, fmt.Sprintf("a %s with %q%s", what, want, after), got)
			return
		}
		shown, after = shown[i+1:], fmt.Sprintf(" after %q", want)
	}
}
