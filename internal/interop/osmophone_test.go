//go:build interop

package interop

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
)

// The protocols of TS 24.007 11.2.3.1.1, and the flag of a transaction that the other side began.
const callControl, mobilityManagement, radioResources, shortMessages, supplementary, theirTransaction = 3, 5, 6, 9, 11, 0x80

// The messages of TS 24.008 10.4, TS 24.011 8.1.3 and TS 24.080 3.4.
const (
	mmDetach, mmUpdateAccept, mmUpdateRequest, mmServiceAccept, mmServiceRequest = 0x01, 0x02, 0x08, 0x21, 0x24
	mmAuthenticationRequest, mmAuthenticationResponse                            = 0x12, 0x14

	ccAlerting, ccProceeding, ccProgress, ccSetup, ccConnect, ccConfirmed = 0x01, 0x02, 0x03, 0x05, 0x07, 0x08
	ccEmergencySetup, ccConnectAck                                        = 0x0e, 0x0f
	ccHold, ccHoldAck, ccRetrieve, ccRetrieveAck                          = 0x18, 0x19, 0x1c, 0x1d
	ccDisconnect, releaseComplete, ccRelease                              = 0x25, 0x2a, 0x2d
	ccStopDTMF, ccStopDTMFAck, ccStartDTMF, ccStartDTMFAck                = 0x31, 0x32, 0x35, 0x36

	cpData, cpAck          = 0x01, 0x04
	ssFacility, ssRegister = 0x3a, 0x3b
)

// The services that a phone asks for (TS 24.008 10.5.3.3).
const callService, emergencyService, textService, ussdService = 1, 2, 4, 8

const gsmFrame = 33

var classmark2 = lv([]byte{0x53, 0x59, 0xa6})

// mobile is a GSM phone that hums while it has a traffic channel, and takes texts by itself.
type mobile struct {
	t            *testing.T
	bsc          *bsc
	imsi, msisdn string
	rtp          *net.UDPConn
	hertz        float64

	speech     speech
	outOfReach bool
	// channel is nil while the phone is idle.
	channel *channel
	paged   bool
	// inbox has the layer 3 messages that the test has not taken, and ear the GSM frames.
	inbox [][]byte
	texts []string
	ear   []byte
}

// newMobile returns the phone of the nth subscriber in subscribers.vty.
func (b *bsc) newMobile(t *testing.T, n int, hertz float64) *mobile {
	t.Helper()
	m := &mobile{t: t, bsc: b, imsi: fmt.Sprint("00101000000000", n), msisdn: fmt.Sprint("49171100000", n), hertz: hertz, speech: fullRate}
	m.rtp = check(net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}))(t)
	t.Cleanup(func() { m.rtp.Close() })
	voice, _ := runSox(t, nil, "-n", "-r", "8000", "-c", "1", "-t", "gsm", "-", "synth", "1", "sine", fmt.Sprint(hertz), "vol", "0.2")
	go m.hum(slices.Collect(slices.Chunk(voice, gsmFrame)))
	go m.listen()
	b.locked(func() { b.phones = append(b.phones, m) })
	return m
}

func (m *mobile) hum(frames [][]byte) {
	const version2, payloadGSM = 0x80, 3
	for i, start := 0, time.Now(); m.t.Context().Err() == nil; i++ {
		time.Sleep(time.Until(start.Add(time.Duration(i) * 20 * time.Millisecond)))
		header := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint16([]byte{version2, payloadGSM}, uint16(i)), uint32(160*i))
		m.bsc.locked(func() {
			if m.channel != nil && m.channel.gateway.IsValid() && !m.outOfReach {
				_, _ = m.rtp.WriteToUDPAddrPort(slices.Concat(header, []byte(m.imsi[11:]), frames[i%len(frames)]), m.channel.gateway) // the other party tells
			}
		})
	}
}

func (m *mobile) listen() {
	const header, payloadGSM = 12, 3
	b := make([]byte, 2048)
	for n, err := m.rtp.Read(b); err == nil; n, err = m.rtp.Read(b) {
		if n == header+gsmFrame && b[1]&0x7f == payloadGSM {
			m.bsc.locked(func() { m.ear = append(m.ear, b[header:n]...) })
		}
	}
}

// heard returns the frames that have come since it was last called.
func (m *mobile) heard() (frames []byte) {
	m.bsc.locked(func() { frames, m.ear = m.ear, nil })
	return frames
}

// loudAt has sox say whether GSM frames have a frequency, at no less than -30 dB over their whole length.
func loudAt(t *testing.T, frames []byte, hertz float64) bool {
	t.Helper()
	return len(frames) > 0 && soxLevel(t, "gsm", frames, "sinc", "-t", "20", fmt.Sprintf("%g-%g", hertz-20, hertz+20), "-t", "20") > -30
}

// hears waits for half a second of audio with a frequency, and returns it.
func (m *mobile) hears(hertz float64) (frames []byte) {
	m.t.Helper()
	eventually(m.t, fmt.Sprintf("%s to hear %g Hz", m.msisdn, hertz), func() bool {
		frames = m.halfASecond()
		return len(frames) > 15*gsmFrame && loudAt(m.t, frames, hertz)
	})
	return frames
}

func (m *mobile) halfASecond() []byte {
	m.heard()
	time.Sleep(500 * time.Millisecond)
	return m.heard()
}

func (m *mobile) identity() []byte { return lv(bcd("9" + m.imsi)) }

func (m *mobile) answerPage() {
	const pagingResponse, noKey = 0x27, 7
	if m.paged && m.channel == nil {
		m.paged = false
		m.open([]byte{radioResources, pagingResponse, noKey}, classmark2, m.identity())
	}
}

// transmit needs the lock.
func (m *mobile) transmit(first, kind byte, body ...[]byte) {
	const dtap, sapi3 = 1, 3
	link := byte(sapi3)
	if c := m.channel; c != nil && first&0xf != shortMessages {
		link, kind = 0, kind|c.sequence<<6
		c.sequence++
	}
	m.sendBSSAP([]byte{dtap, link}, lv([]byte{first, kind}, slices.Concat(body...)))
}

func (m *mobile) say(first, kind byte, body ...[]byte) {
	m.bsc.locked(func() { m.transmit(first, kind, body...) })
}

func (m *mobile) receive(layer3 []byte) {
	const rpDataToPhone, rpAck = 1, 2
	if layer3[0] == mobilityManagement && layer3[1] == mmAuthenticationRequest {
		// Her SIM has the test algorithm of TS 34.108 8.1.2, and a key of zeros.
		response := make([]byte, 4)
		for i, octet := range layer3[3:][:16] {
			response[i%4] ^= octet
		}
		m.transmit(mobilityManagement, mmAuthenticationResponse, response)
		return
	}
	first := layer3[0] ^ theirTransaction
	if first&0xf != shortMessages || layer3[1] != cpData {
		m.inbox = append(m.inbox, layer3)
		return
	}
	m.transmit(first, cpAck)
	rp := valueAt(layer3, 2)
	if rp[0] != rpDataToPhone {
		m.inbox = append(m.inbox, layer3)
		return
	}
	m.transmit(first, cpData, lv([]byte{rpAck, rp[1]}))
	// An SMS-DELIVER (TS 23.040 9.2.2.1), after the centre and an empty destination.
	deliver := valueAt(rp, 4+int(rp[2]))
	sender, rest := deliver[3:3+(deliver[1]+1)/2], deliver[3+(deliver[1]+1)/2:]
	var from strings.Builder
	for _, pair := range sender {
		fmt.Fprintf(&from, "%x%x", pair&0xf, pair>>4)
	}
	m.texts = append(m.texts, fmt.Sprintf("%s: %s", from.String()[:deliver[1]], alphabet.Unpack(rest[10:])[:rest[9]]))
}

// take waits for the first message that fits, and returns it.
func (m *mobile) take(what string, fits func(layer3 []byte) bool) (layer3 []byte) {
	m.t.Helper()
	defer func() {
		if layer3 == nil {
			m.bsc.locked(func() { m.t.Logf("%s has %x", m.msisdn, m.inbox) })
		}
	}()
	m.bsc.await(m.t, m.msisdn+" to get "+what, func() bool {
		if i := slices.IndexFunc(m.inbox, fits); i >= 0 {
			layer3 = m.inbox[i]
			m.inbox = slices.Delete(m.inbox, i, i+1)
		}
		return layer3 != nil
	})
	return layer3
}

// expect waits for a message of the transaction in which ours begin with first, and returns its body.
func (m *mobile) expect(first byte, kinds ...byte) []byte {
	m.t.Helper()
	if first != mobilityManagement {
		first ^= theirTransaction
	}
	return m.take(fmt.Sprintf("%02x % x", first, kinds), func(b []byte) bool { return b[0] == first && slices.Contains(kinds, b[1]) })[2:]
}

// offered waits for the network to begin a transaction, and returns the first octet of our messages in it.
func (m *mobile) offered(protocol, kind byte) (first byte, body []byte) {
	m.t.Helper()
	b := m.take(fmt.Sprintf("%02x %02x", protocol, kind), func(b []byte) bool { return b[0]&0x8f == protocol && b[1] == kind })
	return b[0] | theirTransaction, b[2:]
}

// fromIdle waits for the last radio connection to end, forgets what it left, and begins another.
func (m *mobile) fromIdle(layer3 ...[]byte) {
	m.t.Helper()
	m.bsc.await(m.t, m.msisdn+" to be idle", func() bool {
		idle := m.bsc.ready && m.channel == nil
		if idle {
			m.inbox = nil
			m.open(layer3...)
		}
		return idle
	})
}

func (m *mobile) attach() *mobile {
	m.t.Helper()
	const imsiAttach, classmark1 = 0x72, 0x53
	m.fromIdle([]byte{mobilityManagement, mmUpdateRequest, imsiAttach}, locationArea, []byte{classmark1}, m.identity())
	m.expect(mobilityManagement, mmUpdateAccept)
	m.becomesIdle()
	return m
}

func (m *mobile) detach() {
	m.t.Helper()
	m.fromIdle([]byte{mobilityManagement, mmDetach, 0x53}, m.identity())
	m.becomesIdle()
}

func (m *mobile) loseRadio() {
	m.t.Helper()
	const cause, radioFailure = 4, 1
	m.bsc.locked(func() { m.sendBSSAP(tlv(0, []byte{clearRequest, cause, 1, radioFailure})) })
	m.becomesIdle()
}

func (m *mobile) becomesIdle() {
	m.t.Helper()
	m.bsc.await(m.t, m.msisdn+" to be idle", func() bool { return m.channel == nil })
}

func (m *mobile) request(service byte) {
	m.t.Helper()
	m.fromIdle([]byte{mobilityManagement, mmServiceRequest, 0x70 | service}, classmark2, m.identity())
	m.expect(mobilityManagement, mmServiceAccept)
}

// typeOf has a long number dialled with a plus sign, and a short one without.
func typeOf(number string) byte {
	if len(number) < 8 {
		return 0x81
	}
	return 0x91
}

func septets(text string) []byte { return alphabet.Pack(nil, []byte(text), 0) }

// text sends letters, digits and spaces, and returns the RP cause of a refusal.
func (m *mobile) text(to, text string) (cause byte) {
	m.t.Helper()
	const rpData, rpError, submit = 0, 5, 1
	const centre = "491710000001"
	m.request(textService)
	m.say(shortMessages, cpData, lv([]byte{rpData, 7, 0}, lv([]byte{typeOf(centre)}, bcd(centre)),
		lv([]byte{submit, 7, byte(len(to)), typeOf(to)}, bcd(to), []byte{0, 0, byte(len(text))}, septets(text))))
	if rp := valueAt(m.expect(shortMessages, cpData), 0); rp[0] == rpError {
		return rp[3]
	}
	return 0
}

// gets waits until the phone has all these texts, and no others.
func (m *mobile) gets(texts ...string) {
	m.t.Helper()
	var got []string
	m.bsc.await(m.t, fmt.Sprintf("%s to get %q", m.msisdn, texts), func() bool {
		got = m.texts
		return len(got) >= len(texts)
	})
	if !slices.Equal(got, texts) {
		m.t.Errorf("%s has the texts %q, want %q", m.msisdn, got, texts)
	}
}

// The components of TS 24.080 3.6, and their operations.
const (
	facilityTag, ssInvoke, ssResult   = 0x1c, 0xa1, 0xa2
	processUSSDRequest, requestOfUSSD = 59, 60
)

func ussdArgument(text string) []byte {
	if len(text)%8 == 7 {
		text += "\r" // TS 23.038 6.1.2.3.1
	}
	return tlv(0x30, tlv(4, []byte{0x0f}), tlv(4, septets(text)))
}

// dialUSSD sends a string, and then each reply to what the network asks. It returns all that the phone was shown.
func (m *mobile) dialUSSD(code string, replies ...string) (shown string) {
	m.t.Helper()
	m.request(ussdService)
	m.say(supplementary, ssRegister, tlv(facilityTag, tlv(ssInvoke, []byte{2, 1, 1, 2, 1, processUSSDRequest}, ussdArgument(code))))
	for _, reply := range replies {
		invoke := valueAt(m.expect(supplementary, ssFacility), 0)
		shown += ussdText(invoke) + "|"
		if reply == "" { // she leaves the menu open
			return shown
		}
		m.say(supplementary, ssFacility, lv(tlv(ssResult, invoke[2:5], tlv(0x30, []byte{2, 1, requestOfUSSD}, ussdArgument(reply)))))
	}
	return shown + ussdText(m.expect(supplementary, releaseComplete))
}

func ussdText(component []byte) string {
	_, text, found := bytes.Cut(component, []byte{4, 1, 0x0f, 4})
	if !found {
		return fmt.Sprintf("%x", component)
	}
	return strings.TrimRight(string(alphabet.Unpack(valueAt(text, 0))), "\r")
}

// notified acknowledges a USSD notification, and returns its text.
func (m *mobile) notified() string {
	m.t.Helper()
	first, body := m.offered(supplementary, ssRegister)
	invoke := valueAt(body, 1)
	m.say(first, ssFacility, lv(tlv(ssResult, invoke[2:5])))
	m.expect(first, releaseComplete)
	return ussdText(invoke)
}
