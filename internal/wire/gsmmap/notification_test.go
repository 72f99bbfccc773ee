package gsmmap

import (
	"fmt"
	"testing"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

func TestNotificationAndResumeVectors(t *testing.T) {
	checkVectors(t, map[Opcode]Context{
		OpSSInvocationNotification: SSInvocationNotification, OpNoteMMEvent: MMEventReporting, OpResumeCallHandling: CallControlTransfer,
	})
}

// The exception handling of TS 29.002 17.7.1, and 8.8.2.
func TestNotificationCSIsInAVLR(t *testing.T) {
	var p Profile
	insert := func(c VlrCamelSubscriptionInfo) { p.Insert(&InsertSubscriberDataArg{Camel: &c}) }
	expect := func(want string) {
		t.Helper()
		var sub tel.Subscriber
		p.ApplyTo(&sub)
		if got := fmt.Sprint(sub.SSCSI, sub.MCSI, sub.TIFCSI); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	all := VlrCamelSubscriptionInfo{
		SSCSI: &SSCSI{Data: SSCamelData{[][]byte{{0x44}, {0x31}, {0x21}}, Address("41")}}, TIFCSI: true,
		MCSI: &MCSI{Triggers: [][]byte{{0x83}, {4}, {5}}, ServiceKey: 7, GSMSCFAddress: Address("42")},
	}
	insert(all)
	insert(VlrCamelSubscriptionInfo{})
	expect("&{41 [49]} &{42 7 [4]} true")
	p.Delete(&DeleteSubscriberDataArg{SpecificCSIWithdraw: 1 << 1})
	expect("<nil> &{42 7 [4]} true")
	p.Delete(&DeleteSubscriberDataArg{SpecificCSIWithdraw: 1 << 2})
	expect("<nil> &{42 7 [4]} false")
	p.Delete(&DeleteSubscriberDataArg{SpecificCSIWithdraw: 1 << 6})
	expect("<nil> <nil> false")
	insert(all)
	insert(VlrCamelSubscriptionInfo{SSCSI: &SSCSI{Data: SSCamelData{[][]byte{{0x44}}, Address("41")}}})
	expect("<nil> &{42 7 [4]} true")
	p.Delete(&DeleteSubscriberDataArg{CamelSubscriptionInfoWithdraw: true})
	expect("<nil> <nil> false")
}
