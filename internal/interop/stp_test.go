//go:build interop

package interop

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

// stpScript runs osmo-stp for as long as the file "up" is in its folder, which a guest sees too.
const stpScript = `while :; do
	until [ -e up ]; do sleep 0.1; done
	osmo-stp -c osmo-stp.cfg & stp=$!
	while [ -e up ]; do sleep 0.1; done
	kill -9 $stp; wait $stp
done`

// The switch dials, and the SCP listens, each in user space. The STP has the guest's kernel.
func TestOsmoSTPOverUserlandSCTP(t *testing.T) {
	if os.Getenv(wrappedVariable) == "" && !kernelHasSCTP() {
		startProcess(t, "", guestScript(t), "--fetch").succeeds()
	}
	if !withoutKernelSCTP(t, ownNetwork...) {
		return
	}
	const ours, theirs = "192.0.2.1", "192.0.2.2"
	configureNetwork(t, "tuntap add tap0 mode tap", "address add "+ours+"/24 dev tap0", "link set tap0 up")
	callsThroughOsmoSTP(t, ours, theirs, "SCTP_TAP=tap0", guestScript(t),
		"bash", "-c", "ip address add "+theirs+"/24 dev eth0 && ip link set eth0 up && "+stpScript)
}

// callsThroughOsmoSTP runs configs/osmo-stp, with the STP on a host of its own, and kills that in mid-call.
func callsThroughOsmoSTP(t *testing.T, ours, theirs string, stpCommand ...string) {
	const phones = "127.0.0.1"
	dir := t.TempDir()
	saveFile(t, dir, "osmo-stp.cfg", example(t, "osmo-stp/osmo-stp.cfg", phones, "remote-ip "+phones, "remote-ip "+ours, "local-ip "+phones, "local-ip "+theirs))
	scp := startSCP(t, "sctp://"+ours+":2906", "--service", "prepaid", "--period", "2s", "--warning", "1s", "--log-level", "debug")
	// The guest's script is killed, so its files go where the test removes them.
	startProcess(t, dir, "env", append([]string{"SCTP_WORK=" + dir}, stpCommand...)...)
	s := startSwitch(t, example(t, "osmo-stp/switch.yaml", phones, "connect: "+phones, "connect: "+theirs, "bind: "+phones, "bind: "+ours))
	starts := 0
	startSTP := func() {
		saveFile(t, dir, "up", "")
		starts++
		scp.says(linkActive, starts)
		s.says(linkActive, starts)
		time.Sleep(500 * time.Millisecond) // for the STP to read the SCP's acknowledgement
	}
	sippPhone{at: phones + ":5072", calls: 3, steps: sippAnswers(0) + sippIsHungUp}.start(t)
	call := func(steps string) *runningSIPp {
		return sippPhone{at: phones + ":5071", via: phones + ":5060", steps: sippInvites + steps}.start(t)
	}

	startSTP()
	cutOff := call(sippConnects + `<nop><action><exec command="touch answered"/></action></nop>` + sippIsHungUp)
	eventually(t, "the answer", func() bool {
		_, err := os.Stat(filepath.Join(cutOff.dir, "answered"))
		return err == nil
	})
	if err := os.Remove(filepath.Join(dir, "up")); err != nil {
		t.Fatal(err)
	}
	cutOff.succeeds() // its next report cannot be sent, and its default call handling is release
	call(sippIsRefused(503)).succeeds()
	startSTP()
	call(sippConnects + sippPause(3*time.Second) + sippHangsUp).succeeds()
	s.stop()

	var outcomes []string
	for _, r := range s.records() {
		if r.Leg == 1 {
			outcomes = append(outcomes, string(r.CAMEL[0].Outcome))
		}
	}
	if want := []string{"default_release", "default_release", "continued"}; !slices.Equal(outcomes, want) {
		t.Errorf("the calls' outcomes are %v, want %v", outcomes, want)
	}
	scp.says(`"estimated": false`, 1) // it has charged the last call by its report
}
