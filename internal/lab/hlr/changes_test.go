package hlr

import (
	"fmt"
	"testing"
	"testing/synctest"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/hlrclient"
	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

func TestAChangeReachesHerVLR(t *testing.T) {
	lab(t, tel.Subscriber{OCSI: csi(tel.CollectedInfo, tel.Phase4), Notify: []tel.Digits{"49102"}}, func(east, west msc) {
		modify := func(arg gsmmap.AnyTimeModificationArg) {
			t.Helper()
			arg.SubscriberIdentity, arg.GSMSCFAddress = gsmmap.SubscriberIdentity{IMSI: aliceIMSI}, gsmmap.Address("49102")
			if _, err := west.ask(&arg); err != nil {
				t.Fatal(err)
			}
		}
		visitor := func(want string) {
			t.Helper()
			synctest.Wait()
			v, _ := east.Visitor(alice)
			if got := fmt.Sprint(v.Forwarding.Busy, v.Barring.OutgoingInternational, len(v.OCSI)); got != want {
				t.Errorf("the VLR has %s, want %s", got, want)
			}
		}
		code := func(from msc, text string) string {
			dcs, octets, _ := alphabet.EncodeUSSD(text)
			result, err := from.ask(&gsmmap.ProcessUnstructuredSSRequestArg{DCS: dcs, String: octets, MSISDN: new(gsmmap.Address(alice))})
			if err != nil {
				return err.Error()
			}
			text, _ = alphabet.DecodeUSSD(result.(*gsmmap.USSDRes).DCS, result.(*gsmmap.USSDRes).String)
			return text
		}
		notes := make(chan gsmmap.Argument, 9)
		told := mapdialogue.User{Serve: func(r *mapdialogue.Request) {
			notes <- r.Argument
			r.Answer(&gsmmap.EmptyRes{})
		}}
		scf := mapdialogue.Endpoint{Stack: west.stack, SSN: ss7.SSN(147), Log: zap.NewNop()}
		if _, err := scf.Listen(func() mapdialogue.User { return told }, gsmmap.SubscriberDataModificationNotification); err != nil {
			t.Fatal(err)
		}

		modify(gsmmap.AnyTimeModificationArg{Forwarding: &gsmmap.ForwardingModification{SSCode: gsmmap.CFB, To: &tel.BCDNumber{Number: *mailbox}}})
		east.register()
		visitor("+4933 false 1")
		modify(gsmmap.AnyTimeModificationArg{ODB: &gsmmap.ODBModification{Data: &gsmmap.ODBData{General: gsmmap.InternationalOGCallsBarred}}})
		modify(gsmmap.AnyTimeModificationArg{CSI: &gsmmap.CSIModification{CSI: gsmmap.RequestOCSI, State: new(gsmmap.Deactivate)}})
		visitor("+4933 true 0")
		modify(gsmmap.AnyTimeModificationArg{CSI: &gsmmap.CSIModification{CSI: gsmmap.RequestOCSI, State: new(gsmmap.Activate)}})
		if got := code(west, "##67#"); got != "MAP error unexpectedDataValue" {
			t.Errorf("a node that is not her VLR got %s", got)
		}
		visitor("+4933 true 1")
		for range 2 {
			code(east, "**21*+4944#")
			code(east, "##002#")
		}
		if got := code(east, "**21*+4944#"); got != "All calls: to +4944" {
			t.Error(got)
		}
		visitor("<nil> true 1")
		west.expectRoute(hlrclient.Request{MSISDN: alice}, "to 4944 for reason 3 with 1 originating triggers")
		if len(notes) != 6 {
			t.Errorf("the gsmSCF was told of %d of her 6 changes", len(notes))
		}
	})
}
