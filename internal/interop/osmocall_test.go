//go:build interop

package interop

import "bytes"

// mobileCall is one transaction of a phone's call control (TS 24.008 5).
type mobileCall struct {
	phone *mobile
	// first is the octet that the phone's messages begin with.
	first byte
}

const bearerTag, callingTag, calledTag, keypadTag = 0x04, 0x5c, 0x5e, 0x2c

// anySpeech offers AMR, enhanced full rate and full rate, as a phone does.
var anySpeech = tlv(bearerTag, []byte{0x60, 0x04, 0x02, 0x80})

func (m *mobile) dial(number string) mobileCall {
	m.t.Helper()
	m.request(callService)
	return mobileCall{m, callControl}.setUp(number)
}

// dialSecond makes a call beside the first.
func (m *mobile) dialSecond(number string) mobileCall {
	m.t.Helper()
	m.say(mobilityManagement, mmServiceRequest, []byte{0x70 | callService}, classmark2, m.identity())
	m.expect(mobilityManagement, mmServiceAccept)
	return mobileCall{m, 1<<4 | callControl}.setUp(number)
}

func (m *mobile) dialEmergency() mobileCall {
	m.t.Helper()
	m.request(emergencyService)
	m.say(callControl, ccEmergencySetup, anySpeech)
	return mobileCall{m, callControl}
}

func (c mobileCall) setUp(number string) mobileCall {
	c.phone.say(c.first, ccSetup, anySpeech, tlv(calledTag, []byte{typeOf(number)}, bcd(number)))
	return c
}

func (c mobileCall) expect(kind byte) []byte {
	c.phone.t.Helper()
	return c.phone.expect(c.first, kind)
}

func (c mobileCall) exchange(kind, answer byte, body ...[]byte) {
	c.phone.t.Helper()
	c.phone.say(c.first, kind, body...)
	c.expect(answer)
}

// connects waits for the called party's answer.
func (c mobileCall) connects() mobileCall {
	c.phone.t.Helper()
	c.expect(ccConnect)
	c.phone.say(c.first, ccConnectAck)
	return c
}

// rings waits for a call from an international number.
func (m *mobile) rings(from string) mobileCall {
	m.t.Helper()
	first, setup := m.offered(callControl, ccSetup)
	if _, calling, _ := bytes.Cut(setup, []byte{callingTag}); len(calling) < 2 || calling[1]&0x7f != 0x11 || !bytes.HasSuffix(valueAt(calling, 0), bcd(from)) {
		m.t.Errorf("the SETUP %x is not from +%s", setup, from)
	}
	m.say(first, ccConfirmed)
	m.say(first, ccAlerting)
	return mobileCall{m, first}
}

func (c mobileCall) answer() mobileCall {
	c.phone.t.Helper()
	c.exchange(ccConnect, ccConnectAck)
	return c
}

func (c mobileCall) press(key byte) {
	c.phone.t.Helper()
	c.exchange(ccStartDTMF, ccStartDTMFAck, []byte{keypadTag, key})
	c.exchange(ccStopDTMF, ccStopDTMFAck)
}

func (c mobileCall) hold()     { c.exchange(ccHold, ccHoldAck) }
func (c mobileCall) retrieve() { c.exchange(ccRetrieve, ccRetrieveAck) }

func (c mobileCall) hangUp(cause byte) {
	c.phone.t.Helper()
	c.exchange(ccDisconnect, ccRelease, lv([]byte{0xe0, 0x80 | cause}))
	c.phone.say(c.first, releaseComplete)
}

// isCleared waits for the network to end the call.
func (c mobileCall) isCleared(cause byte) {
	c.phone.t.Helper()
	if got := c.expect(ccDisconnect)[2] & 0x7f; got != cause {
		c.phone.t.Errorf("%s's call ends with cause %d, want %d", c.phone.msisdn, got, cause)
	}
	c.exchange(ccRelease, releaseComplete)
}

// calls returns both ends of a call in which the two phones hear each other.
func (m *mobile) calls(other *mobile) (caller, called mobileCall) {
	m.t.Helper()
	caller = m.dial(other.msisdn)
	called = other.rings(m.msisdn).answer()
	caller.connects()
	m.talksWith(other)
	return caller, called
}

func (m *mobile) talksWith(other *mobile) {
	m.t.Helper()
	other.heard()
	m.hears(other.hertz)
	if !loudAt(m.t, other.heard(), m.hertz) {
		other.hears(m.hertz)
	}
}
