package tester

import (
	"strings"
	"sync/atomic"
	"testing"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
)

func withAbort(r *mapdialogue.Request) { r.Dialogue.Abort() }

func TestASessionThatFailsHerIsNoPass(t *testing.T) {
	t.Parallel()
	const menu, failed = `steps: [ussd, reply: "1"]`, "skipped: the USSD session ended in the failure "
	for _, c := range []struct {
		turn           menuTurn
		scenario, want string
	}{
		{withBareEnd, "steps: ussd", failed + "aborted"},
		{asking(withAbort), menu, failed + "aborted"},
		{asking(withError), menu, failed + "refused"},
		{notifying(func(*mapdialogue.Request) {}), "steps: ussd", failed + "no_answer"},
		{asking(withError), menu + "\nexpect: {ussd: {failure: refused}}", "passed:"},
		{asking(withError), menu + "\nexpect: {operations: [systemFailure]}", "passed:"},
		{asking(withError), menu + "\nexpect: {ussd: Which}", "failed: expected an answer"},
		{asking(withAnswer), "steps: [ussd, wait: 3m]", "passed:"},
	} {
		if s := withMenu(t, c.turn.user).play(t, c.scenario); !strings.HasPrefix(strings.ReplaceAll(said(s), "s.yaml:2: ", ""), c.want) {
			t.Errorf("want %s\n%s", c.want, explain(s))
		}
	}
}

func TestAMenuThatAnAbortLeavesStuckFails(t *testing.T) {
	t.Parallel()
	var stuck atomic.Bool
	s := withMenu(t, func() mapdialogue.User {
		if stuck.Swap(true) {
			return menuTurn(withError).user()
		}
		return asking(withAnswer).user()
	}).runNamed(t, "ussd/aborted")[0]
	if !strings.HasPrefix(said(&s), "failed: the SCP served the USSD session before the fault, and refused the next") {
		t.Error(explain(&s))
	}
}
