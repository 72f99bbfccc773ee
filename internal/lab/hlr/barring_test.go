package hlr

import (
	"testing"

	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// A gateway is not told of her barring.
func TestTheHLRBarsTheForwardingThatItInvokes(t *testing.T) {
	const barred = "MAP error forwardingViolation"
	abroad, service := new(tel.International("3312")), csi(tel.CollectedInfo, tel.Phase4)
	all, international := tel.Barring{Outgoing: true}, tel.Barring{OutgoingInternational: true}
	for _, c := range []struct {
		sub  tel.Subscriber
		want string
	}{
		{tel.Subscriber{Barring: all, Forwarding: tel.Forwarding{NotReachable: mailbox}}, barred},
		{tel.Subscriber{Barring: all, Forwarding: tel.Forwarding{Unconditional: mailbox}, TIFCSI: true, OCSI: service}, barred},
		{tel.Subscriber{Barring: international, Forwarding: tel.Forwarding{Unconditional: abroad}, OCSI: service}, barred},
		{tel.Subscriber{Barring: international, Forwarding: tel.Forwarding{Unconditional: abroad}, TIFCSI: true}, barred},
		{tel.Subscriber{Barring: international, Forwarding: tel.Forwarding{Unconditional: abroad}, TIFCSI: true, OCSI: service}, "to 3312 for reason 3 with 1 originating triggers"},
		{tel.Subscriber{Barring: international, Forwarding: tel.Forwarding{Unconditional: mailbox}}, "to 4933 for reason 3 with 0 originating triggers"},
	} {
		lab(t, c.sub, func(east, _ msc) { east.expectRoute(first, c.want) })
	}
	lab(t, tel.Subscriber{Forwarding: tel.Forwarding{Unconditional: mailbox}}, func(east, west msc) {
		if _, err := west.ask(&gsmmap.AnyTimeModificationArg{
			SubscriberIdentity: gsmmap.SubscriberIdentity{IMSI: aliceIMSI}, GSMSCFAddress: gsmmap.Address("49102"),
			ODB: &gsmmap.ODBModification{Data: &gsmmap.ODBData{General: gsmmap.AllOGCallsBarred}},
		}); err != nil {
			t.Fatal(err)
		}
		east.expectRoute(first, barred)
	})
}
