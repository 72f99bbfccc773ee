package tester

import (
	"fmt"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/testkit/faulty"
)

const sound = "\nexpect: {account: sound}"

func TestAScenarioWithNoPartsIsComparedWithPlainCalls(t *testing.T) {
	t.Parallel()
	const twice = "faults: {repeat: oAnswer}\nsteps: [dial, answer, wait: 1500ms]"
	for _, c := range []struct {
		billing
		text, want string
	}{
		{billing{}, twice, "passed: [ 0.02 a plain one of 1.75s 0.02]"},
		{billing{rates: perTick}, twice, "passed: [ 0.015 a plain one of 1.75s 0.017 a plain one of 1.35s 0.013]"},
		{billing{phase: 1}, "steps: [dial, answer, wait: 1500ms]", "passed: [ 0.02 a plain one of 2.05s 0.02]"},
		{billing{}, "steps: [dial, busy]", "passed: [ 0.00]"},
		{billing{}, "steps: [dial, answer, move: 001-01-1-2, wait: 1500ms]", "passed: [ 0.02]"},
		{billing{service: faulty.ChargesEachAnswer}, twice, "failed: s.yaml:3: expected no more taken than for the same use made plainly, got 0.17 for 1.5s against 0.02 [ 0.17 a plain one of 1.75s 0.02]"},
	} {
		l, _ := c.lab(t)
		s := l.play(t, c.text+sound)
		var debits []string
		for _, b := range s.Balances {
			debits = append(debits, b.Part, b.Debit.String())
		}
		if got := fmt.Sprint(said(s), " ", debits); got != c.want {
			t.Errorf("%s:\ngot  %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestACallThatTwoServicesTimeIsNoLongerForThat(t *testing.T) {
	t.Parallel()
	l, _ := billing{rates: perTick}.lab(t)
	l.keys += ", t_csi: " + trigger(4, "")
	if s := l.play(t, "case: mf\nsteps: [dial, answer, wait: 1500ms, abort]"+sound); said(s) != "passed:" || len(s.Balances) != 2 {
		t.Error(said(s), s.Balances)
	}
}

// Scenarios of one subscriber wait for each other once an SCP has asked where she is.
func TestAPlainCallDoesNotWaitForItsOwnScenario(t *testing.T) {
	t.Parallel()
	l := locating(nil)
	l.hooks = faulty.Hooks(&scf.Accounts{Opening: new(money.Unit)})
	if s := l.play(t, "steps: [dial, answer, wait: 1s]"+sound); !strings.HasPrefix(said(s), "skipped: the balance stayed") || len(s.Balances) != 2 {
		t.Error(explain(s), s.Balances)
	}
}
