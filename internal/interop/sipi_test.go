//go:build interop

package interop

import (
	"bytes"
	"encoding/hex"
	"net"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/testkit"
)

// sipiGateway stands where lab.yaml has the PSTN, and has a PSTN of its own at port 5073.
const sipiGateway = `
node: {address: "491710000003", country_code: "49"}
sip: {listen: 127.0.0.1:5072}
media: {ports: 30000-30999}
trunks:
  - {name: mobile, type: sip-i, peer: 127.0.0.1:5060}
  - {name: pstn, peer: 127.0.0.1:5073}
routes: [{trunk: pstn}]
`

func startSIPIPair(t *testing.T, host string, scpFlags ...string) (mobile, gateway *runningSwitch) {
	t.Helper()
	startSCP(t, "tcp://"+host+":2905", scpFlags...)
	gateway = startSwitch(t, strings.ReplaceAll(sipiGateway, "127.0.0.1", host))
	mobile = startSwitch(t, example(t, "lab.yaml", host, "name: pstn\n    type: sip", "name: pstn\n    type: sip-i"))
	mobile.says(linkActive, 1)
	return mobile, gateway
}

// sipiMessages returns the SIP messages of a capture that have ISUP in them.
func sipiMessages(t *testing.T, capture string) []*dissection {
	t.Helper()
	return binarySIP(t, capture, "sip.resend == 0 && isup.message_type")
}

// binarySIP returns the SIP messages that pass a filter, whose bodies may be binary. tshark must not warn of them.
func binarySIP(t *testing.T, capture, filter string) []*dissection {
	t.Helper()
	messages := dissect(t, capture, "-Y", filter)
	for _, warning := range (&dissection{Children: messages}).warnings() {
		// tshark says this of any body with a zero octet.
		if !strings.Contains(warning, "Trailing stray characters") {
			t.Errorf("tshark warns: %s", warning)
		}
	}
	return messages
}

func TestPrepaidCallCrossesSIPIBetweenTwoSwitches(t *testing.T) {
	t.Parallel()
	host := ownHost()
	mobile, gateway := startSIPIPair(t, host, "--balance", "5s", "--warning", "4s")
	callee := sippPhone{at: host + ":5073", voice: 440, steps: sippAnswers(time.Second) + sippHum + sippIsHungUp}.start(t)
	caller := sippPhone{at: host + ":5071", via: host + ":5060", voice: 600, steps: sippInvites + sippConnects + sippHum + sippIsHungUp}.start(t)
	caller.succeeds()
	callee.succeeds()
	mobile.stop()
	gateway.stop()

	_, answered := caller.message("SIP/2.0 200")
	expectWarningTones(t, caller.tones(900, answered))
	if callee.tones(900, answered) != nil {
		t.Error("the called party heard the warning")
	}
	if caller.tones(440, answered) == nil || callee.tones(600, answered) == nil {
		t.Error("the parties did not hear each other")
	}
	callee.saw("INVITE", "Content-Type: application/sdp")
	callee.saw("BYE", "Reason: Q.850;cause=31", "Content-Length: 0")

	messages := sipiMessages(t, mobile.capture)
	expectFields(t, messages, "isup.message_type=1,6,9,12,16", "sip.CSeq.method=INVITE,INVITE,INVITE,BYE,BYE", "sip.Status-Code=180,200,200",
		"isup.called_partys_status_indicator=0x0001", "isup.cause_indicator=31")
	expectFields(t, messages[:1], "mime_multipart.type=multipart/mixed", "sdp.media.media=audio",
		"isup.called=49301234", "isup.called_party_nature_of_address_indicator=4", "isup.calling=491711000001",
		"isup.calling_partys_category=0x0a", "isup.location_number=491710000001", "isup.transmission_medium_requirement=0")
}

func TestTheCalledSidesCauseComesBackAcrossSIPI(t *testing.T) {
	t.Parallel()
	host := ownHost()
	mobile, _ := startSIPIPair(t, host)
	refuses := `<recv request="INVITE"/>` + sippReply(`retrans="500"`, "404 Not Found", ";tag=1", "Reason: Q.850;cause=3\n"+sippEmpty) + `<recv request="ACK"/>`
	sippPhone{at: host + ":5073", steps: refuses}.start(t)
	caller := sippPhone{at: host + ":5071", via: host + ":5060", steps: sippInvites + sippIsRefused(404)}.start(t)
	caller.succeeds()
	caller.saw("SIP/2.0 404", "Reason: Q.850;cause=3")
	mobile.stop()
	expectFields(t, sipiMessages(t, mobile.capture), "isup.message_type=1,12", "sip.Status-Code=404", "isup.cause_indicator=3")
}

// capturedBytes returns a field of each packet in a third party's capture that passes a filter.
func capturedBytes(t *testing.T, capture, filter, field string) (all [][]byte) {
	t.Helper()
	out := runTshark(t, testkit.Shared(t, "captures/"+capture), "-Y", filter, "-T", "fields", "-e", field)
	for text := range strings.FieldsSeq(out) {
		raw, err := hex.DecodeString(text)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, raw)
	}
	return all
}

// The switch reads only ITU ISUP, and this carrier requires that its ANSI part be understood (RFC 3261 20.11).
func TestANSIISUPIsRefusedUnlessItIsOptional(t *testing.T) {
	t.Parallel()
	invite := capturedBytes(t, "sip-i.pcap", `sip.Method == "INVITE"`, "udp.payload")[0]
	if !rerunUnder(t, ownNetwork...) {
		return
	}
	// The carrier's addresses become one of this network's, of the same length.
	const host = "127.221.155.72"
	invite = regexp.MustCompile(`216\.221\.155\.7\d`).ReplaceAll(invite, []byte(host))
	startSwitch(t, strings.Replace(sipiGateway, "peer: 127.0.0.1:5060", "peer: "+host+":5060", 1))
	callee := sippPhone{at: "127.0.0.1:5073", steps: sippAnswers(0)}.start(t)
	carrier, err := net.DialUDP("udp", &net.UDPAddr{IP: net.ParseIP(host), Port: 5060}, &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 5072})
	if err != nil {
		t.Fatal(err)
	}
	defer carrier.Close()
	gets := func(request []byte, status string) string {
		_, err := carrier.Write(request)
		if err == nil {
			err = carrier.SetReadDeadline(time.Now().Add(20 * time.Second))
		}
		for b, n := make([]byte, 4096), 0; err == nil; {
			if n, err = carrier.Read(b); bytes.HasPrefix(b[:n], []byte("SIP/2.0 "+status)) {
				return string(b[:n])
			}
		}
		t.Fatalf("no %s: %v", status, err)
		return ""
	}
	if refusal := gets(invite, "415"); !strings.Contains(refusal, "\r\nAccept: application/sdp") {
		t.Errorf("the refusal does not say what is accepted:\n%s", refusal)
	}
	again := strings.NewReplacer("signal; handling=required", "signal; handling=optional", "CSeq: 996909", "CSeq: 996910", "z9hG4bK08", "z9hG4bK09")
	if answer := gets([]byte(again.Replace(string(invite))), "200"); !strings.Contains(answer, " RTP/AVP 0 101\r\n") {
		t.Errorf("the answer is not mu-law:\n%s", answer)
	}
	callee.succeeds()
	callee.saw("INVITE sip:+18445618378;cic=+1-0913", "P-Asserted-Identity: <sip:+13107401983@127.0.0.1;user=phone>")
}

func TestSIPpCallsOverTCP(t *testing.T) {
	t.Parallel()
	host := ownHost()
	startSCP(t, "tcp://"+host+":2905")
	s := startSwitch(t, example(t, "lab.yaml", host, "type: sip", "type: sip\n    transport: tcp"))
	s.says(linkActive, 1)
	tcp := []string{"-t", "t1"}
	callee := sippPhone{at: host + ":5072", flags: tcp, voice: 440, steps: sippAnswers(0) + sippHum + sippIsHungUp}.start(t)
	caller := sippPhone{at: host + ":5071", via: host + ":5060", flags: tcp, steps: sippInvites + sippConnects + sippPause(time.Second) + sippHangsUp}.start(t)
	caller.succeeds()
	callee.succeeds()
	if invite, _ := callee.message("INVITE"); !strings.Contains(invite, "Via: SIP/2.0/TCP ") || caller.tones(440, time.Now()) == nil {
		t.Errorf("want audio after an INVITE over TCP:\n%s", invite)
	}
}

func TestOpenSSLSpeaksSIPOverTLSInBothDirections(t *testing.T) {
	t.Parallel()
	host, dir := ownHost(), t.TempDir()
	openssl := func(command string) *process {
		return startProcess(t, dir, "sh", "-c", strings.ReplaceAll(command, "HOST", host))
	}
	openssl("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem -subj /CN=lab -addext subjectAltName=IP:HOST").succeeds()
	server := openssl("sleep 100 | openssl s_server -accept HOST:5072 -key key.pem -cert cert.pem")
	eventually(t, "OpenSSL to listen", func() bool { return listens(server.cmd.Process.Pid, host+":5072") })
	startSwitch(t, strings.NewReplacer("HOST", host, "DIR", dir).Replace(`
sip:
  listen: HOST:5060
  tls: {listen: HOST:5061, certificate: DIR/cert.pem, key: DIR/key.pem}
trunks: [{name: peer, peer: HOST:5072, transport: tls, ca: DIR/cert.pem, keepalive: 1s}]
`))
	server.says("Via: SIP/2.0/TLS "+host+":5061", 1)

	saveFile(t, dir, "options", strings.NewReplacer("HOST", host, "\n", "\r\n").Replace(`OPTIONS sip:HOST:5061 SIP/2.0
Via: SIP/2.0/TLS HOST:5072;branch=z9hG4bK1
From: <sip:peer@HOST>;tag=1
To: <sip:HOST>
Call-ID: 1
CSeq: 1 OPTIONS
Max-Forwards: 70
Content-Length: 0

`))
	openssl("openssl s_client -quiet -bind HOST:0 -connect HOST:5061 -CAfile cert.pem -verify_ip HOST -verify_return_error <options").says("SIP/2.0 200 OK", 1)
}
