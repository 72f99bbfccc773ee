package scenario

import (
	"testing"

	"github.com/camelswitch/camelswitch/ssf/camel"
)

// Each case is a row of the manual's table.
func TestHowInitialDPMerges(t *testing.T) {
	merged := func(changes ...string) string {
		op := &camel.InitialDP{}
		for _, change := range changes {
			all, err := Parse("s.yaml", []byte("steps: dial\ninitial_dp: {"+change+"}"))
			if err == nil {
				err = all[0].InitialDP.Apply(op)
			}
			if err != nil {
				t.Fatal(err)
			}
		}
		form, _ := formOf(op)
		return show(form)
	}
	for _, c := range []struct{ own, change, want string }{
		{"locationInformation: {ageOfLocationInformation: 5}", "locationInformation: {vlr-number: +491}", "locationInformation: {ageOfLocationInformation: 5, vlr-number: +491}"},
		{"subscriberState: {assumedIdle: true}", "subscriberState: {camelBusy: true}", "subscriberState: {camelBusy: true}"},
		{"extensions: [{type: {local: 1}, value: 0500}, {type: {local: 2}, value: 0500}]", "extensions: [{type: {local: 3}, value: 0500}]", "extensions: [{type: {local: 3}, value: 0500}]"},
		{"callingPartyNumber: {digits: 1, presentation: restricted}", "callingPartyNumber: {digits: 2}", "callingPartyNumber: {digits: 2}"},
		{"serviceKey: 7, iMSI: 001010000000001, mscAddress: +491", "serviceKey: null, iMSI: null", "serviceKey: 0, mscAddress: +491"},
	} {
		if got, want := merged(c.own, c.change), merged(c.want); got != want {
			t.Errorf("%s into %s: got %s, want %s", c.change, c.own, got, want)
		}
	}
}
