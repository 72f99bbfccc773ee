package main

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// scpAt starts an SCP on a free port, and returns its address.
func scpAt(t *testing.T, service scf.Service) string {
	t.Helper()
	stack, err := scf.Listen(ss7.LinkConfig{Listen: "127.0.0.1:0"}, scf.Config{Default: service})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stack.Close)
	return stack.Links()[0].Listening.String()
}

func prepaidAt(t *testing.T) string {
	t.Helper()
	return scpAt(t, (&scf.Prepaid{Accounts: scf.NewAccounts(1000 * time.Hour), Period: time.Minute}).Serve)
}

// expectRun runs a command line, and checks its exit code and that its output mentions each text.
func expectRun(t *testing.T, line string, code int, mentions ...string) {
	t.Helper()
	var stdout, stderr strings.Builder
	got := execute(t.Context(), strings.Fields(line), &stdout, &stderr)
	out := stdout.String() + stderr.String()
	if got != code {
		t.Errorf("%s: exit code %d, want %d\n%s", line, got, code, out)
	}
	for _, text := range mentions {
		if !strings.Contains(out, text) {
			t.Errorf("%s: %q is not in\n%s", line, text, out)
		}
	}
}

func fileWith(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func textOf(t *testing.T, path string) []byte {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func TestTestNeedsOnlyTheConfigurationsLink(t *testing.T) {
	t.Parallel()
	sipPort, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer sipPort.Close()
	dir, scp := t.TempDir(), prepaidAt(t)
	file := fileWith(t, dir, "switch.yaml", fmt.Sprintf(`
links: [{name: scp, connect: %q, point_code: 2, routing_context: 7}]
sip: {listen: %q}
admin: {listen: %[1]q}
subscribers: [{msisdn: "491711000001", imsi: "001010000000001", o_csi: {scf: "491710000099", service_key: 100, phase: 2}}]`, scp, sipPort.LocalAddr()))

	expectRun(t, fmt.Sprintf("test -c %s --junit %[2]s/r.xml --json %[2]s/r.json --html %[2]s/r.html --captures %[2]s/captures "+
		"basic/busy faults/link-lost-while-idle faults/unknown-operation terminating/busy", file, dir),
		0, "pass  basic/busy", "skip  terminating/busy", "3 passed, 0 failed, 1 skipped")
	var junit struct {
		Cases []struct {
			Name string `xml:"name,attr"`
		} `xml:"testsuite>testcase"`
	}
	if err := xml.Unmarshal(textOf(t, dir+"/r.xml"), &junit); err != nil || len(junit.Cases) != 4 || junit.Cases[0].Name != "basic/busy" {
		t.Errorf("JUnit has %v: %v", junit, err)
	}
	if !json.Valid(textOf(t, dir+"/r.json")) || !strings.Contains(string(textOf(t, dir+"/r.html")), "applyCharging") {
		t.Error("the JSON is not valid, or the page lacks the messages")
	}
	if files, _ := os.ReadDir(dir); len(files) != 4 {
		t.Errorf("want only the configuration and the reports, got %v", files)
	}
}

func TestTestFailsAnUnlawfulSCP(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	scp := scpAt(t, func(d *scf.Dialogue) func(scf.Event) {
		d.Invoke(&camel.RequestReportBCSMEvent{BCSMEvents: []camel.BCSMEvent{{EventTypeBCSM: camel.ODisconnect}}}, &camel.Continue{})
		return func(e scf.Event) {
			if e.Error != nil {
				d.Abort()
			}
		}
	})
	expectRun(t, fmt.Sprintf("test --link %s --scf 4917 --captures %s --junit %[2]s/r.xml basic/busy", scp, dir),
		exitFailed, "FAIL  basic/busy", "TS 29.078 11.27", "basic-busy.pcap", "1 of 1 scenarios failed")
	if !strings.Contains(string(textOf(t, dir+"/r.xml")), "<failure") || len(textOf(t, dir+"/basic-busy.pcap")) < 200 {
		t.Error("the failure is not in the report, or its capture is empty")
	}
}

func TestTestFailsAPeerThatSpeaksNoM3UA(t *testing.T) {
	t.Parallel()
	mute, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer mute.Close()
	flags := fmt.Sprintf(" --link %s --scf 4917 --wait 100ms", mute.Addr())
	expectRun(t, "test"+flags, exitFailed, "the SCP cannot be reached within 100ms", "more were not run", "0 passed, 1 failed")
	expectRun(t, "load"+flags, exitFailed, "the SCP cannot be reached within 100ms")
}

func TestTestUsage(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	wrong := fileWith(t, dir, "wrong.yaml", "steps:\n- dail")
	bare := fileWith(t, dir, "bare.yaml", "{links: {name: a, listen: '127.0.0.1:0', point_code: 2}, subscribers: {msisdn: 4917}}")
	scp := " --link " + prepaidAt(t) + " --scf 4917 "
	expectRun(t, "test --list", 0, "basic/answered-call ", "faults/unknown-context")
	expectRun(t, "test --list "+fileWith(t, dir, "old.yaml", "{description: caf\xe9, steps: dial}"), 0, "café", "old.yaml is not UTF-8")
	expectRun(t, "test --show basic/busy", 0, "  - busy\n")
	for line, want := range map[string]string{
		"test":                               "name the SCP with -c FILE",
		"test --list " + wrong:               `wrong.yaml:2: steps: "dail" is unknown; the nearest is "dial"`,
		"test --show basic/bussy":            `the nearest is "basic/busy"`,
		"test -c " + bare:                    "4917, has no CAMEL service",
		"test --phase 2 -c " + bare:          "--phase stands in for a configuration file",
		"test" + scp + "--phase 5":           `camelswitch: phase: "5" is not one of 1, 2, 3, 4`,
		"test" + scp + "--trigger sms":       "--trigger: ",
		"test" + scp + "--waive nothing":     "there is no rule",
		"test" + scp + "--number x":          "--number: ",
		"test" + scp + "-j 0":                "at least 1",
		"test" + scp + "--html " + wrong:     "would overwrite",
		"test" + scp + "--json " + dir + "/": "is a directory",
		"load" + scp + "--rate 0":            "the rate must be above 0",
		"load" + scp + "--rate NaN":          "the rate must be above 0",
		"load" + scp + "--duration 0s":       "the duration must be above 0",
		"load" + scp + "basic/busy=0":        "a weight is a whole number",
		"load" + scp + "terminating":         "no T-CSI",
	} {
		expectRun(t, line, exitUsage, want)
	}
}

func TestLoadCommand(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	flags := fmt.Sprintf("load --link %s --scf 4917 --rate 100 --duration 200ms ", prepaidAt(t))
	expectRun(t, flags+"--judge --html "+dir+"/l.html basic/busy=2 basic/zero-duration", 0, "66.7% basic/busy", "20 completed, 0 failed", "answered 20 InitialDPs")
	if !strings.Contains(string(textOf(t, dir+"/l.html")), "<svg") {
		t.Error("the page has no plot")
	}
	unmet := fileWith(t, dir, "s.yaml", "{steps: [dial, busy], expect: {answered: true}}")
	flags += "--captures " + dir + " "
	expectRun(t, flags+unmet, exitFailed, "load-failures.pcap", "20: "+unmet+":1: expected answered: true", "20 of 20 calls failed")
	expectRun(t, flags+"--tolerate 100 "+unmet, 0)
}
