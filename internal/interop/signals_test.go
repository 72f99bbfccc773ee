//go:build interop

package interop

import (
	"syscall"
	"testing"
	"time"
)

func TestReloadSparesCallsAndABadFileChangesNothing(t *testing.T) {
	t.Parallel()
	host := ownHost()
	s := startLab(t, host)
	old := sippPhone{at: host + ":5072", calls: 2, steps: sippAnswers(0) + sippIsHungUp}.start(t)
	held := sippPhone{at: host + ":5071", via: host + ":5060", steps: sippInvites + sippConnects + sippIsHungUp}.start(t)
	eventually(t, "the call", func() bool { return gauge(t, host+":8080", "calls_active") == 1 })

	reload := func(outcome string, changes ...string) {
		saveFile(t, s.dir, "switch.yaml", example(t, "lab.yaml", host, changes...))
		s.signal(syscall.SIGHUP)
		s.says(outcome, 1)
	}
	reload("reloaded", ":5071", ":5073", "admin:", "limits: {drain: 1s}\nadmin:")
	reload(`unknown key \"trunkz\"`, "trunks:", "trunkz:")
	sippPhone{at: host + ":5073", via: host + ":5060", steps: sippInvites + sippConnects + sippHangsUp}.start(t).succeeds()
	if held.ended() {
		t.Fatal("the reload ended a call")
	}

	s.stop()
	held.succeeds()
	held.saw("BYE", "Reason: Q.850;cause=41")
	old.succeeds()
	expectFields(t, dissect(t, s.capture, "-Y", "camel.local == 36"), "camel.legActive=0,0")
	if records := s.records(); len(records) != 4 || records[0].DurationMS < 1000 {
		t.Errorf("the records are %+v", records)
	}
}

func TestRecordsSurviveKill9(t *testing.T) {
	t.Parallel()
	host := ownHost()
	s := startLab(t, host)
	sippPhone{at: host + ":5072", steps: sippAnswers(0) + sippIsHungUp}.start(t)
	caller := sippPhone{at: host + ":5071", via: host + ":5060", steps: sippInvites + sippConnects + sippHangsUp}.start(t)
	caller.succeeds()
	_, released := caller.message("BYE")
	time.Sleep(time.Until(released.Add(time.Second)))
	s.kill()
	if records := s.records(); len(records) != 2 {
		t.Errorf("the records are %+v", records)
	}
}
