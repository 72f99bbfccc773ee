//go:build interop

package interop

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/testkit/locator"
	"github.com/camelswitch/camelswitch/ss7"
)

func TestTsharkSeesAVisitedSwitchAndTheHLR(t *testing.T) {
	t.Parallel()
	service := &locator.Service{}
	stack, err := scf.Listen(ss7.LinkConfig{Listen: "127.0.0.1:0"}, scf.Config{Address: "491710000099", Default: service.Serve})
	if err != nil {
		t.Fatal(err)
	}
	defer stack.Close()
	service.Stack.Store(stack)
	const visited, talk = `visited: {address: "33609000001", cell: 208-01-1-2, time_zone: "-03:30"}` + "\n", "steps: [dial, answer, wait: 100ms, hang up]\n"
	dir := t.TempDir()
	saveFile(t, dir, "mo.yaml", visited+talk+"expect: {operations: "+locator.Told("busy at 33609000001 in 208-01-1-2")+"}")
	saveFile(t, dir, "vt.yaml", visited+"case: vt\nsteps: [dial, busy]")
	saveFile(t, dir, "home.yaml", talk+"expect: {operations: "+locator.Told("busy at 491710000001")+"}")
	scp := strings.Fields(fmt.Sprintf(
		"--link tcp://%v --scf 491710000099 --address 491710000001 --msisdn 491711000001 --trigger o_csi,t_csi,vt_csi", stack.Links()[0].Listening))
	startCamelswitch(t, dir, append([]string{"test", "--strict", "--captures-all", "home.yaml", "mo.yaml", "vt.yaml"}, scp...)...).succeeds()
	startCamelswitch(t, dir, append([]string{"load", "--rate", "5", "--duration", "1s", "--subscribers", "5", "mo.yaml", "home.yaml"}, scp...)...).succeeds()

	const (
		home, abroad, title, alice = "491710000001", "33609000001", "491710000099", "491711000001"
		// The octets are worked out from TS 29.002 17.7.8 and TS 29.078 5.1.
		atHome, inFrance, cell, zone = "91947101000010", "913306090000f1", "02f81000010002", "49"
	)
	from := func(calling, called string) string {
		return fmt.Sprintf(`sccp.calling.digits == "%s" && sccp.called.digits == "%s" && `, calling, called)
	}
	located := fmt.Sprintf("gsm_map.ms.vlr_number == %s && gsm_map.cellGlobalIdOrServiceAreaIdFixedLength == %s", colons(inFrance), colons(cell))
	asVisited := fmt.Sprintf("camel.mscAddress == %s && camel.timeAndTimezone[7] == 0x%s && %s", colons(inFrance), zone, located)
	question, answer := from(title, alice)+"sccp.called.ssn == 6 && gsm_old.localValue == 71", from(home, title)+"sccp.calling.ssn == 6 && "+located
	for name, filters := range map[string]map[string]int{
		"mo": {
			from(abroad, title) + asVisited: 1, from(title, abroad) + "camel": 2, from(home, title) + "camel": 0,
			question: 2, answer + " && gsm_map.ms.camelBusy_element": 1, answer + " && gsm_map.ms.assumedIdle_element": 1,
		},
		"vt": {
			from(home, title) + "camel.mscAddress == " + colons(atHome) + " && " + located:      1,
			from(abroad, title) + "camel.gmscAddress == " + colons(atHome) + " && " + asVisited: 1,
		},
	} {
		path := filepath.Join(dir, "captures", name+".pcap")
		for filter, want := range filters {
			if got := strings.Count(runTshark(t, path, "-Y", filter), "\n"); got != want {
				t.Errorf("%s has %d packets with %s, want %d", name, got, filter, want)
			}
		}
		if faulty := runTshark(t, path, "-Y", "_ws.expert || _ws.malformed"); faulty != "" {
			t.Errorf("tshark faults these in %s:\n%s", name, faulty)
		}
	}
}

// colons writes hex as a display filter needs it.
func colons(octets string) string {
	return strings.TrimSuffix(regexp.MustCompile("..").ReplaceAllString(octets, "$0:"), ":")
}
