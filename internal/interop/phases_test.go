//go:build interop

package interop

import (
	"testing"
	"time"
)

// tshark is lenient about phases, so this also checks that later elements are absent.
func TestTsharkReadsACallInEachPhase(t *testing.T) {
	t.Parallel()
	for phase, want := range map[string][]string{
		"1": {"tcap.application_context_name=0.4.0.0.1.0.50.0", "camel.local=0,24", "camel.timeAndTimezone=", "camel.iPSSPCapabilities=", "camel.supportedCamelPhases="},
		"2": {"tcap.application_context_name=0.4.0.0.1.0.50.1", "camel.local=0,24,36", "camel.timeIfNoTariffSwitch=10", "camel.supportedCamelPhases=",
			"camel.callLegReleasedAtTcpExpiry_element=", "camel.destinationAddress="},
		"3": {"tcap.application_context_name=0.4.0.0.1.21.3.4", "camel.local=0,24,36", "camel.timeIfNoTariffSwitch=10", "camel.supportedCamelPhases=",
			"e164.called_party_number.digits=49301234"},
		"4": {"tcap.application_context_name=0.4.0.0.1.23.3.4", "camel.local=0,24,36", "camel.timeIfNoTariffSwitch=10", "camel.supportedCamelPhases=f0",
			"e164.called_party_number.digits=49301234"},
	} {
		t.Run(phase, func(t *testing.T) {
			t.Parallel()
			host := ownHost()
			startSCP(t, "tcp://"+host+":2905", "--balance", "1s")
			s := startSwitch(t, example(t, "lab.yaml", host, "phase: 4", "phase: "+phase))
			s.says(linkActive, 1)
			sippPhone{at: host + ":5072", steps: sippAnswers(100*time.Millisecond) + sippIsHungUp}.start(t)
			caller := sippPhone{at: host + ":5071", via: host + ":5060", steps: sippInvites + sippConnects + sippIsHungUp}.start(t)
			caller.succeeds()
			caller.saw("BYE", "Reason: Q.850;cause=31")
			s.stop()
			expectNoWarning(t, s.capture)
			expectFields(t, dissect(t, s.capture, "-Y", "camel && m3ua.protocol_data_opc == 1"), append(want,
				"camel.serviceKey=100", "camel.eventTypeBCSM=2,7", "e212.imsi=001010000000001", "gsm_a.dtap.cld_party_bcd_num=49301234")...)
		})
	}
}
