package gsmmap

import (
	"bytes"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/tpdu"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

var messagingRow, quoted = regexp.MustCompile(`SM|UnstructuredSS|\b(SS|M)-CSI`), regexp.MustCompile(`"([^"]*)"`)

func TestSMSAndUSSDVectors(t *testing.T) {
	seen, texts := map[Opcode]bool{}, 0
	for _, v := range testkit.Vectors(t, "map_service_arguments.tsv") {
		var name, part string
		var op Opcode
		_, _ = fmt.Sscanf(v.Kind, "MAP %s %s op=%d", &name, &part, &op)
		if !messagingRow.MatchString(v.Kind) || strings.HasPrefix(name, "AnyTime") || strings.HasPrefix(name, "NoteSubscriber") {
			continue
		}
		got, report := ReadResult(op, v.Bytes)
		for context := range Contexts {
			if part == "arg" && context.Has(op) {
				got, report = ReadArgument(op, context, v.Bytes)
			}
		}
		if got == nil || report.Deviations != nil || !strings.EqualFold(name, op.String()) {
			t.Errorf("%s: %v, %+v", v.Kind, op, report)
			continue
		}
		if again := encode(t, got); !bytes.Equal(again, v.Bytes) {
			t.Errorf("%s comes back as %x", v.Kind, again)
		}
		v.CheckValue(t, got)
		seen[op] = true

		var lines []string
		for _, m := range quoted.FindAllStringSubmatch(v.Kind, -1) {
			lines = append(lines, m[1])
		}
		if lines != nil {
			texts++
			if text, err := textOf(got); err != nil || text != strings.Join(lines, "\n") {
				t.Errorf("%s: the text is %q, %v", v.Kind, text, err)
			}
		}
	}
	if len(seen) != 8 || texts == 0 {
		t.Errorf("the rows have %v, and %d texts", seen, texts)
	}
}

func textOf(v Value) (string, error) {
	switch v := v.(type) {
	case *MOForwardSMArg:
		m, err := tpdu.Decode(v.TPDU, tpdu.FromPhone)
		if err != nil {
			return "", err
		}
		return m.(*tpdu.Submit).Content.Text()
	case *MTForwardSMArg:
		m, err := tpdu.Decode(v.TPDU, tpdu.ToPhone)
		if err != nil {
			return "", err
		}
		return m.(*tpdu.Deliver).Content.Text()
	}
	s := reflect.ValueOf(v).Elem()
	return alphabet.DecodeUSSD(byte(s.FieldByName("DCS").Uint()), s.FieldByName("String").Bytes())
}

// The exception handling of TS 29.002 17.7.1, and 8.8.2.
func TestSMSCSIsInAVLR(t *testing.T) {
	var p Profile
	insert := func(c VlrCamelSubscriptionInfo) { p.Insert(&InsertSubscriberDataArg{Camel: &c}) }
	expect := func(want string) {
		t.Helper()
		var sub tel.Subscriber
		p.ApplyTo(&sub)
		if got := fmt.Sprint(sub.MOSMSCSI, sub.MTSMSCSI); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	both := &SMSCSI{TDPData: []SMSTDPData{{9, 9, Address("9"), 0}, {SMSCollectedInfo, 1, Address("41"), 31}, {SMSDeliveryRequest, 2, Address("42"), 32}}, Phase: 4}
	insert(VlrCamelSubscriptionInfo{MOSMSCSI: both, MTSMSCSI: both})
	expect("&{{41 1 4 0} []} &{{42 2 4 1} []}")
	insert(VlrCamelSubscriptionInfo{MTSMSCriteria: []MTSMSCriteria{{SMSDeliveryRequest, []TPDUType{SMSStatusReport}}}})
	insert(VlrCamelSubscriptionInfo{MTSMSCriteria: []MTSMSCriteria{
		{SMSDeliveryRequest, []TPDUType{SMSDeliver, SMSSubmitReport}}, {SMSDeliveryRequest, []TPDUType{7}}, {SMSCollectedInfo, []TPDUType{SMSDeliver}},
	}})
	expect("&{{41 1 4 0} []} &{{42 2 4 1} [2]}")
	p.Delete(&DeleteSubscriberDataArg{SpecificCSIWithdraw: WithdrawMOSMSCSI | WithdrawOCSI})
	expect("<nil> &{{42 2 4 1} [2]}")
	p.Delete(&DeleteSubscriberDataArg{CamelSubscriptionInfoWithdraw: true})
	expect("<nil> <nil>")
}
