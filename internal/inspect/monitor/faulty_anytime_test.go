package monitor_test

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/testkit"
	. "github.com/camelswitch/camelswitch/internal/testkit/story" //nolint:revive // stories read as prose
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

const withHLR = `hlr: {allowed_scfs: "491710000099"}`

func toHLR(s *Story, context gsmmap.Context) *menu {
	return &menu{s: s, Dialogue: s.SCP.Open(ss7.DialogueConfig{
		Local: mapdialogue.GsmSCF, Remote: ss7.Address{GlobalTitle: "491710000001", SSN: ss7.HLR}, Context: context.Name(),
	}, nil)}
}

// asksRaw sends an operation with these octets as its argument.
func asksRaw(name string, context gsmmap.Context, op gsmmap.Opcode, argument []byte) script {
	return script{name: name, config: withHLR, tell: func(s *Story) {
		m := toHLR(s, context)
		_, _ = m.Invoke(ss7.Invoke{Opcode: ss7.Opcode(op), Class: ss7.Class1, Timeout: time.Minute, Parameter: argument})
		m.sends()
	}}
}

func asksHLR(name string, arg gsmmap.Argument) script {
	op, context := arg.Operation()
	return asksRaw(name, context, op, must(gsmmap.Encode(arg)))
}

var aboutAlice, fromSCP = gsmmap.SubscriberIdentity{MSISDN: new(gsmmap.Address(aliceOnly))}, gsmmap.Address("491710000099")

func interrogation(wanted gsmmap.RequestedInfo) *gsmmap.AnyTimeInterrogationArg {
	return &gsmmap.AnyTimeInterrogationArg{SubscriberIdentity: aboutAlice, RequestedInfo: wanted, GSMSCFAddress: fromSCP}
}

func subscription(wanted gsmmap.RequestedSubscriptionInfo) gsmmap.Argument {
	return &gsmmap.AnyTimeSubscriptionInterrogationArg{SubscriberIdentity: aboutAlice, Requested: wanted, GSMSCFAddress: fromSCP}
}

func modification(arg gsmmap.AnyTimeModificationArg) gsmmap.Argument {
	arg.SubscriberIdentity, arg.GSMSCFAddress = aboutAlice, fromSCP
	return &arg
}

var whereIsShe = interrogation(gsmmap.RequestedInfo{LocationInformation: true})

var faultyAnyTime = []script{
	asksHLR("anytime.address-format", &gsmmap.AnyTimeInterrogationArg{
		SubscriberIdentity: aboutAlice, RequestedInfo: whereIsShe.RequestedInfo, GSMSCFAddress: tel.BCDNumber{Number: Number("01710000099")},
	}),
	asksHLR("anytime.nothing-asked of her state", interrogation(gsmmap.RequestedInfo{Domain: new(gsmmap.CSDomain)})),
	asksHLR("anytime.nothing-asked of her subscription", subscription(gsmmap.RequestedSubscriptionInfo{})),
	asksHLR("anytime.current-location-alone", interrogation(gsmmap.RequestedInfo{CurrentLocation: true})),
	asksHLR("anytime.portability-by-imsi", &gsmmap.AnyTimeInterrogationArg{
		SubscriberIdentity: gsmmap.SubscriberIdentity{IMSI: "001010000000001"}, RequestedInfo: gsmmap.RequestedInfo{MNP: true}, GSMSCFAddress: fromSCP,
	}),
	asksHLR("anytime.ss-code of a group", subscription(gsmmap.RequestedSubscriptionInfo{SS: &gsmmap.SSForBSCode{SSCode: gsmmap.AllForwardingSS}})),
	asksHLR("anytime.ss-code of barring as forwarding", modification(gsmmap.AnyTimeModificationArg{Forwarding: &gsmmap.ForwardingModification{SSCode: gsmmap.BAOC}})),
	asksHLR("anytime.ss-code of forwarding as barring", modification(gsmmap.AnyTimeModificationArg{Barring: &gsmmap.BarringModification{SSCode: gsmmap.CFU}})),
	asksHLR("anytime.two-csis", subscription(gsmmap.RequestedSubscriptionInfo{CSI: new(gsmmap.RequestOCSI), AdditionalCSI: new(gsmmap.RequestMTSMSCSI)})),
	asksHLR("anytime.several-changes", modification(gsmmap.AnyTimeModificationArg{ODB: &gsmmap.ODBModification{}, CSI: &gsmmap.CSIModification{}})),
	asksHLR("anytime.no-change", modification(gsmmap.AnyTimeModificationArg{})),
	asksRaw("anytime.wrong-context", gsmmap.AnyTimeInfoHandling, gsmmap.OpAnyTimeInterrogation, must(gsmmap.Encode(whereIsShe))),
	asksRaw("anytime.unknown-operation", gsmmap.AnyTimeInfoEnquiry, gsmmap.OpPurgeMS, []byte{0x30, 0}),
	asksRaw("encoding.missing-field in an interrogation", gsmmap.AnyTimeInfoEnquiry, gsmmap.OpAnyTimeInterrogation, []byte{0x30, 0}),
}

func expectNoFindings(t *testing.T, lawful []script) {
	for _, sc := range lawful {
		t.Run(sc.name, func(t *testing.T) {
			events := sc.run(t)
			if sent := messages(events); len(sent) < 2 || !sent[0].WithSCF() {
				t.Fatal("the monitor has nothing to judge")
			}
			expect(t, "in the switch", events)
			expect(t, "in a capture", captured(events))
		})
	}
}

func TestLawfulQuestionsToTheHLR(t *testing.T) {
	stranger := asksHLR("that are not allowed", whereIsShe)
	stranger.config = ""
	expectNoFindings(t, []script{
		stranger,
		asksHLR("that her data does not permit", modification(gsmmap.AnyTimeModificationArg{CSI: &gsmmap.CSIModification{CSI: gsmmap.RequestTCSI}})),
		asksRaw("for only t-adsData, of a later release", gsmmap.AnyTimeInfoEnquiry, gsmmap.OpAnyTimeInterrogation,
			must(hex.DecodeString("3018a009810791947111000010a1028800830791947101000099"))),
		{name: "after an empty Begin", config: withHLR, tell: func(s *Story) {
			toHLR(s, gsmmap.AnyTimeInfoEnquiry).sends().waits(3*time.Second).invokes(gsmmap.OpAnyTimeInterrogation, whereIsShe).sends()
		}},
		{name: "given up", config: withHLR, tell: func(s *Story) { toHLR(s, gsmmap.AnyTimeInfoEnquiry).sends().Abort(nil) }},
	})
}

func TestAnotherStacksQuestionsToTheHLRAreLawful(t *testing.T) {
	var lawful []script
	for _, v := range testkit.Vectors(t, "map_service_arguments.tsv") {
		var name, part string
		var op gsmmap.Opcode
		_, _ = fmt.Sscanf(v.Kind, "MAP %s %s op=%d", &name, &part, &op)
		context := gsmmap.AnyTimeInfoHandling
		if !context.Has(op) {
			context = gsmmap.AnyTimeInfoEnquiry
		}
		if strings.HasPrefix(name, "AnyTime") && part == "arg" {
			lawful = append(lawful, asksRaw(v.Kind, context, op, v.Bytes))
		}
	}
	if len(lawful) == 0 {
		t.Fatal("no vectors")
	}
	expectNoFindings(t, lawful)
}
