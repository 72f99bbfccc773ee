package main

import (
	"fmt"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

func TestBothCommandsFailAnSCPThatAnswersNoReport(t *testing.T) {
	t.Parallel()
	prepaid := &scf.Prepaid{Accounts: scf.NewAccounts(time.Hour), Period: time.Minute}
	scp := scpAt(t, func(d *scf.Dialogue) func(scf.Event) {
		handle := prepaid.Serve(d)
		return func(e scf.Event) {
			if _, first := e.Operation.(*camel.InitialDP); first {
				handle(e)
			}
		}
	})
	dir := t.TempDir()
	file := fileWith(t, dir, "switch.yaml", fmt.Sprintf(`{links: {name: scp, connect: %q, point_code: 2}, ssf: {tssf: 2s},
subscribers: {msisdn: "491711000001", o_csi: {scf: "491710000099", service_key: 100, phase: 4}}}`, scp))
	expectRun(t, "load --rate 10 --duration 300ms basic/zero-duration --captures "+dir+" -c "+file, exitFailed, "3: rule timing.tssf-expired", "3 of 3 calls failed")
	expectRun(t, "test basic/zero-duration --captures "+dir+" -c "+file, exitFailed, "timing.tssf-expired", "1 of 1 scenarios failed")
}

func TestALoadThatPlacesNoCallIsNoPass(t *testing.T) {
	t.Parallel()
	scp := scpAt(t, func(*scf.Dialogue) func(scf.Event) { return func(scf.Event) {} })
	expectRun(t, "load --rate 0.01 --duration 100ms --poisson --scf 491710000099 --link tcp://"+scp, exitFailed, "no call was placed")
}
