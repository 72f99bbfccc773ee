package tel_test

import (
	"testing"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

// TS 23.078 4.2.1.2.
func TestTriggerCriteria(t *testing.T) {
	plan := tel.DialPlan{CountryCode: "49", InternationalPrefix: "00", NationalPrefix: "0"}
	unknown := func(d tel.Digits) tel.Number { return tel.Number{Digits: d, Nature: tel.NatureUnknown} }
	national := func(d tel.Digits) tel.Number { return tel.Number{Digits: d, Nature: tel.NatureNational} }
	numbers := func(n ...tel.Number) tel.Criteria { return tel.Criteria{Numbers: n} }
	services := func(s ...tel.BasicService) tel.Criteria { return tel.Criteria{BasicServices: s} }
	collected := func(n tel.Number) tel.Encounter {
		return tel.Encounter{Point: tel.CollectedInfo, Called: n, BasicService: tel.BasicService{Code: tel.Telephony}}
	}
	analysed := func(n tel.Number) tel.Encounter { return tel.Encounter{Point: tel.AnalysedInformation, Called: n} }
	berlin := tel.International("49301234")

	for _, c := range []struct {
		name      string
		criteria  tel.Criteria
		encounter tel.Encounter
		want      bool
	}{
		{"none", tel.Criteria{}, collected(berlin), true},
		{"leading digits", numbers(tel.International("4930")), collected(berlin), true},
		{"numbering plan ignored", numbers(tel.Number{Digits: "49", Nature: tel.NatureInternational, Plan: 9}), collected(berlin), true},
		{"other digits", numbers(tel.International("4940")), collected(berlin), false},
		{"number shorter than the criterion", numbers(tel.International("493012345")), collected(berlin), false},
		{"Collected_Info does not convert", numbers(national("30")), collected(berlin), false},
		{"service selection is kept", numbers(unknown("*100")), collected(unknown("*100#")), true},
		{"length", tel.Criteria{Numbers: []tel.Number{unknown("1")}, Lengths: []int{8}}, collected(berlin), true},
		{"inhibiting length", tel.Criteria{Lengths: []int{8}, Inhibiting: true}, collected(berlin), false},
		{"inhibiting, no match", tel.Criteria{Numbers: []tel.Number{unknown("1")}, Inhibiting: true}, collected(berlin), true},
		{"basic service", services(tel.BasicService{Code: tel.Telephony}), collected(berlin), true},
		{"basic service group", services(tel.BasicService{Code: tel.AllSpeechServices}), collected(berlin), true},
		{"bearer service of the same code", services(tel.BasicService{Bearer: true, Code: 0x10}), collected(berlin), false},
		{"another teleservice", services(tel.BasicService{Code: tel.EmergencyCalls}), collected(berlin), false},
		{"forwarded only", tel.Criteria{CallType: tel.Forwarded}, collected(berlin), false},
		{"forwarded", tel.Criteria{CallType: tel.Forwarded}, tel.Encounter{Point: tel.CollectedInfo, Forwarded: true}, true},
		{"not forwarded", tel.Criteria{CallType: tel.NotForwarded}, tel.Encounter{Point: tel.CollectedInfo, Forwarded: true}, false},
		{"all must be met", tel.Criteria{Lengths: []int{8}, CallType: tel.Forwarded}, collected(berlin), false},
		{"cause", tel.Criteria{Causes: []tel.CauseValue{1, 34}}, tel.Encounter{Point: tel.RouteSelectFailure, Cause: 34}, true},
		{"other cause", tel.Criteria{Causes: []tel.CauseValue{1}}, tel.Encounter{Point: tel.RouteSelectFailure, Cause: 34}, false},
		{"step 2: same nature", numbers(unknown("0800")), analysed(unknown("0800123")), true},
		{"step 2: same nature is final", numbers(unknown("0800")), analysed(unknown("0049800123")), false},
		{"step 3: other natures", numbers(tel.Number{Digits: "49", Nature: tel.NatureSubscriber}), analysed(berlin), false},
		{"step 4: international prefix", numbers(tel.International("4930")), analysed(unknown("0049301")), true},
		{"step 4: national prefix", numbers(national("30")), analysed(unknown("0301")), true},
		{"step 4: no prefix", numbers(tel.International("4930")), analysed(unknown("49301")), false},
		{"step 5: country code", numbers(unknown("030")), analysed(berlin), true},
		{"step 5: other country", numbers(national("30")), analysed(tel.International("44301")), false},
	} {
		csi := tel.CSI{
			{Point: tel.TBusy, Service: tel.Service{Key: 1}},
			{Point: c.encounter.Point, Service: tel.Service{Key: 7}, Criteria: c.criteria},
		}
		if service, got := csi.Select(c.encounter, plan); got != c.want || got && service.Key != 7 {
			t.Errorf("%s: triggered %t with key %d, want %t", c.name, got, service.Key, c.want)
		}
	}
}
