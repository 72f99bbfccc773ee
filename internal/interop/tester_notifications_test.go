//go:build interop

package interop

import (
	"path/filepath"
	"slices"
	"testing"
)

func TestTsharkReadsAScenarioOfTransfersAndAttaches(t *testing.T) {
	t.Parallel()
	dir, link := t.TempDir(), "tcp://"+ownHost()+":2905"
	startSCP(t, link)
	story := saveFile(t, dir, "story.yaml", `
steps: [attach, dial: "+49301234", answer, transfer: "+49405678", answer, wait: 1s, hang up, detach]
expect: {transfer: {result: done, to: "+49405678"}, charged: {min: 2s}, count: {initialDP: 2, result: 3}}`)
	startCamelswitch(t, dir, "test", "--link", link, "--scf", "491710000099", "--trigger", "o_csi,ss_csi,m_csi", "--strict", "--captures-all", story).succeeds()

	var codes, events []string
	for _, packet := range dissect(t, filepath.Join(dir, "captures", "story.pcap"), "-Y", "tcap") {
		if warnings := packet.warnings(); len(warnings) > 0 {
			t.Errorf("tshark warns: %v", warnings)
		}
		codes = append(codes, packet.values("gsm_old.localValue")...)
		events = slices.Concat(events, packet.values("gsm_map.ms.eventMet"), packet.values("gsm_map.ss.ss_Event"))
	}
	// TS 29.002 17.6: noteMM-Event is 89, and ss-InvocationNotification 72. A result repeats the code.
	if want := []string{"89", "72", "89"}; !slices.Equal(slices.Compact(codes), want) {
		t.Errorf("tshark read the operations %v, want %v", codes, want)
	}
	// TS 29.002 17.7.1, 17.7.5: an attach is 2, a transfer 0x31, and the phone's detach 3.
	if want := []string{"02", "49", "03"}; !slices.Equal(events, want) {
		t.Errorf("tshark read the events %v, want %v", events, want)
	}
}
