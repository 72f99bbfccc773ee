//go:build interop

package interop

import (
	"bytes"
	"fmt"
	"testing"
)

// The operations of TS 24.080 4.2.
const callDeflection, splitMPTY, retrieveMPTY, holdMPTY, buildMPTY, explicitCT = 117, 121, 122, 123, 124, 126

func invocation(operation byte, argument ...byte) []byte {
	return tlv(ssInvoke, []byte{2, 1, 7, 2, 1, operation}, argument)
}

var (
	emptyResult      = tlv(ssResult, []byte{2, 1, 7})
	illegalOperation = tlv(0xa3, []byte{2, 1, 7, 2, 1, 16})
)

// invokes wants an answer in the message of that kind.
func (c mobileCall) invokes(operation, kind byte, want []byte) {
	c.phone.t.Helper()
	c.phone.say(c.first, ssFacility, lv(invocation(operation)))
	if got := c.expect(kind); !bytes.HasSuffix(got, lv(want)) {
		c.phone.t.Errorf("operation %d is answered with %x, want %x", operation, got, want)
	}
}

// controls invokes an operation outside a call, and waits for its result or error.
func (m *mobile) controls(operation byte, fields ...[]byte) {
	m.t.Helper()
	m.request(ussdService)
	m.say(supplementary, ssRegister, tlv(facilityTag, invocation(operation, tlv(0x30, fields...)...)))
	if got := m.expect(supplementary, releaseComplete); len(got) == 0 || got[0] != facilityTag {
		m.t.Errorf("operation %d is answered with %x", operation, got)
	}
}

func (m *mobile) missesAfterAWhile(other *mobile) {
	m.t.Helper()
	eventually(m.t, fmt.Sprintf("%s not to hear %s", m.msisdn, other.msisdn), func() bool { return !loudAt(m.t, m.halfASecond(), other.hertz) })
}

func TestOsmocomPhoneJoinsTransfersAndDeflects(t *testing.T) {
	if !inOwnNetwork(t) {
		return
	}
	o := startOsmocom(t, osmocomChanges{yaml: []string{"\nadmin:", "\nhlr: {forwarding_codes: true}\nadmin:"}, scp: []string{"--balance", "1h"}})
	alice, bob, carol := o.alice, o.bob, o.carol

	// Bob deflects her call to Carol.
	first := alice.dial(bob.msisdn)
	ringing := bob.rings(alice.msisdn)
	bob.say(ringing.first, ccDisconnect, lv([]byte{0xe0, 0x90}), tlv(facilityTag, invocation(callDeflection, tlv(0x30, tlv(0x80, []byte{0x91}, bcd(carol.msisdn)))...)))
	if got := ringing.expect(ccRelease); !bytes.HasSuffix(got, tlv(facilityTag, emptyResult)) {
		t.Errorf("the deflection is answered with %x", got)
	}
	bob.say(ringing.first, releaseComplete)
	bob.becomesIdle()
	carols := carol.rings(alice.msisdn).answer()
	first.connects()
	first.invokes(buildMPTY, ssFacility, illegalOperation)

	first.hold()
	second := alice.dialSecond(bob.msisdn)
	bobs := bob.rings(alice.msisdn).answer()
	second.connects()
	second.invokes(buildMPTY, ssFacility, emptyResult)
	if frames := bob.hears(carol.hertz); !loudAt(t, frames, alice.hertz) || !loudAt(t, alice.hears(carol.hertz), bob.hertz) {
		t.Error("the three do not all hear each other")
	}
	first.invokes(holdMPTY, ssFacility, emptyResult)
	carol.missesAfterAWhile(alice)
	carol.hears(bob.hertz)
	first.invokes(retrieveMPTY, ssFacility, emptyResult)
	first.invokes(explicitCT, ssFacility, illegalOperation)
	second.invokes(splitMPTY, ssFacility, emptyResult)
	bob.missesAfterAWhile(carol)
	bob.hears(alice.hertz)

	second.invokes(explicitCT, ccDisconnect, emptyResult)
	second.exchange(ccRelease, releaseComplete)
	first.isCleared(16)
	alice.becomesIdle()
	bob.talksWith(carol)
	bobs.hangUp(16)
	carols.isCleared(16)
	o.hasNothingLeft()
	o.shows("calls/2/ladder", "MNCC_FACILITY_IND buildMPTY", "multiparty call by msc, with call 1", "MNCC_FACILITY_IND explicitCT", "transfer by msc, with call 1")

	// Bob forwards all his calls to Carol, and takes that back.
	const registerSS, eraseSS, activateSS, interrogateSS = 10, 11, 12, 14
	unconditional := []byte{4, 1, 0x21}
	bob.controls(registerSS, unconditional, tlv(0x84, []byte{0x91}, bcd(carol.msisdn)))
	bob.controls(interrogateSS, unconditional)
	caller := sippPhone{at: pstnAt, via: switchAt, caller: "+" + landline, number: "+" + bob.msisdn, steps: sippInvites + sippIsRefused(486)}.start(t)
	carol.rings(landline).hangUp(17)
	caller.succeeds()
	for _, operation := range []byte{eraseSS, interrogateSS, activateSS} {
		bob.controls(operation, unconditional)
	}

	o.camelswitch.stop()
	expectShown(t, "registerSS; forwardingInfo; cfu; ss-Status: 07; "+carol.msisdn+"; interrogateSS; forwardingFeatureList; ss-Status: 07; "+carol.msisdn+
		"; eraseSS; forwardingInfo; ss-Status: 04; interrogateSS; ss-Status: 04; ss-ErrorStatus", dissect(t, o.camelswitch.capture, "-Y", "gsup.msg_type == 0x22")...)
	for _, r := range o.camelswitch.records() {
		if r.Leg == 1 && r.Trunk == "msc" && (r.DurationMS-r.CAMEL[0].ReportedMS > slack.Milliseconds() || r.CAMEL[0].UnreportedMS != 0 || len(r.Supplementary) != 2) {
			t.Errorf("her record is %+v", r)
		}
	}
}
