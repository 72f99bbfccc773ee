//go:build interop

package interop

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/service/anytime"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

const changingSwitch = `
node: {address: "491710000001", country_code: "49"}
links: [{name: scp, connect: "%[1]s:2905", point_code: 2}, {name: stranger, connect: "%[1]s:2906", point_code: 3}]
title_routes: [{prefix: "49171", point_code: 2}]
sip: {listen: "%[1]s:5060"}
admin: {listen: "%[1]s:8080"}
trunks: [{name: phones, peer: "%[1]s:5071", role: access}, {name: pstn, peer: "%[1]s:5072"}]
routes: [{prefix: "49", trunk: pstn}, {prefix: "491711000002", trunk: phones}]
hlr: {allowed_scfs: ["491710000099"], forwarding_codes: true, portability: %[2]s}
subscribers:
  - {msisdn: "491711000002", imsi: "001010000000002", notify: "491710000099"}
  - msisdn: "491711000001"
    imsi: "001010000000001"
    imei: "3520990017614823"
    location: {geographical: "104ab1720988890a", cell: {mcc: "001", mnc: "01", lac: 1, ci: 2}}
    notify: ["491710000099", "491710000098"]
    o_csi: {scf: "491710000099", service_key: 100, call_type: not_forwarded}
    mt_sms_csi: {scf: "491710000099", service_key: 101}
    ss_csi: {scf: "491710000099", services: [ect]}
    m_csi: {scf: "491710000099", service_key: 300, events: [attach]}
`

// asker is a gsmSCF that acknowledges every notification.
type asker struct {
	t *testing.T
	mapdialogue.Endpoint
}

func startAsker(t *testing.T, title tel.Digits, pc ss7.PointCode, link ss7.LinkConfig) asker {
	stack := ss7test.Start(t, ss7.Config{GlobalTitle: title, PointCode: pc, NetworkIndicator: ss7.National, Links: []ss7.LinkConfig{link}})
	a := asker{t, mapdialogue.Endpoint{Stack: stack, SSN: mapdialogue.GsmSCF, Timeout: 20 * time.Second, Log: zap.NewNop()}}
	told := mapdialogue.User{Serve: func(r *mapdialogue.Request) { r.Answer(&gsmmap.EmptyRes{}) }}
	check(a.Listen(func() mapdialogue.User { return told }, gsmmap.SubscriberDataModificationNotification))(t)
	return a
}

// ask expects a result, or else an error by its name.
func (a asker) ask(ssn ss7.SSN, arg gsmmap.Argument, want string) {
	a.t.Helper()
	ss7test.WaitActive(a.t, a.Stack)
	done := make(chan error, 1)
	a.Ask(mapdialogue.Question{To: ss7.Address{GlobalTitle: "491711000001", SSN: ssn}, Argument: arg}, func(_ gsmmap.Value, err error) { done <- err })
	if err := next(a.t, done, "an answer"); (err == nil) != (want == "") || !strings.HasSuffix(fmt.Sprint(err), want) {
		a.t.Fatalf("%+v: got %v, want %q", arg, err, want)
	}
}

func modifying(msisdn tel.Digits, arg gsmmap.AnyTimeModificationArg) *gsmmap.AnyTimeModificationArg {
	arg.SubscriberIdentity.MSISDN, arg.GSMSCFAddress = new(gsmmap.Address(msisdn)), gsmmap.Address(ss7test.SCPTitle)
	return &arg
}

func forwarding(msisdn tel.Digits, to string) *gsmmap.AnyTimeModificationArg {
	return modifying(msisdn, gsmmap.AnyTimeModificationArg{Forwarding: &gsmmap.ForwardingModification{SSCode: gsmmap.CFU, To: &tel.BCDNumber{Number: story.Number(to)}}})
}

func fetchText(t *testing.T, method, url string) string {
	request := check(http.NewRequest(method, url, nil))(t)
	request.Close = true
	response := check(http.DefaultClient.Do(request))(t)
	defer response.Body.Close()
	return response.Status + string(check(io.ReadAll(response.Body))(t))
}

func expectIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("there is no %s in %s", part, text)
		}
	}
}

func TestAnAnyTimeModificationOutlastsKill9AndAStrangersChangesNothing(t *testing.T) {
	t.Parallel()
	const alice, other = "491711000001", "491711000002"
	host := ownHost()
	scp := startAsker(t, ss7test.SCPTitle, 2, ss7.LinkConfig{Listen: host + ":2905", PointCode: 1})
	stranger := startAsker(t, "441234567", 3, ss7.LinkConfig{Listen: host + ":2906", PointCode: 1})
	configuration := fmt.Sprintf(changingSwitch, host, saveFile(t, t.TempDir(), "ported.csv", "msisdn,routeing_number,status\n491711000009,49262,ported_out\n"))
	s := startSwitch(t, configuration)
	s.says(linkActive, 2)
	pstn := check(net.ListenPacket("udp", host+":5072"))(t)
	defer pstn.Close()
	calls := 0
	// Alice is not on a phone, so a call for her comes back on the trunk, with its destination.
	goesTo := func(number string) {
		t.Helper()
		calls++
		offer := "v=0\r\no=- 1 1 IN IP4 " + host + "\r\ns=-\r\nc=IN IP4 " + host + "\r\nt=0 0\r\nm=audio 4000 RTP/AVP 8\r\n"
		check(pstn.WriteTo(fmt.Appendf(nil, "INVITE sip:+%[1]s@lab SIP/2.0\r\nVia: SIP/2.0/UDP %[2]s:5072;branch=z9hG4bK%[3]d\r\nFrom: <sip:+49300%[3]d@lab>;tag=1\r\n"+
			"To: <sip:+%[1]s@lab>\r\nCall-ID: %[3]d\r\nCSeq: 1 INVITE\r\nMax-Forwards: 70\r\nContact: <sip:%[2]s:5072>\r\nContent-Type: application/sdp\r\nContent-Length: %[4]d\r\n\r\n%[5]s",
			alice, host, calls, len(offer), offer), check(net.ResolveUDPAddr("udp", host+":5060"))(t)))(t)
		_ = pstn.SetReadDeadline(time.Now().Add(20 * time.Second)) // the read tells
		for buffer := make([]byte, 4096); ; {
			n, _, err := pstn.ReadFrom(buffer)
			message := string(buffer[:check(n, err)(t)])
			if strings.HasPrefix(message, "INVITE") && strings.Contains(message, fmt.Sprintf("+49300%d@", calls)) {
				expectIn(t, message, "INVITE sip:"+number+"@")
				return
			}
		}
	}

	goesTo(story.Alice)
	scp.ask(ss7.HLR, forwarding(alice, story.Carol), "")
	goesTo(story.Carol)
	scp.ask(ss7.HLR, forwarding(alice, "+49897654"), "")
	s.kill() // at once, so what is not on the disk by now is lost
	s.process = startCamelswitch(t, s.dir, "run", "-c", "switch.yaml", "--capture", s.capture)
	s.says("the switch is running", 1)
	s.says(linkActive, 2)
	goesTo("+49897654")

	where := func(msisdn tel.Digits, wanted gsmmap.RequestedInfo) *gsmmap.AnyTimeInterrogationArg {
		return &gsmmap.AnyTimeInterrogationArg{SubscriberIdentity: forwarding(msisdn, "1").SubscriberIdentity, RequestedInfo: wanted, GSMSCFAddress: gsmmap.Address(ss7test.SCPTitle)}
	}
	what := func(wanted gsmmap.RequestedSubscriptionInfo) *gsmmap.AnyTimeSubscriptionInterrogationArg {
		return &gsmmap.AnyTimeSubscriptionInterrogationArg{SubscriberIdentity: forwarding(alice, "1").SubscriberIdentity, Requested: wanted, GSMSCFAddress: gsmmap.Address(ss7test.SCPTitle)}
	}
	everything := gsmmap.RequestedInfo{LocationInformation: true, SubscriberState: true, IMEI: true, MNP: true}
	for _, msisdn := range []tel.Digits{alice, "491719999999"} {
		stranger.ask(ss7.HLR, forwarding(msisdn, story.Carol), "atm-NotAllowed")
		stranger.ask(ss7.HLR, where(msisdn, everything), "ati-NotAllowed")
	}
	stranger.ask(ss7.HLR, what(gsmmap.RequestedSubscriptionInfo{ODB: true}), "atsi-NotAllowed")
	goesTo("+49897654")

	api := "http://" + host + ":8080/api/"
	expectIn(t, fetchText(t, "GET", api+"changes"), "200 OK", alice, "forwarding.unconditional", "49897654", string(ss7test.SCPTitle))
	expectIn(t, fetchText(t, "DELETE", api+"changes/"+alice), "204")
	expectIn(t, fetchText(t, "GET", api+"changes/"+alice), "404")
	goesTo(story.Alice)

	phones := openTextingPhones(t, host)
	phones.request("MESSAGE", "sip:ussd@lab", "+"+other, "ussd", "Content-Type: text/plain\r\n", "**61*0405678**15#", "20")
	phones.gets("If no reply: to +49405678 after 15 s")
	phones.request("INVITE", "sip:**21*+49301234%23@lab", "+"+other, "21", "Contact: <sip:"+host+":5071>\r\n", "", "100")
	phones.gets("All calls: to +49301234")
	expectIn(t, fetchText(t, "GET", api+"changes/"+other), "subscriber")

	scp.ask(ss7.HLR, where(alice, everything), "")
	scp.ask(ss7.HLR, where("491711000009", gsmmap.RequestedInfo{MNP: true}), "")
	scp.ask(anytime.GMLC, where(alice, gsmmap.RequestedInfo{LocationInformation: true}), "")
	scp.ask(ss7.HLR, what(gsmmap.RequestedSubscriptionInfo{SS: &gsmmap.SSForBSCode{SSCode: gsmmap.CFU}, ODB: true, CSI: new(gsmmap.RequestOCSI), VLRPhases: true, MSISDNs: true}), "")
	scp.ask(ss7.HLR, what(gsmmap.RequestedSubscriptionInfo{SS: &gsmmap.SSForBSCode{SSCode: gsmmap.BAIC}, AdditionalCSI: new(gsmmap.RequestMTSMSCSI)}), "")
	for _, change := range []gsmmap.AnyTimeModificationArg{
		{Barring: &gsmmap.BarringModification{SSCode: gsmmap.BOIC, SSStatus: []byte{5}}},
		{ODB: &gsmmap.ODBModification{Data: &gsmmap.ODBData{General: gsmmap.AllICCallsBarred}}},
		{CSI: &gsmmap.CSIModification{CSI: gsmmap.RequestSSCSI, State: new(gsmmap.Deactivate)}},
		{CSI: &gsmmap.CSIModification{CSI: gsmmap.RequestMCSI, State: new(gsmmap.Deactivate)}},
	} {
		scp.ask(ss7.HLR, modifying(alice, change), "")
	}
	scp.ask(ss7.HLR, forwarding(alice, story.Carol), "callBarred")
	expectIn(t, fetchText(t, "GET", api+"sessions?service=anytime"), "modification", "location", "drop", "code", "atm-NotAllowed")
	s.signal(syscall.SIGTERM)
	s.says("draining", 1)
	s.stop() // the calls still ring

	expectShown(t, `atm-NotAllowed; ati-NotAllowed; atsi-NotAllowed; noteSubscriberDataModified; cfu; allInformationSent; cfnry; 49405678; noReplyConditionTime: 15;
		vlr-number; camelBusy; 3520990017614823; ownNumberNotPortedOut; 49262; ownNumberPortedOut; geographicalInformation; msc-Number;
		callForwardingData; odb-Info; o-CSI; csiActive; notForwarded; supportedVLR-CAMEL-Phases; offeredCamel4CSIsInVLR; msisdn-BS-List;
		callBarringData; mt-sms-CSI; csi-Active; callBarringInfoFor-CSE; boic; allIC-CallsBarred: True; ss-CSI; m-CSI; callBarred`,
		dissect(t, s.capture, "-Y", "tcap && m3ua.protocol_data_opc == 1")...)
	var records string
	for _, path := range s.recordFiles("anytime/*.jsonl") {
		records += string(check(os.ReadFile(path))(t))
	}
	expectIn(t, records, "49405678", "49897654", `"outcome":"changed"`, `"scf":"441234567"`)
	if kept := string(check(os.ReadFile(filepath.Join(s.dir, "switch.yaml")))(t)); kept != configuration {
		t.Errorf("the configuration has become %s", kept)
	}
}

func TestTheReferenceHLRKeepsChangesAndAnswersAnybodysInterrogation(t *testing.T) {
	t.Parallel()
	const alice = "491721000001"
	host, dir := ownHost(), t.TempDir()
	start := func(keys string) *process {
		p := startCamelswitch(t, dir, "hlr", "--listen", "tcp://"+host+":2906", "--admin", host+":8081", "-c", saveFile(t, dir, "hlr.yaml",
			`{node: {address: "491720000000", point_code: 3}, subscribers: [{msisdn: "491721000001", imsi: "001010000000001"}]`+keys+"}"))
		p.says("the HLR is listening", 1)
		return p
	}
	asks := func(title tel.Digits, arg gsmmap.Argument, want string) {
		t.Helper()
		scf := startAsker(t, title, 2, ss7.LinkConfig{Connect: host + ":2906", PointCode: 3})
		scf.ask(ss7.HLR, arg, want)
		scf.Stack.Close()
	}
	change := forwarding(alice, story.Carol)
	where := &gsmmap.AnyTimeInterrogationArg{SubscriberIdentity: change.SubscriberIdentity, RequestedInfo: gsmmap.RequestedInfo{SubscriberState: true}, GSMSCFAddress: change.GSMSCFAddress}

	hlr := start("")
	asks("441234567", where, "")
	asks(ss7test.SCPTitle, change, "atm-NotAllowed")
	hlr.stop()
	hlr = start(`, hlr: {allowed_scfs: "491710000099"}`)
	asks("441234567", where, "ati-NotAllowed")
	asks(ss7test.SCPTitle, change, "")
	hlr.kill()
	start(", hlr: {allowed_scfs: []}")
	asks(ss7test.SCPTitle, where, "ati-NotAllowed")
	expectIn(t, fetchText(t, "GET", "http://"+host+":8081/api/changes/"+alice), "49405678")
}
