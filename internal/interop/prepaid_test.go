//go:build interop

package interop

import (
	"strings"
	"syscall"
	"testing"
	"time"
)

// slack allows for a busy machine. The same times are exact in the tests on the fake clock.
const slack = 300 * time.Millisecond

func expectNear(t *testing.T, what string, got, want time.Duration) {
	t.Helper()
	if t.Logf("%s: %v", what, got); (got - want).Abs() > slack {
		t.Errorf("%s: %v, want %v", what, got, want)
	}
}

// expectFields checks what tshark reads in some packets: each of the list is "field=value,value".
func expectFields(t *testing.T, packets []*dissection, list ...string) {
	t.Helper()
	all := &dissection{Children: packets}
	for _, item := range list {
		name, want, _ := strings.Cut(item, "=")
		if got := strings.Join(all.values(name), ","); got != want {
			t.Errorf("tshark reads %s as %q, want %q", name, got, want)
		}
	}
}

func expectNoWarning(t *testing.T, capture string, args ...string) {
	t.Helper()
	packets := dissect(t, capture, args...)
	if warnings := (&dissection{Children: packets}).warnings(); len(packets) == 0 || warnings != nil {
		t.Errorf("tshark reads %d packets, and warns: %q", len(packets), warnings)
	}
}

func TestPrepaidCallRunsOutBetweenSIPps(t *testing.T) {
	t.Parallel()
	host := ownHost()
	s := startLab(t, host, "--service", "prepaid", "--balance", "7s", "--warning", "4s")
	callee := sippPhone{at: host + ":5072", voice: 440, steps: sippAnswers(2*time.Second) + sippHum + sippIsHungUp}.start(t)
	caller := sippPhone{at: host + ":5071", via: host + ":5060", voice: 600, steps: sippInvites + sippConnects + sippHum + sippIsHungUp}.start(t)
	caller.succeeds()
	callee.succeeds()
	s.stop()

	_, rang := caller.message("SIP/2.0 180")
	_, answered := caller.message("SIP/2.0 200")
	expectNear(t, "ringing", answered.Sub(rang), 2*time.Second)
	for _, phone := range []*runningSIPp{caller, callee} {
		phone.saw("BYE", "Reason: Q.850;cause=31")
		_, ended := phone.message("BYE")
		expectNear(t, "BYE after answer", ended.Sub(answered), 7*time.Second)
	}

	// Two bursts of three tones, each 200 ms with 200 ms between, and 500 ms between the bursts.
	tones, starts := caller.tones(900, answered), []int{3000, 3400, 3800, 4500, 4900, 5300}
	if len(tones) != len(starts) {
		t.Fatalf("the caller heard 900 Hz at %v", tones)
	}
	for i, tone := range tones {
		expectNear(t, "a tone's start", tone.Start, time.Duration(starts[i])*time.Millisecond)
		if (tone.Duration - 200*time.Millisecond).Abs() > 40*time.Millisecond {
			t.Errorf("tone %d lasts %v", i+1, tone.Duration)
		}
	}
	if tones := callee.tones(900, answered); tones != nil {
		t.Errorf("the called party heard 900 Hz at %v", tones)
	}
	if caller.tones(440, answered) == nil || callee.tones(600, answered) == nil {
		t.Error("the parties did not hear each other")
	}

	expectNoWarning(t, s.capture)
	sent := func(filter string) []*dissection {
		return dissect(t, s.capture, "-Y", "(m3ua.protocol_data_opc == 1 || udp.srcport == 5060) && "+filter)
	}
	expectFields(t, sent("camel.local == 0"),
		"m3ua.routing_context=1", "m3ua.protocol_data_dpc=2", "m3ua.protocol_data_ni=2", "m3ua.protocol_data_si=3",
		"sccp.called.digits=491710000099", "sccp.called.ssn=146", "sccp.calling.digits=491710000001", "sccp.calling.ssn=146",
		"tcap.application_context_name=0.4.0.0.1.23.3.4", "camel.serviceKey=100", "camel.eventTypeBCSM=2",
		"e164.calling_party_number.digits=491711000001", "camel.callingPartysCategory=10", "e212.imsi=001010000000001",
		"gsm_a.dtap.cld_party_bcd_num=49301234", "gsm_map.ext_Teleservice=17", "isup.location_number=491710000001")
	expectFields(t, sent("camel.local == 24"), "camel.eventTypeBCSM=7", "camel.receivingSideID=02", "inap.messageType=1")
	expectFields(t, sent("camel.local == 36"),
		"camel.timeIfNoTariffSwitch=70", "camel.legActive=0")
	if report := sent("camel.callLegReleasedAtTcpExpiry_element && tcap.end_element"); len(report) != 1 {
		t.Errorf("%d last messages say that the call was released at expiry", len(report))
	}
	expectFields(t, sent(`sip.Method == "INVITE"`),
		"sip.r-uri.user=+49301234", "sip.pai.user=+491711000001", "sip.Max-Forwards=69", "sdp.mime.type=PCMA,PCMU,GSM,telephone-event")
	expectFields(t, sent(`sip.Method == "BYE" && sip.resend == 0`), "sip.reason_cause_q850=31,31")

	records := s.records()
	for _, r := range records {
		expectNear(t, "a record's duration", time.Duration(r.DurationMS)*time.Millisecond, 7*time.Second)
	}
	if len(records) != 2 || records[0].Cause != 31 || records[0].CAMEL[0].Outcome != "duration_exceeded" {
		t.Errorf("the records are %+v", records)
	}
}

func TestGappedCallsNeverReachTheSCPUntilTheGapExpires(t *testing.T) {
	t.Parallel()
	host := ownHost()
	s := startLab(t, host, "--capacity", "1", "--gap", "4s")
	callee := sippPhone{at: host + ":5072", calls: 2, steps: sippAnswers(0) + sippIsHungUp}.start(t)
	call := func(steps string) *runningSIPp {
		caller := sippPhone{at: host + ":5071", via: host + ":5060", steps: sippInvites + steps}.start(t)
		caller.succeeds()
		return caller
	}
	_, gapped := call(sippConnects + sippHangsUp).message("SIP/2.0 200")
	call(sippIsRefused(503)).saw("SIP/2.0 503", "Reason: Q.850;cause=42")
	time.Sleep(time.Until(gapped.Add(4 * time.Second)))
	call(sippConnects + sippHangsUp)
	callee.succeeds()
	s.stop()

	expectFields(t, dissect(t, s.capture, "-Y", "tcap.begin_element"), "camel.local=0,0")
	if r := s.records(); len(r) != 5 || r[2].CAMEL[0].Outcome != "gapped" {
		t.Errorf("the records are %+v", r)
	}
}

func TestDefaultCallHandlingWithTheSCPSilentOrAway(t *testing.T) {
	t.Parallel()
	for _, handling := range []string{"release", "continue"} {
		t.Run(handling, func(t *testing.T) {
			t.Parallel()
			host := ownHost()
			scp := startSCP(t, "tcp://"+host+":2905")
			s := startSwitch(t, example(t, "lab.yaml", host, "handling: release", "handling: "+handling, "tssf: 5s", "tssf: 2s"))
			s.says(linkActive, 1)
			sippPhone{at: host + ":5072", calls: 2, steps: sippAnswers(0) + sippIsHungUp}.start(t)
			call := func(what string, wait time.Duration) {
				steps, outcome := sippConnects+sippHangsUp, "SIP/2.0 200"
				if handling == "release" {
					steps, outcome = sippIsRefused(503), "SIP/2.0 503"
				}
				caller := sippPhone{at: host + ":5071", via: host + ":5060", steps: sippInvites + steps}.start(t)
				caller.succeeds()
				_, began := caller.message("INVITE")
				_, decided := caller.message(outcome)
				expectNear(t, what, decided.Sub(began), wait)
			}
			scp.signal(syscall.SIGSTOP)
			call("with the SCP silent", 2*time.Second)
			scp.kill()
			s.says("link failed", 1)
			call("with the link down", 0)
			s.stop()
			for _, r := range s.records() {
				if string(r.CAMEL[0].Outcome) != "default_"+handling {
					t.Errorf("a record is %+v", r)
				}
			}
		})
	}
}
