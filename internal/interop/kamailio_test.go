//go:build interop

package interop

import (
	"fmt"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"
)

func startKamailio(t *testing.T, host string) *process {
	t.Helper()
	dir := t.TempDir()
	saveFile(t, dir, "dispatcher.list", example(t, "kamailio/dispatcher.list", host))
	return runKamailio(t, host, dir, example(t, "kamailio/kamailio.cfg", host))
}

func runKamailio(t *testing.T, host, dir, configuration string, flags ...string) *process {
	t.Helper()
	program, err := exec.LookPath("kamailio")
	if err != nil {
		program = "/usr/sbin/kamailio" // not on an ordinary user's path
	}
	// One worker keeps a call's messages in order, as SIPp needs them.
	p := startProcess(t, dir, program, append(flags, "-DD", "-n", "1", "-w", dir, "-Y", dir, "-f", saveFile(t, dir, "kamailio.cfg", configuration))...)
	eventually(t, "Kamailio to listen", func() bool { return listens(p.cmd.Process.Pid, host+":5060") })
	return p
}

func TestKamailioLosesNoCallWhileASwitchIsDrainedAndReplaced(t *testing.T) {
	t.Parallel()
	host := ownHost()
	subscribers := saveFile(t, t.TempDir(), "subscribers.yaml", example(t, "kamailio/subscribers.yaml", host))
	start := func(n int) *runningSwitch {
		s := startSwitch(t, example(t, fmt.Sprintf("kamailio/switch-%d.yaml", n), host, "subscribers.yaml", subscribers, fmt.Sprint("records-", n), "records"))
		s.says(linkActive, 1)
		return s
	}
	startSCP(t, "tcp://"+host+":2905")
	drained, steady := start(1), start(2)
	kamailio := startKamailio(t, host)
	sippPhone{at: host + ":5072", calls: 5000, steps: sippAnswers(200*time.Millisecond) + sippIsHungUp}.start(t)
	callers := sippPhone{
		at: host + ":5071", via: host + ":5060", calls: 5000, flags: []string{"-r", "20", "-l", "1000"},
		steps: sippInvites + sippConnects + sippPause(3*time.Second) + sippHangsUp,
	}.start(t)

	eventually(t, "calls to end on both switches", func() bool { return len(drained.records()) > 0 && len(steady.records()) > 0 })
	stopped := time.Now()
	drained.stop()
	kamailio.says("out of service: sip:"+host+":5061", 1)
	replacement := start(1)
	eventually(t, "calls on the new switch", func() bool { return gauge(t, host+":8081", "calls_active") >= 5 })
	callers.signal(syscall.SIGUSR1) // no more calls; it succeeds only if every one did
	callers.succeeds()
	replacement.stop()
	steady.stop()

	answered, outlived := 0, 0
	for _, s := range []*runningSwitch{drained, steady, replacement} {
		records := s.records()
		for _, r := range records {
			if r.Cause != 16 || r.DurationMS < 2000 {
				t.Errorf("a record is %+v", r)
			}
			if s == drained && r.ReleaseTime.After(stopped) {
				outlived++
			}
		}
		t.Logf("a switch has carried %d calls", len(records)/2)
		answered += len(records) / 2
	}
	if made := callers.successes(); answered != made || outlived == 0 {
		t.Errorf("SIPp completed %d calls and the switches recorded %d; %d legs ended during the drain", made, answered, outlived)
	}
	for _, method := range []string{"INVITE", "OPTIONS"} {
		if len(dissect(t, drained.capture, "-d", "udp.port==5061,sip", "-Y", `sip.Status-Code == 503 && sip.CSeq.method == "`+method+`"`)) == 0 {
			t.Errorf("the draining switch refused no %s", method)
		}
	}
	if bye, _ := callers.message("BYE"); !strings.Contains(bye, "Route: <sip:"+host+";lr") {
		t.Errorf("Kamailio is not on the call's route:\n%s", bye)
	}
}
