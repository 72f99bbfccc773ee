//go:build interop

package interop

import (
	"slices"
	"strings"
	"testing"
	"time"
)

// startISUPPair runs the switches of configs/isup and their SCP, and waits until the circuits are in service.
func startISUPPair(t *testing.T, host string, scpFlags ...string) (mobile, gateway *runningSwitch) {
	t.Helper()
	startSCP(t, "tcp://"+host+":2905", scpFlags...)
	gateway = startSwitch(t, example(t, "isup/gateway.yaml", host, "records-gateway", "records"))
	mobile = startSwitch(t, example(t, "isup/mobile.yaml", host, "records-mobile", "records"))
	mobile.says(linkActive, 2)
	mobile.says("circuits are in service", 1)
	gateway.says("circuits are in service", 1)
	return mobile, gateway
}

// isupCalls returns the ISUP messages of a capture, without the resets at its start.
func isupCalls(t *testing.T, capture string) []*dissection {
	t.Helper()
	const grs, gra = "23", "41"
	return dissect(t, capture, "-Y", "isup.message_type != "+grs+" && isup.message_type != "+gra)
}

func TestPrepaidCallCrossesISUPBetweenTwoSwitches(t *testing.T) {
	t.Parallel()
	host := ownHost()
	mobile, gateway := startISUPPair(t, host, "--service", "prepaid", "--balance", "5s", "--warning", "4s")
	callee := sippPhone{at: host + ":5072", voice: 440, steps: sippAnswers(time.Second) + sippHum + sippIsHungUp}.start(t)
	caller := sippPhone{at: host + ":5071", via: host + ":5060", voice: 600, steps: sippInvites + sippConnects + sippHum + sippIsHungUp}.start(t)
	caller.succeeds()
	callee.succeeds()
	mobile.stop()
	gateway.stop()

	_, answered := caller.message("SIP/2.0 200")
	if caller.tones(440, answered) == nil || callee.tones(600, answered) == nil {
		t.Error("the parties did not hear each other")
	}
	if heard, overheard := caller.tones(900, answered), callee.tones(900, answered); len(heard) != 6 || overheard != nil {
		t.Errorf("the caller heard 900 Hz at %v, and the called party at %v", heard, overheard)
	}
	callee.saw("BYE", "Reason: Q.850;cause=31")

	expectFields(t, dissect(t, gateway.capture, "-Y", "isup.message_type == 23 && m3ua.protocol_data_opc == 3"),
		"isup.cic=1,17", "isup.range_indicator=15,15")
	messages := isupCalls(t, mobile.capture)
	if warnings := (&dissection{Children: messages}).warnings(); warnings != nil {
		t.Errorf("tshark warns: %q", warnings)
	}
	expectFields(t, messages, "isup.message_type=1,6,9,12,16", "m3ua.protocol_data_opc=1,3,3,1,3", "isup.cic=1,1,1,1,1",
		"m3ua.protocol_data_si=5,5,5,5,5", "m3ua.protocol_data_ni=2,2,2,2,2", "m3ua.protocol_data_sls=1,1,1,1,1",
		"isup.called_partys_status_indicator=0x0001", "isup.cause_indicator=31")
	expectFields(t, messages[:1],
		"isup.called=49301234", "isup.called_party_nature_of_address_indicator=4", "isup.calling=491711000001",
		"isup.screening_indicator=3,3", "isup.calling_partys_category=0x0a", "isup.location_number=491710000001",
		"isup.transmission_medium_requirement=0", "isup.forw_call_isdn_user_part_indicator=1", "isup.hop_counter=31")
	expectFields(t, dissect(t, gateway.capture, "-d", "udp.port==5062,sip", "-Y", `sip.Method == "INVITE" && sip.resend == 0`),
		"sip.r-uri.user=+49301234", "sip.pai.user=+491711000001")

	records := slices.Concat(mobile.records(), gateway.records())
	var trunks []string
	for _, r := range records {
		if trunks = append(trunks, r.Trunk); r.Cause != 31 {
			t.Errorf("a record is %+v", r)
		}
	}
	if got := strings.Join(trunks, " "); got != "phones gateway mobile pstn" {
		t.Errorf("the records are of the trunks %s", got)
	}
}

func TestBusyComesBackAcrossISUP(t *testing.T) {
	t.Parallel()
	host := ownHost()
	mobile, gateway := startISUPPair(t, host)
	busy := `<recv request="INVITE"/>` + sippReply(`retrans="500"`, "486 Busy Here", ";tag=1", sippEmpty) + `<recv request="ACK"/>`
	sippPhone{at: host + ":5072", steps: busy}.start(t)
	caller := sippPhone{at: host + ":5071", via: host + ":5060", steps: sippInvites + sippIsRefused(486)}.start(t)
	caller.succeeds()
	caller.saw("SIP/2.0 486", "Reason: Q.850;cause=17")
	for _, s := range []*runningSwitch{mobile, gateway} {
		eventually(t, "the records", func() bool { return len(s.records()) == 2 })
	}
	mobile.stop()
	gateway.stop()
	expectFields(t, isupCalls(t, gateway.capture), "isup.message_type=1,12,16", "m3ua.protocol_data_opc=1,3,1", "isup.cause_indicator=17")
}
