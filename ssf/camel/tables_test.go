package camel_test

import (
	"bytes"
	"fmt"
	"reflect"
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

func TestOperationsByPhase(t *testing.T) {
	for phase, want := range (forms{
		1: "[0 20 22 23 24 31 55]",
		2: "[0 16 17 18 19 20 22 23 24 31 33 34 35 36 44 45 46 47 48 49 53 55]",
		3: "[0 16 17 18 19 20 22 23 24 31 33 34 35 36 41 44 45 46 47 48 49 53 55 88]",
		4: "[0 16 17 18 19 20 22 23 24 27 31 32 33 34 35 36 41 44 45 46 47 48 49 53 55 86 88 90 93 95 96 97]",
	}) {
		if got := fmt.Sprintf("%d", camel.Opcodes(phase)); got != want {
			t.Errorf("phase %d: %s", phase, got)
		}
	}
	for _, code := range camel.Opcodes(tel.Phase4) {
		if got := code.New().Opcode(); got != code {
			t.Errorf("%v makes %v", code, got)
		}
		if reportsFailure := code.Class() <= camel.Class2; reportsFailure != (len(code.Errors(tel.Phase4)) > 0) {
			t.Errorf("%v is of class %d, with errors %v", code, code.Class(), code.Errors(tel.Phase4))
		}
	}
	if unknown := camel.Opcode(60); unknown.New() != nil || unknown.Class() != 0 || unknown.In(tel.Phase4) {
		t.Error("an SMS operation is known")
	}
}

func TestOperationProperties(t *testing.T) {
	for _, c := range []struct {
		code  camel.Opcode
		phase tel.Phase
		want  string
	}{
		{camel.OpActivityTest, 4, "activityTest gsmSCF 3 1s 10s []"},
		{camel.OpEventReportBCSM, 4, "eventReportBCSM gsmSSF 4 1s 10s []"},
		{camel.OpInitialDP, 1, "initialDP gsmSSF 2 1s 10s [6 7 11 12 14 15 16]"},
		{camel.OpEstablishTemporaryConnection, 3, "establishTemporaryConnection gsmSCF 2 1s 1m0s [3 7 11 12 14 15 16]"},
		{camel.OpPromptAndCollectUserInformation, 4, "promptAndCollectUserInformation gsmSCF 1 1s 30m0s [0 4 7 8 11 12 13 14 15 16 51]"},
	} {
		shortest, longest := c.code.Timer()
		got := fmt.Sprintf("%v %v %d %v %v %d", c.code, c.code.Invoker(), c.code.Class(), shortest, longest, c.code.Errors(c.phase))
		if got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
	if !camel.OpCancel.Permits(camel.UnknownCSID, 4) || camel.OpCancel.Permits(camel.UnknownCSID, 3) || camel.OpCancel.Permits(camel.SystemFailure, 4) {
		t.Error("Permits disagrees with the errors of cancel")
	}
}

func TestErrors(t *testing.T) {
	for text, e := range map[string]*camel.Error{
		"":                   {Code: camel.UnknownLegID},
		"3006 800101 8101fd": {Code: camel.CancelFailed, CancelFailed: camel.CancelFailure{Problem: camel.CancelTooLate, Operation: -3}},
		"0a0101":             {Code: camel.RequestedInfoError, RequestedInfoError: camel.UnknownRequestedInfo},
		"0a0100":             {Code: camel.SystemFailure},
		"0a0102":             {Code: camel.TaskRefused, TaskRefused: camel.RefusedCongestion},
	} {
		want := testkit.Hex(t, text)
		if got, err := camel.EncodeError(e, tel.Phase2); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%v: encoded %x, %v", e, got, err)
		}
		if got, _, err := camel.DecodeError(e.Code, tel.Phase2, want); err != nil || *got != *e {
			t.Errorf("%v: decoded %v, %v", e, got, err)
		}
	}
	_, err := camel.EncodeError(&camel.Error{Code: camel.UnknownCSID}, tel.Phase3)
	checkFault(t, err, camel.UnknownError, "unknownCSID")
	_, _, err = camel.DecodeError(camel.SystemFailure, tel.Phase4, nil)
	checkFault(t, err, camel.Mistyped, "systemFailure")
	_, _, err = camel.DecodeError(camel.Canceled, tel.Phase4, []byte{5, 0})
	checkFault(t, err, camel.Mistyped, "canceled")
}

func TestResults(t *testing.T) {
	for text, r := range map[string]camel.Result{
		"8003 202103": &camel.ReceivedInformation{DigitsResponse: tel.GenericDigits{Digits: "123"}},
		"300a 800204f0 810404800010": &camel.InitiateCallAttemptResult{
			SupportedCamelPhases:         new(camel.SupportedCamelPhases(0b1111)),
			OfferedCamel4Functionalities: new(camel.OffersInitiateCallAttempt | camel.OffersCollectInformation),
		},
	} {
		want := testkit.Hex(t, text)
		if got, err := camel.EncodeResult(r, tel.Phase4); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%T: encoded %x, %v", r, got, err)
		}
		if got, _, err := camel.DecodeResult(r.ResultOf(), tel.Phase4, want); err != nil || !reflect.DeepEqual(got, r) {
			t.Errorf("%T: decoded %+v, %v", r, got, err)
		}
	}
	if r, _, err := camel.DecodeResult(camel.OpActivityTest, tel.Phase1, nil); r != nil || err != nil {
		t.Errorf("empty result: %v, %v", r, err)
	}
	_, _, err := camel.DecodeResult(camel.OpSplitLeg, tel.Phase4, []byte{5, 0})
	checkFault(t, err, camel.Mistyped, "splitLeg")
}

func TestApplicationContexts(t *testing.T) {
	for want, c := range map[string]camel.ApplicationContext{
		"0.4.0.0.1.0.50.0":  {Phase: 1},
		"0.4.0.0.1.0.50.1":  {Phase: 2},
		"0.4.0.0.1.0.51.1":  {Phase: 2, Role: camel.AssistToSCF},
		"0.4.0.0.1.21.3.4":  {Phase: 3},
		"0.4.0.0.1.21.3.6":  {Phase: 3, Role: camel.AssistToSCF},
		"0.4.0.0.1.23.3.4":  {Phase: 4},
		"0.4.0.0.1.23.3.6":  {Phase: 4, Role: camel.AssistToSCF},
		"0.4.0.0.1.23.3.8":  {Phase: 4, Role: camel.SCFToSSF},
		"0.4.0.0.1.22.3.14": {Phase: 4, Role: camel.SRFToSCF},
	} {
		if back, ok := camel.ContextNamed(c.Name()); c.String() != want || !ok || back != c {
			t.Errorf("%s: named %v, and back %v", want, c, back)
		}
	}
	if name := (camel.ApplicationContext{Phase: 3, Role: camel.SCFToSSF}).Name(); name != nil {
		t.Errorf("phase 3 lets the gsmSCF begin, as %x", name)
	}
	if c, ok := camel.ContextNamed(testkit.Hex(t, "04000001000503")); ok {
		t.Errorf("a MAP context is %v", c)
	}
}

func TestAbortReason(t *testing.T) {
	want := testkit.Hex(t, "280e 0607 04000001010202 a003 0a0102")
	if got := camel.AbortApplicationTimerExpired.UserInformation(); !bytes.Equal(got, want) {
		t.Errorf("got %x", got)
	}
	foreign := testkit.Hex(t, "2808 06012a a003 0a0105")
	if got, ok := camel.AbortReasonIn(append(foreign, want...)); !ok || got != camel.AbortApplicationTimerExpired {
		t.Errorf("got %v, %v", got, ok)
	}
	for _, b := range [][]byte{nil, foreign, want[:9]} {
		if got, ok := camel.AbortReasonIn(b); ok {
			t.Errorf("%x gave %v", b, got)
		}
	}
}
