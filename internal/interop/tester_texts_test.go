//go:build interop

package interop

import (
	"path/filepath"
	"slices"
	"testing"
)

func TestTsharkReadsAScenarioOfTextsAndUSSD(t *testing.T) {
	t.Parallel()
	dir, link := t.TempDir(), "tcp://"+ownHost()+":2905"
	startSCP(t, link, "--balance", "1", "--voucher", "1234=5")
	story := saveFile(t, dir, "story.yaml", `
steps: [text, text: {as: poor}, ussd: {as: menu}, reply: "2", reply: "1234", text: {as: rich}, receive_text: Bank]
expect:
  calls: {poor: {text: {cause: 21}}, menu: {ussd: Topped up}, rich: {text: accepted}}`)
	startCamelswitch(t, dir, "test", "--link", link, "--scf", "491710000099", "--trigger", "mo_sms_csi,mt_sms_csi,u_csi", "--service-code", "101",
		"--strict", "--captures-all", story).succeeds()

	var codes, texts []string
	for _, packet := range dissect(t, filepath.Join(dir, "captures", "story.pcap"), "-Y", "tcap") {
		if warnings := packet.warnings(); len(warnings) > 0 {
			t.Errorf("tshark warns: %v", warnings)
		}
		codes, texts = append(codes, packet.values("camel.local")...), append(texts, packet.values("gsm_map.ussd_string")...)
	}
	// TS 29.078 5.3: InitialDPSMS is 60, RequestReportSMSEvent 63, EventReportSMS 64, ContinueSMS 65 and ReleaseSMS 66.
	if want := []string{"60", "63", "65", "64", "60", "66", "60", "63", "65", "64", "60", "65"}; !slices.Equal(codes, want) {
		t.Errorf("tshark read the operations %v, want %v", codes, want)
	}
	if len(texts) != 6 || texts[0] != "*101#" || texts[2] != "2" || texts[4] != "1234" || texts[5] != "Topped up. Your balance is 5.00." {
		t.Errorf("tshark read the strings %q", texts)
	}
}
