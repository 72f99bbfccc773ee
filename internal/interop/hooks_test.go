//go:build interop

package interop

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestHooksThroughTheBinary(t *testing.T) {
	t.Parallel()
	host, dir := ownHost(), t.TempDir()
	startSCP(t, "tcp://"+host+":2905", "--api", host+":8099", "--balance", "10",
		"--tariffs", saveFile(t, dir, "tariffs.csv", "name,setup_fee,per_minute\nall,0.16,0.60\n"))
	// The script finds its file only if it runs in the configuration's folder.
	err := os.WriteFile(filepath.Join(dir, "balance"), []byte(`#!/bin/sh
case $1 in
*2) sleep 20 ;;
*3) echo "no such subscriber" >&2; exit 3 ;;
*4) echo "about ten" ;;
*) printf '%s|' "$@" >words; cat amount ;;
esac`), 0o700)
	if err != nil {
		t.Fatal(err)
	}
	saveFile(t, dir, "amount", "7\n")
	saveFile(t, dir, "a21#", "") // what a shell would make of *21#

	// test returns what the command said, and its JSON and JUnit files.
	test := func(hooks string, exitCode int, scenarios ...string) (said, reports string) {
		configuration, elsewhere := saveFile(t, dir, "switch.yaml", fmt.Sprintf(`
node: {address: "491710000001"}
links: {name: scp, transport: tcp, connect: "%s:2905", point_code: 2}
subscribers: {msisdn: 491711000001, imsi: 001010000000001, o_csi: {scf: 491710000099, service_key: 100}}
tester: {settle: 300ms, hooks: {%s}}`, host, hooks)), t.TempDir()
		args := []string{"test", "-c", configuration, "--json", "r.json", "--junit", "r.xml"}
		for i, s := range scenarios {
			if strings.HasPrefix(s, "{") {
				s = saveFile(t, elsewhere, fmt.Sprint(i, ".yaml"), s)
			}
			args = append(args, s)
		}
		p := startCamelswitch(t, elsewhere, args...)
		eventually(t, "the end of the test", p.ended)
		if p.cmd.ProcessState.ExitCode() != exitCode {
			t.Errorf("%v, want %d", p.cmd.ProcessState, exitCode)
		}
		asJSON, _ := os.ReadFile(filepath.Join(elsewhere, "r.json"))
		asXML, _ := os.ReadFile(filepath.Join(elsewhere, "r.xml"))
		return p.said(), string(asJSON) + string(asXML)
	}
	has := func(text string, wanted ...string) {
		t.Helper()
		for _, want := range wanted {
			if !strings.Contains(text, want) {
				t.Errorf("nothing says %s", want)
			}
		}
	}

	const secret = "Kx81-never-shown"
	said, reports := test(fmt.Sprintf(`
  balance: {url: "http://%s:8099/accounts/{msisdn}", path: balance, headers: {X-Key: %s}},
  set_balance: {method: PUT, url: "http://%[1]s:8099/accounts/{msisdn}", body: '{"balance": {amount}}'}`, host, secret), 0,
		"{steps: [hook: {name: set_balance, amount: 5}, dial, answer, wait: 1.25s], expect: {debit: 0.18}}",
		"account/overlapping-calls-cannot-overdraw")
	const debited = "balance 5.00 before, 4.82 after, debit 0.18"
	has(said, debited, "short: balance 10.00 before", "together: balance 0.18 before, 0.00 after", "2 passed, 0 failed, 0 skipped")
	has(reports, "<system-out>"+debited, `"before": 5.00`, `"after": 4.82`)
	if strings.Contains(said+reports, secret) {
		t.Error("a header's value is shown")
	}

	from := func(number string) string {
		return fmt.Sprintf("{steps: [dial: {from: %q}, busy], expect: {debit: 0}}", number)
	}
	said, reports = test(`balance: {run: [./balance, "{msisdn}", "$(touch ran); {imsi}"], timeout: 2s}`, 1,
		from("+491711000002"), from("+491711000003"), from("+491711000004"), from("*21#"))
	has(said, "the hook balance did not finish within 2s", `the hook balance failed with exit status 3: "no such subscriber"`,
		`the hook balance printed "about ten", which is not a number`, "balance 7.00 before", "3 failed")
	has(reports, `<failure message="the hook balance did not finish within 2s"`)
	words, _ := os.ReadFile(filepath.Join(dir, "words"))
	_, notRun := os.Stat(filepath.Join(dir, "ran"))
	if string(words) != "*21#|$(touch ran); 001010000000001|" || notRun == nil {
		t.Errorf("the hook got %q, and the file of its shell: %v", words, notRun)
	}
}
