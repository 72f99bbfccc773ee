//go:build interop

package interop

import (
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"strings"
	"testing"
)

const (
	texterAlice, texterBob = "+491711000001", "+491711000002"

	// phonesLab has two subscribers whose texts are charged. It takes the host, and the trunks and routes.
	phonesLab = `
node: {address: "491710000001", point_code: 1, country_code: "49"}
links: [{name: scp, connect: "%[1]s:2905", point_code: 2}]
sip: {listen: "%[1]s:5060"}
media: {address: %[1]s}
admin: {listen: "%[1]s:8080"}
profiles:
  prepaid:
    o_csi: {scf: "491710000099", service_key: 100}
    mo_sms_csi: {scf: "491710000099", service_key: 200}
subscribers:
  - {msisdn: "491711000001", imsi: "001010000000001", profile: prepaid %[3]s}
  - {msisdn: "491711000002", imsi: "001010000000002", profile: prepaid %[3]s}
ug_csi: [{service_code: "100", scf: "491710000099"}, {service_code: "101", scf: "491710000099"}]
%[2]s`
)

// startPhonesLab runs an SCP at which a text costs 0.10, with a voucher for five.
func startPhonesLab(t *testing.T, host, trunks, subscriberKeys string, scpFlags ...string) *runningSwitch {
	t.Helper()
	startSCP(t, "tcp://"+host+":2905", append(scpFlags, "--service", "prepaid", "--text-price", "0.10", "--voucher", "4711=0.50")...)
	s := startSwitch(t, fmt.Sprintf(phonesLab, host, strings.ReplaceAll(trunks, "HOST", host), subscriberKeys))
	s.says(linkActive, 1)
	return s
}

// texter is baresip with a user at its keyboard. Its first contact is the other subscriber, and its second USSD.
type texter struct {
	*process
	keyboard io.Writer
}

func startTexter(t *testing.T, host, port, own, other string) *texter {
	t.Helper()
	dir := t.TempDir()
	saveFile(t, dir, "accounts", fmt.Sprintf("<sip:%s@%s:5060>;auth_pass=open-sesame;regint=600\n", own, host))
	saveFile(t, dir, "contacts", fmt.Sprintf("<sip:%s@%s>\n<sip:ussd@%[2]s>\n", other, host))
	saveFile(t, dir, "config", fmt.Sprintf(`net_interface %[1]s
sip_listen %[1]s:%[2]s
module_path /usr/lib/baresip/modules
module g711.so
module stdio.so
module_tmp account.so
module_app contact.so
module_app menu.so
`, host, port))
	p := &process{t: t, cmd: exec.Command("stdbuf", "-o0", "baresip", "-4", "-s", "-f", dir)}
	p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr = dir, p, p
	keyboard, err := p.cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	p.start()
	p.says("[1 binding]", 1)
	return &texter{p, keyboard}
}

func (p *texter) types(command string) {
	p.t.Helper()
	if _, err := fmt.Fprintln(p.keyboard, command); err != nil {
		p.t.Fatal(err)
	}
}

// shows waits until the phone has shown a text to its user.
func (p *texter) shows(from, host, text string) {
	p.t.Helper()
	p.says(fmt.Sprintf("sip:%s@%s: \"%s\"", from, host, text), 1)
}

func TestBaresipsTextUntilTheCreditIsGoneAndTopUp(t *testing.T) {
	t.Parallel()
	host := ownHost()
	s := startPhonesLab(t, host, "trunks: [{name: phones, peer: HOST, role: access}]", ", password: open-sesame", "--balance", "0.30")
	alice, bob := startTexter(t, host, "5070", texterAlice, texterBob), startTexter(t, host, "5080", texterBob, texterAlice)

	alice.types("/message Grüße 😀")
	bob.shows(texterAlice, host, "Grüße 😀")
	bob.types("/message Hello, Alice")
	alice.shows(texterBob, host, "Hello, Alice")
	twoParts := strings.Repeat("Long, for 10€. ", 12) + "End"
	alice.types("/message " + twoParts)
	bob.shows(texterAlice, host, twoParts)
	alice.types("/message Unpaid")
	alice.says("SIP/2.0 403 Forbidden", 1)
	alice.says("RP cause 21 (short message transfer rejected)", 1)

	alice.types("/dial *100#")
	alice.shows("ussd", host, "Your balance is 0.00.")
	alice.says("session closed: 480", 1)
	alice.types("/contact_next")
	alice.types("/message *101#")
	alice.shows("ussd", host, "1 Balance\n2 Top up")
	alice.types("/message 2")
	alice.shows("ussd", host, "Enter your voucher's code.")
	alice.types("/message 4711")
	alice.shows("ussd", host, "Topped up. Your balance is 0.50.")
	alice.types("/contact_prev")
	alice.types("/message Paid again")
	bob.shows(texterAlice, host, "Paid again")
	alice.types("/dial *100#")
	alice.shows("ussd", host, "Your balance is 0.40.")

	// The first two sessions are the sending and the delivery of her first text.
	for _, path := range []string{"1", "1/trace.pcap", "2", "2/trace.pcap"} {
		response := check(http.Get("http://" + host + ":8080/api/sessions/" + path))(t)
		page := string(check(io.ReadAll(response.Body))(t))
		response.Body.Close()
		if strings.Contains(page, "Grüße") || !strings.Contains(page, "(hidden)") {
			t.Errorf("%s has the text, or no MESSAGE:\n%s", path, page)
		}
	}
	s.stop()
	if strings.Contains(bob.said(), "Unpaid") || strings.Contains(s.said(), "Paid again") {
		t.Error("the unpaid text was delivered, or the log has a text")
	}
}

// sippRelays sends an RP message, whose octets are in hexadecimal, and waits for its 202.
func sippRelays(from, headers, octets string) string {
	var escaped strings.Builder
	for digits := strings.ReplaceAll(octets, " ", ""); digits != ""; digits = digits[2:] {
		escaped.WriteString(`\x` + digits[:2])
	}
	return fmt.Sprintf(`<send retrans="500"><![CDATA[
MESSAGE sip:+491710000001@%[1]s SIP/2.0
Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
From: <sip:%[2]s@[local_ip]>;tag=[pid]
To: <sip:+491710000001@%[1]s>
Call-ID: [call_id]
CSeq: 1 MESSAGE
Max-Forwards: 70
%[3]sContent-Type: application/vnd.3gpp.sms
Content-Length: [len]

%[4]s]]></send><recv response="202"/>`, "[local_ip]:5060", from, headers, &escaped)
}

func sippUSSDData(elements string) string {
	return `<?xml version="1.0" encoding="UTF-8"?><ussd-data><language>en</language>` + elements + "</ussd-data>"
}

const sippUSSDInfo = `Info-Package: g.3gpp.ussd
Content-Type: application/vnd.3gpp.ussd+xml
Content-Disposition: Info-Package
Content-Length: [len]

`

// sippTakes accepts a request.
func sippTakes(method string) string {
	return `<recv request="` + method + `"/>` + sippReply("", "200 OK", "", sippEmpty)
}

func TestSIPpsAsIMSPhones(t *testing.T) {
	t.Parallel()
	host := ownHost()
	s := startPhonesLab(t, host, `
trunks:
  - {name: sending, peer: "HOST:5071", role: access}
  - {name: pstn, peer: "HOST:5072"}
  - {name: receiving, peer: "HOST:5073", role: access, ims: true}
routes: [{prefix: "49171", trunk: receiving}, {prefix: "", trunk: pstn}]`, "", "--balance", "0.20", "--notify")

	alice := func(number, steps string) {
		sippPhone{at: host + ":5071", via: host + ":5060", number: number, steps: steps}.start(t).succeeds()
	}

	// The octets are worked out from TS 24.011 7.3.1.2 and TS 23.040 9.2.2.2. The third text finds no credit.
	const centre, toBob = "00 07 91 947101000010", "01 00 0c 91 947111000020 00"
	for i, data := range []string{"12" + toBob + "00 05 e8329bfd06", "13" + toBob + "08 06 0436d83dde00", "12" + toBob + "00 05 e8329bfd06"} {
		reference := fmt.Sprintf("%02x", i+1)
		alice("", sippRelays(texterAlice, "", "00"+reference+centre+data))
		// To SIPp each of these is a call of its own, which it takes when the switch repeats it.
		listeners := []*runningSIPp{sippPhone{at: host + ":5071", steps: sippTakes("MESSAGE")}.start(t)}
		if i < 2 {
			acknowledges := sippTakes("MESSAGE") + sippRelays(texterBob, "In-Reply-To: [call_id]\n", "02"+reference+"41 02 0000")
			listeners = append(listeners, sippPhone{at: host + ":5073", steps: acknowledges}.start(t))
		}
		for _, l := range listeners {
			l.succeeds()
		}
	}

	const dialString = "*101%23;phone-context=home"
	noMedia := strings.Replace(sippSDP, "[ear]", "0", 1)
	_, sdp, _ := strings.Cut(noMedia, "\n\n")
	alice(dialString, sippRequest(`retrans="500"`, "INVITE", sippTarget+";user=dialstring", sippFirstBranch, 1,
		"Recv-Info: g.3gpp.ussd\nContent-Type: multipart/mixed;boundary=b\nContent-Length: [len]\n\n--b\nContent-Type: application/sdp\n\n"+sdp+
			"\n--b\nContent-Type: application/vnd.3gpp.ussd+xml\nContent-Disposition: render;handling=optional\n\n"+sippUSSDData("<ussd-string>*101#</ussd-string>")+"\n--b--\n")+
		`<recv response="100" optional="true"/>`+sippConnects+
		sippTakes("INFO")+sippAsks("INFO", 2, sippUSSDInfo+sippUSSDData("<ussd-string>2</ussd-string>"))+
		sippTakes("INFO")+sippAsks("INFO", 3, sippUSSDInfo+sippUSSDData("<ussd-string>4711</ussd-string>"))+sippIsHungUp)

	// She spends it on a call, and the network tells her so.
	notified := sippPhone{at: host + ":5073", steps: `<recv request="INVITE"><action><ereg regexp=".*" search_in="hdr" header="From:" assign_to="network"/></action></recv>` +
		sippReply(`retrans="500"`, "200 OK", ";tag=mine", noMedia) + `<recv request="ACK"/>` + sippSend(`retrans="500"`, `INFO sip:[local_ip]:5060 SIP/2.0
Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
From: <sip:[caller]@[local_ip]>;tag=mine
To:[$network]
Call-ID: [call_id]
CSeq: 1 INFO
`+sippUSSDInfo+sippUSSDData("<anyExt><UnstructuredSS-Notify/></anyExt>")) + `<recv response="200"/>` + sippIsHungUp}.start(t)
	sippPhone{at: host + ":5072", steps: sippAnswers(0) + sippIsHungUp}.start(t)
	alice("", sippInvites+sippConnects+sippIsHungUp)
	notified.succeeds()
	s.stop()

	sent := func(filter string) []*dissection {
		return binarySIP(t, s.capture, "udp.srcport == 5060 && sip.resend == 0 && "+filter)
	}
	expectFields(t, sent("udp.dstport == 5071 && gsm_a.rp"),
		"gsm_a.rp.msg_type=0x03,0x03,0x05", "gsm_a.rp.rp_message_reference=0x01,0x02,0x03", "gsm_a.rp.cause=21")
	expectFields(t, sent("udp.dstport == 5073 && gsm_a.rp"), "gsm_a.rp.msg_type=0x01,0x01",
		"gsm_a.dtap.cld_party_bcd_num=491710000001,491710000001", "gsm_sms.tp-oa=491711000001,491711000001", "gsm_sms.sms_text=hello,ж😀")
	expectFields(t, sent("xml"), "sip.Method=INFO,INFO,BYE,INVITE", "sip.Info-Package=g.3gpp.ussd,g.3gpp.ussd", "sdp.media.port=0",
		"xml.cdata=en,1 Balance&#xA;2 Top up,en,Enter your voucher&#39;s code.,en,Topped up. Your balance is 0.50.,en,Your call cost 0.50. Your balance is 0.00.")
}
