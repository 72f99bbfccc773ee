package tester

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
)

const paidCall = "dial, answer, wait: 1.25s, hang up"

func TestUSSD(t *testing.T) {
	t.Parallel()
	reference, notifying := messaging{}, messaging{notify: true}
	checkVerdicts(t, []verdictCase{
		{reference, `{steps: [ussd: "*100#"], expect: {ussd: {answer: "10.00", questions: [], failure: none}, latency: {processUnstructuredSS-Request: 1s}, never: initialDPSMS}}`, "passed:"},
		{reference, `{steps: [ussd: "*100#"], expect: {ussd: "9.00"}}`, `failed: expected an answer with "9.00", got "Your balance is 10.00."`},
		{reference, `{steps: [ussd, reply: "2", reply: "1234"], expect: {ussd: {questions: [Top up, voucher], answer: Topped}, debit: -5, account: sound, count: {unstructuredSS-Request: 2}}}`, "passed:"},
		{reference, `{steps: ussd, expect: {ussd: {questions: [voucher]}}}`, `failed: expected a question with "voucher", got "1 Balance\n2 Top up"`},
		{reference, `{steps: [ussd, reply: {end: true}], expect: {ussd: balance}}`, `failed: expected an answer with "balance", got the question`},
		{reference, `{steps: [ussd: "*100#", reply: "1"]}`, "skipped: the USSD session had ended before step 2 (reply)"},
		{reference, `{steps: [ussd: "*7#"]}`, "skipped: the configuration gives no U-CSI or UG-CSI with the service code 7"},
		{reference, `{steps: [ussd, abort], expect: {ussd: {failure: aborted}}}`, "passed:"},
		{reference, `{steps: [ussd, wait: 3m], expect: {ussd: {failure: no_reply}}}`, "passed:"},
		{reference, `{steps: ussd, faults: [{refuse: unstructuredSS-Request, with: ussd-Busy}], expect: {ussd: {failure: refused}, operations: [ussd-Busy, systemFailure]}}`, "passed:"},
		{reference, `{steps: ussd, faults: [drop: processUnstructuredSS-Request], expect: {ussd: {failure: no_answer}}}`, "passed:"},
		{notifying, `{steps: [` + paidCall + `, ussd: {incoming: 5s, as: n}], expect: {ussd: {notifications: ["9.98"]}, calls: {n: {operations: [unstructuredSS-Notify]}}}}`, "passed:"},
		{notifying, `{steps: [` + paidCall + `, ussd: "*100#", wait: 1s], expect: {ussd: "9.98", never: [error, abort]}}`, "passed:"},
		{notifying, `{steps: [` + paidCall + `], expect: {never: unstructuredSS-Notify}}`, "failed: expected no unstructuredSS-Notify"},
		{reference, `{steps: [` + paidCall + `, ussd: {incoming: 5s}], expect: {ussd: {notifications: [balance]}}}`, "failed: expected a USSD session, got none"},
		{reference, `{steps: [` + paidCall + `, ussd: {incoming: 5s}]}`, "skipped: the SCP began no USSD session within 5s in step 5 (ussd)"},
	})
}

func TestAMenuThatGoesWrong(t *testing.T) {
	t.Parallel()
	dcs, question, _ := alphabet.EncodeUSSD("Which?")
	refuses := func(r *mapdialogue.Request) { r.Fail(&gsmmap.Error{Code: gsmmap.CallBarred}) }
	for _, c := range []struct {
		serve          func(*mapdialogue.Request)
		scenario, want string
	}{
		{func(*mapdialogue.Request) {}, "steps: ussd", "failed: the SCP did not answer the USSD request"},
		{refuses, "steps: ussd", "skipped: the SCP answered the USSD request with End: error callBarred"},
		{refuses, "{steps: ussd, expect: {ussd: {failure: barred}}}", "passed:"},
		{func(r *mapdialogue.Request) { r.Dialogue.Abort() }, "steps: ussd", "skipped: the SCP answered the USSD request with Abort"},
		{func(r *mapdialogue.Request) {
			r.Dialogue.Ask(&gsmmap.UnstructuredSSRequestArg{DCS: dcs, String: question}, func(gsmmap.Value, error) {})
		}, `steps: [ussd, reply: "1"]`, "failed: the SCP fell silent in the USSD session"},
	} {
		l := messaging{}.lab(t)
		l.scp.Menu = nil
		l.prepare = func(stack *ss7.Stack, _ *ss7test.Network) {
			user := func() mapdialogue.User { return mapdialogue.User{Serve: c.serve} }
			if _, err := (mapdialogue.Endpoint{Stack: stack, SSN: mapdialogue.GsmSCF}).Listen(user, gsmmap.NetworkUnstructuredSS); err != nil {
				t.Error(err)
			}
		}
		if s := l.play(t, c.scenario); !strings.HasPrefix(said(s), c.want) {
			t.Errorf("want %s\n%s", c.want, explain(s))
		}
	}
}

func TestANotificationReachesItsSubscribersScenario(t *testing.T) {
	t.Parallel()
	var all []*scenario.Scenario
	for i := range 4 {
		talk := time.Duration(i)*time.Second + 250*time.Millisecond
		all = append(all, parse(t, fmt.Sprintf("steps: [dial, answer, wait: %v, hang up]\nexpect: {never: [error, abort]}", talk))...)
	}
	l := messaging{notify: true}.lab(t)
	l.keys += ", count: 4"
	run, _ := l.run(t, Plan{Scenarios: all, Parallel: 4})
	for i := range run.Scenarios {
		s := &run.Scenarios[i]
		ladder := s.Calls[len(s.Calls)-1].Ladder().String()
		if s.Verdict != report.Passed || len(s.Calls) != 2 || !strings.Contains(ladder, fmt.Sprintf("cost 0.0%d", i+1)) || !strings.Contains(ladder, "Notify result") {
			t.Error(explain(s))
		}
	}
}
