//go:build interop

package interop

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

const roamer = "491721000001"

// sippRegisters answers the challenge with a password, and expects a status.
func sippRegisters(password string, expires, status int) string {
	request := func(cseq int, credentials string) string {
		return sippSend(`retrans="500"`, fmt.Sprintf(`REGISTER sip:[remote_ip] SIP/2.0
Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
From: <sip:[service]@[remote_ip]>;tag=[pid]-[call_number]
To: <sip:[service]@[remote_ip]>
Call-ID: [call_id]
CSeq: %d REGISTER
Contact: <sip:[service]@[local_ip]:[local_port]>
Max-Forwards: 70
Expires: %d
%s`, cseq, expires, credentials+sippEmpty))
	}
	return request(1, "") + `<recv response="401" auth="true"/>` +
		request(2, "[authentication username="+roamer+" password="+password+"]\n") + fmt.Sprintf(`<recv response="%d"/>`, status)
}

// expectRefusal calls a number from the network, and expects a status and a cause.
func expectRefusal(t *testing.T, host, caller, number string, status, cause int) {
	t.Helper()
	phone := sippPhone{at: host + ":5072", via: host + ":5060", caller: caller, number: number, steps: sippInvites + sippIsRefused(status)}.start(t)
	phone.succeeds()
	phone.saw(fmt.Sprint("SIP/2.0 ", status), fmt.Sprint("Reason: Q.850;cause=", cause))
}

// expectConversation calls a number from the network, and has a phone on port 5071 answer. Each must hear the other.
func expectConversation(t *testing.T, host, number string) (callee *runningSIPp) {
	t.Helper()
	callee = sippPhone{at: host + ":5071", voice: 440, steps: sippAnswers(0) + sippHum + sippIsHungUp}.start(t)
	caller := sippPhone{
		at: host + ":5072", via: host + ":5060", caller: "+49301234", number: number, voice: 700,
		steps: sippInvites + sippConnects + sippHum + sippPause(time.Second) + sippHangsUp,
	}.start(t)
	caller.succeeds()
	callee.succeeds()
	if len(caller.tones(440, time.Now())) == 0 || len(callee.tones(700, time.Now())) == 0 {
		t.Error("the parties did not hear each other")
	}
	return callee
}

func TestACallReachesAVisitorThroughTwoSwitches(t *testing.T) {
	t.Parallel()
	host, home := ownHost(), t.TempDir()
	startSCP(t, "tcp://"+host+":2905", "--service", "200=translation", "--service", "201=screening", "--block", "49900")
	hlr := startCamelswitch(t, home, "hlr", "--listen", "tcp://"+host+":2906", "-c", saveFile(t, home, "hlr.yaml", example(t, "roaming/hlr.yaml", host)))
	hlr.says("is listening", 1)
	gmsc, vmsc := startSwitch(t, example(t, "roaming/gmsc.yaml", host)), startSwitch(t, example(t, "roaming/vmsc.yaml", host))
	gmsc.says(linkActive, 3)
	vmsc.says(linkActive, 3)
	register := func(password string, expires, status int) {
		t.Helper()
		sippPhone{at: host + ":5071", via: host + ":5062", number: roamer, steps: sippRegisters(password, expires, status)}.start(t).succeeds()
	}

	register("wrong", 600, 403)
	register("lab-only", 600, 200)
	expectConversation(t, host, "+"+roamer)
	// Only the visited MSC's service screens callers.
	expectRefusal(t, host, "+499001234", "+"+roamer, 403, 21)
	register("lab-only", 1, 200)
	hlr.says("subscriber purged", 1)
	expectRefusal(t, host, "+49301234", "+"+roamer, 480, 20)
	expectRefusal(t, host, "+49301234", "+491729999999", 404, 1)
	hlr.stop()
	expectRefusal(t, host, "+49301234", "+"+roamer, 503, 41)
	gmsc.stop()
	vmsc.stop()
	gmsc.says("the HLR gave no route", 3)

	const signalling = `tcap || (sip.Method == "INVITE" && sip.resend == 0)`
	atGateway := dissect(t, gmsc.capture, "-Y", signalling)
	references := (&dissection{Children: atGateway}).values("gsm_map.ch.callReferenceNumber")
	if len(references) < 3 || references[0] != references[1] || references[1] == references[2] {
		t.Fatalf("the interrogations have the call references %q", references)
	}
	reference := "callReferenceNumber: " + strings.ReplaceAll(references[0], ":", "")
	expectShown(t, `INVITE sip:+`+roamer+`; SubSystem Number: HLR; Called Party Digits: `+roamer+`; SubSystem Number: MSC; sendRoutingInfo (22); `+reference+`;
		t-CSI; serviceKey: 200; assumedIdle;
		initialDP (0); serviceKey: 200; termAttemptAuthorized; IMSI: 001010000000001; assumedIdle; vlr-number; 491710000002; `+reference+`; continue (31);
		sendRoutingInfo (22); `+reference+`; suppress-T-CSI; roamingNumber; 491719900000; INVITE sip:+491719900000@`+host+`:5062`, atGateway...)
	expectShown(t, `Numbering Plan: ISDN/mobile; Called Party Digits: 491720000000001; SubSystem Number: VLR; updateLocation (2); IMSI: 001010000000001;
		phase4: True; vt-csi: True; SubSystem Number: HLR; Numbering Plan: ISDN/telephony; Calling Party Digits: 491720000000;
		insertSubscriberData (7); `+roamer+`;
		vt-CSI; serviceKey: 201; hlr-Number; 491720000000; provideSubscriberInfo (70); assumedIdle;
		provideRoamingNumber (4); gmsc-Address; 491710000001; `+reference+`; roamingNumber; 491719900000; INVITE sip:+491719900000;
		initialDP (0); serviceKey: 201; termAttemptAuthorized; `+reference+`; gmscAddress; continue (31); INVITE sip:`+roamer+`@`+host+`:5071;
		491719900001; serviceKey: 201; releaseCall (22); updateLocation (2); Numbering Plan: ISDN/mobile; purgeMS (67)`, dissect(t, vmsc.capture, "-Y", signalling)...)
}
