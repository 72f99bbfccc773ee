package main

import (
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// testOfConnecting returns the start of a command line that tests an SCP which connects every call to one number.
func testOfConnecting(t *testing.T, to tel.Digits, dir string) string {
	t.Helper()
	return fmt.Sprintf("test --scf 491710000099 --captures %s/captures --link %s ", dir, scpAt(t, func(d *scf.Dialogue) func(scf.Event) {
		d.End(&camel.Connect{DestinationRoutingAddress: []tel.CalledPartyNumber{{Number: tel.International(to)}}})
		return func(scf.Event) {}
	}))
}

func TestBaselineShowsWhatHasChanged(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	before, after := testOfConnecting(t, "4930", dir), testOfConnecting(t, "4940", dir)
	random := fileWith(t, dir, "random.yaml", "steps: [dial, wait: {max: 20ms}, busy]")
	old := " --baseline " + dir + "/old.json "
	expectRun(t, before+"basic/busy basic/declined --seed 7 --json "+dir+"/old.json "+random, 0)
	expectRun(t, before+old+random+" basic/busy", 0, "Seed        7", "0 of 2 scenarios behave otherwise", "and 1 that only it has")
	expectRun(t, after+old+"basic/busy --baseline-ignore destinationRoutingAddress", 0, "0 of 1 scenarios")
	expectRun(t, after+old+"basic/congestion", 2, "nothing to compare")
	expectRun(t, after+"--baseline "+random, 2, "is not a report")
	expectRun(t, after+old+"basic/busy --json "+dir+"/old.json", 1, "1 passed", "changed  basic/busy", "connect: destinationRoutingAddress[0].digits was 4930, is 4940")

	var written struct{ Baseline report.Comparison }
	want := report.Difference{
		Kind: report.OfField, Scenario: "basic/busy", Call: 1, From: "SCP", Operation: "connect", Field: "destinationRoutingAddress[0].digits", Old: "4930", New: "4940",
	}
	if err := json.Unmarshal(textOf(t, dir+"/old.json"), &written); err != nil || len(written.Baseline.Differences) != 1 || written.Baseline.Differences[0] != want {
		t.Errorf("the report has %+v, %v", written, err)
	}
}

func TestStrictFailsTheSkipsThatTheUserChose(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	test := testOfConnecting(t, "4930", dir)
	own := fileWith(t, dir, "own.yaml", "needs: {operations: applyCharging}\nsteps: [dial, busy]")
	expectRun(t, test+"basic/busy terminating/busy "+own, 0, "1 passed, 0 failed, 2 skipped")
	expectRun(t, test+"--strict basic/busy trunk", 0, "1 passed, 0 failed, 2 skipped")
	expectRun(t, test+"--strict basic/busy trunk terminating/busy "+own, 1, "1 passed, 2 failed, 2 skipped",
		"it had to run, and was skipped: the configuration gives no T-CSI", "skipped: the service's call had no applyCharging", "own.pcap")
}

func TestCapturesAllKeepsAPassOfOneRow(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	fileWith(t, dir, "rows.csv", "to\n+4940\n+4930\n")
	fileWith(t, dir, "rows.yaml", "values: rows.csv\nsteps: [dial, busy]\nexpect: {called: $to}")
	expectRun(t, testOfConnecting(t, "4930", dir)+"--captures-all "+dir+"/rows[2]", 0, "pass  rows[2]", "1 passed, 0 failed")
	if files, _ := os.ReadDir(dir + "/captures"); len(files) != 1 {
		t.Errorf("the captures are %v", files)
	}
	expectRun(t, "decode "+dir+"/captures/rows-2.pcap", 0, "connect")
}
