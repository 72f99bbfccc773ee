//go:build interop

package interop

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/ccf"
	"github.com/camelswitch/camelswitch/internal/platform/audio"
)

const (
	landline, sipPhone = "49301234", "491712000001"
	pstnAt, sipPhoneAt = loopback + ":5072", loopback + ":5071"
	switchAt           = loopback + ":5060"
)

// inOwnNetwork reports whether this is the copy of a parallel test that runs in a network namespace.
func inOwnNetwork(t *testing.T) bool {
	t.Helper()
	t.Parallel()
	return rerunUnder(t, ownNetwork...)
}

func TestOsmocomPhoneIsPrepaid(t *testing.T) {
	if !inOwnNetwork(t) {
		return
	}
	o := startOsmocom(t, osmocomChanges{authenticated: true, scp: []string{"--balance", "5s", "--warning", "3s", "--voucher", "4711=1", "--notify"}})
	alice, bob := o.alice, o.bob
	o.shows("status", `"gsup":{"peers":["MSC-lab"],"subscribers":3,"attached":3}`)

	callee := sippPhone{at: pstnAt, voice: 440, steps: sippAnswers(time.Second) + sippHum + sippIsHungUp}.start(t)
	call := alice.dial(landline)
	call.expect(ccAlerting)
	call.connects()
	answered, ringing := time.Now(), alice.heard()
	call.isCleared(31)
	expectNear(t, "the cut-off", time.Since(answered), 5*time.Second)
	frames := alice.heard()
	if got := alice.notified(); got != "Your call cost 5.00. Your balance is 0.00." {
		t.Errorf("she is told %q", got)
	}
	callee.succeeds()
	callee.saw("INVITE sip:+" + landline)
	// Two bursts of three tones begin 3 s before the end.
	before, during := frames[:len(frames)/gsmFrame/4*gsmFrame], frames[len(frames)/gsmFrame*2/5*gsmFrame:]
	if !loudAt(t, ringing, 425) || !loudAt(t, before, 440) || loudAt(t, before, 900) || !loudAt(t, during, 900) {
		t.Error("sox does not find the ringing tone, then the called party, and only then 900 Hz")
	}
	if tones := audio.FindTones(soxSamples(t, frames, "-t", "gsm", "-"), 900); len(tones) != 6 {
		t.Errorf("she heard 900 Hz at %v", tones)
	}
	if callee.tones(alice.hertz, answered) == nil || callee.tones(900, answered) != nil {
		t.Error("the called party did not hear her, or heard the warning")
	}
	alice.dial(landline).isCleared(21)

	caller := sippPhone{at: pstnAt, via: switchAt, caller: "+" + landline, number: "+" + alice.msisdn, voice: 440,
		steps: sippInvites + sippConnects + sippHum + sippIsHungUp}.start(t)
	call = alice.rings(landline).answer()
	alice.hears(440)
	call.hangUp(16)
	caller.succeeds()
	caller.saw("BYE", "Reason: Q.850;cause=16")

	if cause := alice.text(bob.msisdn, "Unpaid"); cause != 21 {
		t.Errorf("a text with no credit gets RP cause %d", cause)
	}
	if got, want := alice.dialUSSD("*101#", "2", "4711"), "1 Balance\n2 Top up|Enter your voucher's code.|Topped up. Your balance is 1.00."; got != want {
		t.Errorf("the menu shows %q, want %q", got, want)
	}
	if cause := alice.text(bob.msisdn, "Paid"); cause != 0 {
		t.Errorf("a text with credit gets RP cause %d", cause)
	}
	bob.gets(alice.msisdn + ": Paid")
	for code, want := range map[string]string{"*100#": "Your balance is 0.00.", "*#200#": "Your extension is " + alice.msisdn} {
		if got := alice.dialUSSD(code); got != want {
			t.Errorf("%s shows %q, want %q", code, got, want)
		}
	}
	if got, want := fmt.Sprint(o.charges(4)), strings.ReplaceAll(
		"[{call A completed 5 false} {call A no_credit 0 false} {text A no_credit 0 false} {text A completed 1 false}]", "A", alice.msisdn); got != want {
		t.Errorf("the SCP charged %s, want %s", got, want)
	}
	o.hasNothingLeft()

	// Calls and sessions are numbered together.
	o.shows("calls/1/ladder", "MNCC_SETUP_IND", "initialDP", "MNCC_RTP_CONNECT", "MNCC_DISC_REQ")
	o.shows("sessions/2/ladder", "SupplementaryService Request")
	o.shows("sessions/7/ladder", "MO-ForwardSM Request", "initialDPSMS", "MO-ForwardSM Result")
	o.shows("sessions/8/ladder", "MT-ForwardSM Request", "MT-ForwardSM Result")
	s := o.camelswitch
	s.stop()
	if r := s.records(); len(r) != 5 || r[0].IMSI != "001010000000001" || r[0].Trunk != "msc" || r[0].CAMEL[0].ReportedMS != 5000 {
		t.Errorf("the records are %+v", r)
	}
	packets := dissect(t, s.capture, "-Y", "gsup || gsmtap_log || camel.local == 0")
	all := &dissection{Children: packets}
	if warnings := all.warnings(); warnings != nil {
		t.Errorf("tshark warns: %q", warnings)
	}
	expectFields(t, packets, "gsm_sms.sms_text=Unpaid,Paid,Paid", "gsup.sm_rp.cause=0x15", "gsup.rand=", "gsup.kc=", "camel.serviceKey=100,100")
	expectShown(t, "SendAuthInfo Result; UpdateLocation Request; InsertSubscriberData Request; UpdateLocation Result; "+
		"MNCC_SETUP_IND callref=0x80000001 imsi=001010000000001; IMSI: 001010000000001; MNCC_DISC_REQ callref=0x80000001 cause=31", packets...)
	// The notification and the call's clearing go on two sockets, in either order.
	expectShown(t, "Your call cost 5.00; MO-forwardSM Error; *101#; 4711; MO-forwardSM Request; MT-forwardSM Result", packets...)
}

func TestOsmocomAndSIPPhonesReachEachOther(t *testing.T) {
	if !inOwnNetwork(t) {
		return
	}
	o := startOsmocom(t, osmocomChanges{
		yaml: []string{"name: phones,", "name: phones, dtmf: info,"}, scp: []string{"--service", "topup", "--balance", "1h", "--low", "10s", "--voucher", "12=10m"},
	})
	alice, bob, carol := o.alice, o.bob, o.carol

	// She keys in a voucher at a prompt before the answer, and then a key for the SIP phone.
	o.setBalance(alice, 1)
	callee := sippPhone{at: sipPhoneAt, voice: 440, steps: sippAnswers(0) + sippHum + sippTakes("INFO") + sippIsHungUp}.start(t)
	call := alice.dial(sipPhone)
	call.expect(ccProgress)
	o.bsc.await(t, "the prompt", func() bool { return len(alice.ear) > 0 })
	for _, key := range []byte("12#") {
		call.press(key)
	}
	call.connects()
	alice.hears(440)
	call.press('5')
	o.shows("calls/1/ladder", "200 OK (INFO)")
	call.hangUp(16)
	callee.succeeds()
	callee.saw("INFO", "Signal=5")
	o.shows("calls/1/ladder", "MNCC_START_DTMF_IND", "result(12#)")

	// The far end speaks before it refuses.
	const tag = ";tag=1"
	callee = sippPhone{at: pstnAt, voice: 440, steps: `<recv request="INVITE"/>` + sippReply("", "183 Session Progress", tag, sippSDP) + sippHum +
		sippPause(time.Second) + sippReply(`retrans="500"`, "486 Busy Here", tag, sippEmpty) + `<recv request="ACK"/>`}.start(t)
	call = alice.dial(landline)
	call.expect(ccProgress)
	call.isCleared(17)
	if frames := alice.heard(); !loudAt(t, frames[len(frames)/gsmFrame/2*gsmFrame:], 440) {
		t.Error("she missed the early media")
	}
	callee.succeeds()

	fromSIP := func(to *mobile, steps string) *runningSIPp {
		return sippPhone{at: sipPhoneAt, via: switchAt, caller: "+" + sipPhone, number: "+" + to.msisdn, voice: 440, steps: sippInvites + steps}.start(t)
	}
	caller := fromSIP(bob, sippConnects+sippHum+sippIsHungUp)
	call = bob.rings(sipPhone).answer()
	bob.hears(440)
	call.hangUp(16)
	caller.succeeds()
	if caller.tones(bob.hertz, time.Now()) == nil {
		t.Error("the SIP phone did not hear him")
	}
	caller = fromSIP(bob, sippIsRefused(486))
	bob.rings(sipPhone).hangUp(17)
	caller.succeeds()
	carol.detach()
	caller = fromSIP(carol, sippIsRefused(480))
	caller.succeeds()
	caller.saw("SIP/2.0 480", "Reason: Q.850;cause=20")

	softphone := startTexter(t, loopback, "5071", "+"+sipPhone, "+"+bob.msisdn)
	softphone.types("/message From SIP")
	bob.gets(sipPhone + ": From SIP")
	bob.text(sipPhone, "From GSM")
	softphone.shows("+"+bob.msisdn, loopback, "From GSM")
	softphone.types("/dial *100#")
	softphone.says("Your balance is 35", 1)
	softphone.kill()

	// Many a lab has short numbers.
	dave := o.addMobile(4, "1004")
	for _, pair := range [][2]*mobile{{dave, bob}, {bob, dave}} {
		caller, called := pair[0].calls(pair[1])
		caller.hangUp(16)
		called.isCleared(16)
	}
	bob.text(dave.msisdn, "Short")
	dave.gets(bob.msisdn + ": Short")

	// An emergency call needs no credit.
	o.setBalance(bob, 0)
	callee = sippPhone{at: pstnAt, steps: sippAnswers(0) + sippIsHungUp}.start(t)
	bob.dialEmergency().connects().hangUp(16)
	callee.succeeds()
	callee.message("INVITE sip:112@")

	o.bsc.locked(func() { carol.speech = enhancedFullRate })
	call = alice.dial(carol.attach().msisdn)
	carol.rings(alice.msisdn).isCleared(65)
	call.isCleared(65)
	o.camelswitch.says(`codec-list fr1`, 1)
	o.hasNothingLeft()
	o.camelswitch.stop()
	expectShown(t, "digitsResponse: 20210c", dissect(t, o.camelswitch.capture, "-Y", "camel.digitsResponse")...)
}

func TestOsmocomTraps(t *testing.T) {
	if !inOwnNetwork(t) {
		return
	}
	const guard = 2 * time.Second
	o := startOsmocom(t, osmocomChanges{
		msc: " mncc guard-timeout 2\n timer geran X4 1\n",
		yaml: []string{
			"mncc.sock,", "mncc.sock, guard_timeout: 2s,", "media: {", "media: {timeout: 2s, ", "\n  profile: prepaid", "\n  profile: prepaid\n  delivery_timeout: 2s",
		},
		scp: []string{"--balance", "1h"},
	})
	alice, bob, carol := o.alice, o.bob, o.carol
	dave := o.addMobile(4, "491711000004")

	// Dave answers no page. The centre tries again after 30 s, while the others talk.
	o.bsc.locked(func() { dave.outOfReach = true })
	time.Sleep(time.Second) // his attachment would have the centre try at once
	alice.text(dave.msisdn, "Again")
	o.shows("sessions", "did not answer")
	alice.dial(dave.msisdn).isCleared(20)
	o.bsc.locked(func() { dave.outOfReach = false })

	first, bobs := alice.calls(bob)
	bob.heard()
	first.press('1')
	time.Sleep(300 * time.Millisecond)
	if frames := bob.heard(); !loudAt(t, frames, 697) || !loudAt(t, frames, 1209) {
		t.Error("he did not hear her key")
	}
	bobs.hold()
	bobs.retrieve()
	time.Sleep(guard + time.Second)
	alice.talksWith(bob)

	first.hold()
	second := alice.dialSecond(carol.msisdn)
	carols := carol.rings(alice.msisdn).answer()
	second.connects()
	bob.heard()
	time.Sleep(guard)
	if loudAt(t, alice.hears(carol.hertz), bob.hertz) || loudAt(t, bob.heard(), alice.hertz) {
		t.Error("the held call has audio")
	}
	carol.hears(alice.hertz)
	second.hold()
	first.retrieve()
	alice.talksWith(bob)

	// The stream outlives the call that it was made for, and one that waits does not take it.
	first.hangUp(16)
	bobs.isCleared(16)
	second.retrieve()
	bobs = bob.dial(alice.msisdn)
	waiting := alice.rings(bob.msisdn)
	time.Sleep(guard + time.Second)
	alice.talksWith(carol)
	second.hangUp(16)
	carols.isCleared(16)
	waiting.answer()
	bobs.connects()
	alice.talksWith(bob)
	o.bsc.locked(func() { alice.outOfReach = true }) // and osmo-msc does not notice
	bobs.isCleared(102)
	waiting.isCleared(102)

	// She loses the radio in a menu, of which osmo-msc says nothing, and dials again.
	carol.dialUSSD("*101#", "")
	carol.loseRadio()
	if got := carol.dialUSSD("*100#"); got != "Your balance is 3600.00." {
		t.Errorf("she is shown %q", got)
	}

	dave.gets(alice.msisdn + ": Again")
	o.hasNothingLeft()
	if texts := strings.Count(fmt.Sprint(o.charges(5)), "text"); texts != 1 {
		t.Errorf("the text was charged %d times", texts)
	}
}

func TestOsmocomOutlivesTheDeathOfEachProgram(t *testing.T) {
	if !inOwnNetwork(t) {
		return
	}
	o := startOsmocom(t, osmocomChanges{msc: " ncss guard-timeout 5\n", scp: []string{"--balance", "1h", "--period", "2s", "--warning", "0s"}})
	alice, bob, carol := o.alice, o.bob, o.carol
	// busy has a call go on for a second, while the third phone is in a menu.
	busy := func(from, third *mobile) (caller, called mobileCall) {
		caller, called = from.calls(bob)
		third.dialUSSD("*101#", "")
		time.Sleep(time.Second)
		if o.gatewayPorts() == 0 || o.connections() == 0 {
			t.Fatal("osmo-mgw or osmo-msc shows nothing of a call")
		}
		return caller, called
	}
	var texts []string
	resumes := func(after string) {
		t.Helper()
		o.hasNothingLeft()
		alice.text(bob.msisdn, after)
		texts = append(texts, alice.msisdn+": "+after)
		bob.gets(texts...)
		if got := carol.dialUSSD("*100#"); !strings.HasPrefix(got, "Your balance is") {
			t.Errorf("after %s, USSD shows %q", after, got)
		}
	}
	// ended returns the caller's record of the last call, once that has both.
	ended := func(calls int) (last ccf.Record) {
		t.Helper()
		eventually(t, "the records", func() bool { return len(o.camelswitch.records()) == 2*calls })
		for _, r := range o.camelswitch.records() {
			if r.Leg == 1 && r.SetupTime.After(last.SetupTime) {
				last = r
			}
		}
		return last
	}

	busy(carol, alice)
	o.camelswitch.kill()
	bob.becomesIdle()
	carol.becomesIdle()
	o.startSwitch()
	o.comesUp()
	if r := ended(1); !r.Interrupted || r.Cause != 41 {
		t.Errorf("the record of the switch's death is %+v", r)
	}
	resumes("the switch") // with no phone attaching again

	caller, called := busy(alice, carol)
	o.hlr.kill()
	killed := time.Now()
	carol.expect(supplementary, releaseComplete)
	if waited := time.Since(killed); waited > 2*time.Second {
		t.Errorf("her menu stayed open for %v", waited)
	}
	o.shows("status", "osmo-hlr cannot be reached")
	alice.talksWith(bob)
	o.startHLR()
	o.comesUp()
	caller.hangUp(16)
	called.isCleared(16)
	if r := ended(2); r.Cause != 16 {
		t.Errorf("the call that osmo-hlr's death should not touch has %+v", r)
	}
	resumes("the HLR")

	busy(alice, carol)
	o.msc.kill()
	killed = time.Now()
	r := ended(3)
	expectNear(t, "the call's end after osmo-msc's", r.ReleaseTime.Sub(killed), 0)
	if unreported := r.DurationMS - r.CAMEL[0].ReportedMS; r.Cause != 41 || r.DurationMS < 1000 || unreported < -100 || unreported > 100 {
		t.Errorf("the record of osmo-msc's death is %+v", r)
	}
	o.startMSC()
	o.comesUp()
	for _, m := range []*mobile{alice, bob, carol} {
		m.attach() // as a phone does that osmo-msc has forgotten
	}
	resumes("the MSC")
	caller, called = alice.calls(bob)
	caller.hangUp(16)
	called.isCleared(16)
	o.hasNothingLeft()

	// The SCP asks after the first call once its report is 30 s overdue.
	charges := o.charges(4 + len(texts))
	for i, c := range charges {
		if c.Outcome != "completed" || c.Charged == 0 || c.Estimated != (c.MSISDN == carol.msisdn) {
			t.Errorf("charge %d is amiss in %v", i, charges)
		}
	}
	for _, m := range []*mobile{alice, carol} {
		o.pageShows(osmoAccounts+"/accounts/"+m.msisdn, `"reserved":0.00`)
	}
}

// Debian has no osmo-sip-connector, so SIPp stands for its SIP side.
func TestOsmocomWithCallsBySIPAndTheRestByGSUP(t *testing.T) {
	if !inOwnNetwork(t) {
		return
	}
	const connector = loopback + ":5069"
	o := startOsmocom(t, osmocomChanges{file: "osmo-sip-connector/camelswitch.yaml", scp: []string{"--balance", "2s", "--warning", "0s"}, yaml: []string{
		":2905", ":2906", "\nadmin:", `
gsup: {listen: 127.0.0.1:4223, hlr: 127.0.0.1:4222, profile: prepaid, mscs: {MSC-lab: msc}}
profiles: {prepaid: {o_csi: {scf: "491710000099", service_key: 100}, mo_sms_csi: {scf: "491710000099", service_key: 200}}}
admin:`, `{prefix: "49171", trunk: msc}`, `{prefix: "49179", trunk: msc}`,
	}})
	inGSM := strings.NewReplacer("AVP 8", "AVP 3", "8 PCMA", "3 GSM").Replace
	o.bob.text(o.carol.msisdn, "Hello")
	o.carol.gets(o.bob.msisdn + ": Hello")
	callee := sippPhone{at: pstnAt, steps: sippAnswers(0) + sippIsHungUp}.start(t)
	sippPhone{at: connector, via: switchAt, caller: o.bob.msisdn, steps: inGSM(sippInvites) + sippConnects + sippIsHungUp}.start(t).succeeds()
	callee.succeeds()
	if got, want := fmt.Sprint(o.charges(2)), "[{text 491711000002 completed 1 false} {call 491711000002 completed 1 false}]"; got != want {
		t.Errorf("the SCP charged %s, want %s", got, want)
	}
	callee = sippPhone{at: connector, steps: inGSM(sippAnswers(0)) + sippIsHungUp}.start(t)
	sippPhone{at: pstnAt, via: switchAt, caller: "+" + landline, number: "+" + o.bob.msisdn, steps: sippInvites + sippConnects + sippHangsUp}.start(t).succeeds()
	callee.succeeds()
	callee.message("INVITE sip:" + o.bob.msisdn + "@")
}
