package rules_test

import (
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/engine/rules"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// The expectations are the preconditions in TS 29.078 clause 12, and the tables of TS 23.078 7.6.2.
func TestTheSMSSSFAdmitsWhatTheStandardDoes(t *testing.T) {
	arm := func(e capsms.EventTypeSMS) camel.Operation {
		return &capsms.RequestReportSMSEvent{SMSEvents: []capsms.SMSEvent{{EventTypeSMS: e}}}
	}
	number := func(digits int) tel.Number { return tel.International(tel.Digits(strings.Repeat("1", digits))) }
	standings := []rules.SMSStanding{
		{Case: tel.MO, State: rules.WaitingForInstructions, AtTrigger: true},
		{Case: tel.MT, State: rules.WaitingForInstructions, AtTrigger: true},
		{Case: tel.MO, State: rules.WaitingForInstructions},
		{Case: tel.MT, State: rules.Monitoring},
	}
	for _, c := range []struct {
		op           camel.Operation
		clause, want string
	}{
		{&capsms.ContinueSMS{}, "12.2", "yyyn"},
		{&capsms.FurnishChargingInformationSMS{}, "12.4", "yyyn"},
		{&capsms.ResetTimerSMS{}, "12.8", "yyyn"},
		{&capsms.ReleaseSMS{}, "12.6", "yynn"},
		{&capsms.ConnectSMS{CallingPartysNumber: &capsms.Address{Number: number(16)}}, "12.1", "yynn"},
		{&capsms.ConnectSMS{CallingPartysNumber: &capsms.Address{Number: number(17)}}, "12.1", "nynn"},
		{&capsms.ConnectSMS{CallingPartysNumber: &capsms.Address{Name: "Bank"}}, "12.1", "nynn"},
		{&capsms.ConnectSMS{DestinationSubscriberNumber: &tel.BCDNumber{Number: number(20)}}, "12.1", "ynnn"},
		{&capsms.ConnectSMS{DestinationSubscriberNumber: &tel.BCDNumber{Number: number(21)}}, "12.1", "nnnn"},
		{&capsms.ConnectSMS{SMSCAddress: &tel.BCDNumber{Number: number(12)}}, "12.1", "ynnn"},
		{&capsms.ConnectSMS{SMSCAddress: &tel.BCDNumber{}}, "12.1", "nnnn"},
		{arm(1), "12.7", "nnnn"}, {arm(2), "12.7", "ynyn"}, {arm(3), "12.7", "ynyn"},
		{arm(11), "12.7", "nnnn"}, {arm(12), "12.7", "nynn"}, {arm(13), "12.7", "nynn"},
	} {
		got := ""
		for _, s := range standings {
			got += map[bool]string{true: "y", false: "n"}[s.Admit(c.op) == nil]
		}
		if clause := rules.SMSWrongState.ClauseFor(c.op.Opcode()); got != c.want || clause != "TS 29.078 "+c.clause {
			t.Errorf("%v %+v: %s under %s, want %s under %s", c.op.Opcode(), c.op, got, clause, c.want, c.clause)
		}
	}
}
