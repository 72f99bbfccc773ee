//go:build interop

package interop

import (
	"encoding/json"
	"fmt"
	"net"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/icholy/digest"
	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/service/sms"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/contract"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/tpdu"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// textingSwitch has a sender who need not register, and a recipient who must.
const textingSwitch = `
node: {address: "491710000001", country_code: "49"}
sip: {listen: "%[1]s:5060"}
trunks: [{name: phones, peer: "%[1]s:5071", role: access}]
subscribers:
  - {msisdn: "491711000001", imsi: "001010000000001", %[2]s}
  - {msisdn: "491711000002", imsi: "001010000000002", password: "a long secret", %[3]s}
`

// textingPhones is both subscribers' phones on one socket. They accept every text.
type textingPhones struct {
	t                *testing.T
	conn             net.Conn
	requests         int
	responses, texts chan string
}

func openTextingPhones(t *testing.T, host string) *textingPhones {
	dialer := net.Dialer{LocalAddr: &net.UDPAddr{IP: net.ParseIP(host), Port: 5071}}
	p := &textingPhones{t: t, conn: check(dialer.Dial("udp", host+":5060"))(t), responses: make(chan string, 999), texts: make(chan string, 999)}
	t.Cleanup(func() { p.conn.Close() })
	go p.read()
	return p
}

var echoedHeaders = regexp.MustCompile(`(?m)^(Via|From|To|Call-ID|CSeq):.*\n`)

func (p *textingPhones) read() {
	seen := map[string]bool{}
	for buffer := make([]byte, 4096); p.t.Context().Err() == nil; {
		n, _ := p.conn.Read(buffer) // it fails while the switch is dead
		message := string(buffer[:n])
		head, body, _ := strings.Cut(message, "\r\n\r\n")
		if strings.HasPrefix(head, "SIP/") {
			p.responses <- message
		} else if n > 0 {
			fmt.Fprintf(p.conn, "SIP/2.0 200 OK\r\n%sContent-Length: 0\r\n\r\n", strings.Join(echoedHeaders.FindAllString(message, -1), ""))
			if strings.HasPrefix(head, "MESSAGE") && !seen[head] {
				p.texts <- body
			}
			seen[head] = true
		}
	}
}

func next[T any](t *testing.T, from chan T, what string) (v T) {
	t.Helper()
	select {
	case v = <-from:
	case <-time.After(40 * time.Second):
		t.Fatalf("waited in vain for %s", what)
	}
	return v
}

// request returns the response, which must have this status.
func (p *textingPhones) request(method, uri, from, to, headers, body, status string) string {
	p.t.Helper()
	p.requests++
	callID := p.requests
	if method == "REGISTER" { // a nonce holds for one
		callID = 0
	}
	fmt.Fprintf(p.conn, "%[1]s %[2]s SIP/2.0\r\nVia: SIP/2.0/UDP %[3]s;branch=z9hG4bK%[4]d\r\nFrom: <sip:%[5]s@lab>;tag=1\r\nTo: <sip:%[6]s@lab>\r\n"+
		"Call-ID: %[10]d\r\nCSeq: %[4]d %[1]s\r\nMax-Forwards: 70\r\n%[7]sContent-Length: %[8]d\r\n\r\n%[9]s",
		method, uri, p.conn.LocalAddr(), p.requests, from, to, headers, len(body), body, callID)
	response := next(p.t, p.responses, "a response to "+method)
	if !strings.HasPrefix(response, "SIP/2.0 "+status) {
		p.t.Fatalf("got %s, want %s", response, status)
	}
	return response
}

func (p *textingPhones) text(to, text, status string) {
	p.t.Helper()
	p.request("MESSAGE", "sip:"+to+"@lab", story.Alice, to, "Content-Type: text/plain\r\n", text, status)
}

func (p *textingPhones) register() {
	p.t.Helper()
	const user = "491711000002"
	contact := fmt.Sprintf("Contact: <sip:%s@%s>\r\n", user, p.conn.LocalAddr())
	refusal := p.request("REGISTER", "sip:lab", user, user, contact, "", "401")
	challenge := check(digest.ParseChallenge(regexp.MustCompile(`Digest [^\r]*`).FindString(refusal)))(p.t)
	proof := check(digest.Digest(challenge, digest.Options{Method: "REGISTER", URI: "sip:lab", Username: user, Password: "a long secret", Count: 1}))(p.t)
	p.request("REGISTER", "sip:lab", user, user, contact+"Authorization: "+proof.String()+"\r\n", "", "200")
}

func (p *textingPhones) gets(want string) {
	p.t.Helper()
	if got := next(p.t, p.texts, want); got != want {
		p.t.Fatalf("the phone got %q, want %q", got, want)
	}
}

// textRecords counts those on disk by their outcome, and fails if a file or the log has the secret.
func (s *runningSwitch) textRecords(secret string) map[sms.Outcome]int {
	counts, all := map[sms.Outcome]int{}, s.said()
	for _, path := range s.recordFiles("sms/*.jsonl") {
		text := string(check(os.ReadFile(path))(s.t))
		all += text
		for line := range strings.Lines(text) {
			var r sms.Record
			if json.Unmarshal([]byte(line), &r) == nil {
				counts[r.Outcome]++
			}
		}
	}
	if strings.Contains(all, secret) || len(s.records()) > 0 {
		s.t.Errorf("the text is in a record or the log, or a text is among the call records:\n%s", all)
	}
	return counts
}

func TestAcknowledgedTextsOutlastKill9AndComeInOrder(t *testing.T) {
	t.Parallel()
	host := ownHost()
	s, phones := startSwitch(t, fmt.Sprintf(textingSwitch, host, "", "")), openTextingPhones(t, host)
	const kills, each = 3, 10
	for i := range kills * each {
		phones.text("+491711000002", fmt.Sprint("secret ", i, " 😀"), "202")
		if i%each == each-1 {
			s.kill() // at once, so what is not on the disk by now is lost
			s.restart()
		}
	}
	phones.register()
	for i := range kills * each {
		phones.gets(fmt.Sprint("secret ", i, " 😀"))
	}
	s.stop()
	if counts := s.textRecords("secret"); counts[sms.Delivered] != kills*each {
		t.Errorf("the records are %v", counts)
	}

	s.restart()
	phones.register()
	phones.text("+491711000002", "and no copy", "202")
	phones.gets("and no copy")
}

// watchingSCP arms both events of each message, but the wrong ones for a terminating one from "Faulty".
func watchingSCP(d *ss7.Dialogue) ss7.Handler {
	send := func(ops ...camel.Operation) {
		for _, op := range ops {
			parameter, _ := contract.Encode(op, tel.Phase4)
			_, _ = d.Invoke(ss7.Invoke{Opcode: ss7.Opcode(op.Opcode()), Class: ss7.Class2, Timeout: time.Minute, Parameter: parameter})
		}
		_ = d.Send() // tshark tells
	}
	arm := func(success, failure capsms.EventTypeSMS) camel.Operation {
		return &capsms.RequestReportSMSEvent{SMSEvents: []capsms.SMSEvent{
			{EventTypeSMS: success, MonitorMode: camel.NotifyAndContinue}, {EventTypeSMS: failure, MonitorMode: camel.Interrupted},
		}}
	}
	return func(in ss7.Indication) {
		if in.Last || len(in.Components) == 0 || in.Components[0].Kind != ss7.Invoked {
			return
		}
		op, _, _ := contract.SMS.Decode(camel.Opcode(in.Components[0].Opcode), tel.Phase4, in.Components[0].Parameter)
		switch idp, first := op.(*capsms.InitialDPSMS); {
		case !first && op.(*capsms.EventReportSMS).MiscCallInfo.MessageType == camel.Notification:
		case !first:
			send(&capsms.ContinueSMS{})
		case idp.EventTypeSMS == capsms.SMSCollectedInfo || idp.CallingPartyNumber.Name == "Faulty":
			send(arm(capsms.OSMSSubmission, capsms.OSMSFailure), &capsms.ContinueSMS{})
		default:
			send(arm(capsms.TSMSDelivery, capsms.TSMSFailure), &capsms.ContinueSMS{})
		}
	}
}

func TestTsharkReadsEveryMessageOfTheSMSService(t *testing.T) {
	t.Parallel()
	host := ownHost()
	far := ss7test.Start(t, ss7.Config{
		GlobalTitle: ss7test.SCPTitle, PointCode: 2, NetworkIndicator: ss7.National, AnswerAny: true, Links: []ss7.LinkConfig{{Listen: host + ":2905", PointCode: 1}},
	})
	far.Listen(ss7.CAP, watchingSCP)
	centre, alerted := mapdialogue.Endpoint{Stack: far, SSN: ss7.MSC, Timeout: time.Minute, Log: zap.NewNop()}, make(chan bool, 1)
	hlr := centre
	hlr.SSN = ss7.HLR
	serve := func() mapdialogue.User {
		return mapdialogue.User{Serve: func(r *mapdialogue.Request) {
			switch arg := r.Argument.(type) {
			case *gsmmap.UpdateLocationArg:
				r.Answer(&gsmmap.UpdateLocationRes{HLRNumber: gsmmap.Address("4917100")})
			case *gsmmap.ReadyForSMArg:
				r.Answer(&gsmmap.EmptyRes{})
				alerted <- true
			case *gsmmap.MOForwardSMArg:
				if unit, _ := tpdu.Decode(arg.TPDU, tpdu.FromPhone); unit.(*tpdu.Submit).Destination.String() == story.Bob {
					r.Answer(&gsmmap.ForwardSMRes{})
					return
				}
				r.Fail(&gsmmap.Error{Code: gsmmap.SMDeliveryFailure, Delivery: &gsmmap.SMDeliveryFailureCause{Cause: gsmmap.InvalidSMEAddress}})
			}
		}}
	}
	check(centre.Listen(serve, gsmmap.ShortMsgMORelay))(t)
	check(hlr.Listen(serve, gsmmap.NetworkLocUp, gsmmap.MWDMngt))(t)

	s := startSwitch(t, fmt.Sprintf(textingSwitch, host, "mo_sms_csi: "+story.CSI("phase: 3")+", mt_sms_csi: "+story.CSI(""), "")+fmt.Sprintf(`
links: [{name: far, connect: "%s:2905", point_code: 2}]
routes: [{prefix: "49171", trunk: phones}]
hlr: {prefixes: "491711000002"}
ssf: {tssf: 2s}
sms: {centre: "%s"}`, host, ss7test.SCPTitle))
	s.says(linkActive, 1)
	phones := openTextingPhones(t, host)
	forward := func(imsi tel.IMSI, from string, content tpdu.Content) {
		t.Helper()
		done := make(chan error, 1)
		centre.Ask(mapdialogue.Question{To: ss7.Address{GlobalTitle: ss7test.SwitchTitle, SSN: ss7.MSC}, Argument: &gsmmap.MTForwardSMArg{
			DA: gsmmap.SMRPDA{IMSI: imsi}, OA: gsmmap.SMRPOA{ServiceCentre: new(gsmmap.Address("4917100"))},
			TPDU: check((&tpdu.Deliver{Originator: tpdu.Address{Name: from}, Received: tpdu.TimestampOf(time.Now()), Content: content}).Encode())(t),
		}}, func(_ gsmmap.Value, err error) { done <- err })
		_ = next(t, done, "the answer to MT-ForwardSM") // tshark tells
	}
	hello := story.Submit("", "hello").Content

	phones.text(story.Bob, "Grüße for 5€ [secret]", "202")
	phones.text(story.Bob, strings.Repeat("a", 153)+" and the rest", "202")
	phones.text(story.Carol, "Привет 😀", "403")
	forward("001010000000001", "Bank", hello)
	phones.gets("hello")
	forward("001010000000001", "Bank", tpdu.Content{DCS: 4, Data: []byte{1}}) // a softphone takes no data
	forward("001010000000001", "Faulty", hello)
	forward("001010000000009", "Bank", hello)
	forward("001010000000002", "Bank", hello)
	phones.register()
	next(t, alerted, "ReadyForSM")
	s.stop()

	const submission = "eventTypeSMS: o-smsSubmission; messageType: notification"
	expectShown(t, `cap3-sms-AC; initialDPSMS (60); serviceKey: 100; destinationSubscriberNumber; 49301234; callingPartyNumber; 491711000001; sms-CollectedInfo;
		IMSI: 001010000000001; locationInformationMSC; vlr-number; 491710000001; sMSCAddress; 491710000099; timeAndTimezone; tPShortMessageSpecificInfo: 01;
		tPProtocolIdentifier: 00; tPDataCodingScheme: 00; smsReferenceNumber; mscAddress; 491710000001;
		shortMsgMO-RelayContext-v3; mo-forwardSM (46); serviceCentreAddressDA; 491710000099; msisdn; 491711000001; IMSI: 001010000000001;
		SMS-SUBMIT; TP-DA Digits: 49301234; SMS text: Grüße for 5€ [secret]; eventReportSMS (64); `+submission+`;
		initialDPSMS; shortMsgMO-RelayContext-v3; mo-forwardSM; Message parts: 2; Message part number: 1; `+submission+`;
		initialDPSMS; mo-forwardSM; Message part number: 2; and the rest; `+submission+`;
		tPDataCodingScheme: 08; SMS text: Привет 😀; o-smsFailure; failureCause: sM-DeliveryFailure;
		cap4-sms-AC; initialDPSMS; callingPartyNumber: d0c2b07b0d; sms-DeliveryRequested; ageOfLocationInformation; sMSCAddress; 4917100;
		calledPartyNumber; 491711000001; t-smsDelivery; returnResultLast;
		t-smsFailure; failureCause: 6f; sm-DeliveryFailure (32); equipmentProtocolError;
		returnError; 15; abort; sm-DeliveryFailure (32);
		unidentifiedSubscriber (5); absentSubscriberSM (6); absentSubscriberDiagnosticSM: 1;
		mwdMngtContext-v3; readyForSM (66); IMSI: 001010000000002; ms-Present`,
		dissect(t, s.capture, "-Y", "tcap && m3ua.protocol_data_opc == 1")...)
	if counts := fmt.Sprint(s.textRecords("secret")); counts != "map[absent:1 delivered:1 failed:1 rejected:2 submitted:3 unknown_subscriber:1]" {
		t.Errorf("the records are %s", counts)
	}
}
