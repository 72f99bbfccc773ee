package tester

import (
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// announcer plays two messages that have no recording, the first twice, and connects the call. After an error it releases it.
func announcer(d *scf.Dialogue) func(scf.Event) {
	play := func(id camel.ElementaryMessageID, times int) camel.Operation {
		info := &camel.InbandInfo{MessageID: camel.MessageID{ElementaryMessageID: &id}, NumberOfRepetitions: times}
		return &camel.PlayAnnouncement{InformationToSend: camel.InformationToSend{InbandInfo: info}, NoAnnouncementCompleteNotification: times > 1}
	}
	d.Invoke(&camel.ConnectToResource{ResourceAddress: camel.ResourceAddress{None: true}}, play(9012, 2), play(9007, 1))
	return func(e scf.Event) {
		if _, played := e.Operation.(*camel.SpecializedResourceReport); played {
			d.End(&camel.DisconnectForwardConnection{}, &camel.Continue{})
		} else if e.Error != nil {
			d.End(&camel.DisconnectForwardConnection{}, &camel.Connect{DestinationRoutingAddress: []tel.CalledPartyNumber{{Number: tel.International("49100")}}})
		}
	}
}

func TestPlaceholdersAndWhatIsHeard(t *testing.T) {
	t.Parallel()
	const call, failing = "steps: [dial, answer]\n", `called: "+49100"`
	for text, unmet := range map[string]string{
		call + "expect: {operations: specializedResourceReport, never: unavailableResource}": "",
		call + "expect: {heard: [9012, 9007], tones: {hertz: 1100, count: 3}}":               "",
		call + "expect: {heard: [9007, 9012]}":                                               "expected to hear messages [9007, 9012], got messages [9012, 9007]",
		call + "expect: {heard: []}":                                                         "expected to hear no message, got messages [9012, 9007]",
		"steps: [dial, wait: 700ms, hang up]\nexpect: {heard: 9012}":                         "",
		"steps: [dial: {as: a}, wait: 100ms, hang_up: a, dial: {as: b}, answer]\nexpect: {calls: {a: {heard: 9012}, b: {heard: [9012, 9007]}}}": "",
		call + "switch: {placeholders: false}\nexpect: {heard: [], " + failing + "}":                                                            "",
		// These look for what a missing recording does, or say that there is no resource.
		call + "expect: {operations: unavailableResource}":                        "",
		call + "expect: {tones: {hertz: 1100, count: 0}, " + failing + "}":        "",
		call + "initial_dp: {iPSSPCapabilities: null}\nexpect: {" + failing + "}": "",
	} {
		s := serving(announcer).play(t, text)
		if (s.Verdict == report.Passed) != (unmet == "") || !strings.Contains(explain(s), unmet) {
			t.Errorf("%s\nwant %q, got %s", text, unmet, explain(s))
		}
	}
}
