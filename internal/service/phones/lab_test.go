package phones_test

import (
	"fmt"
	"net/netip"
	"regexp"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/camelswitch/camelswitch/internal/node"
	"github.com/camelswitch/camelswitch/internal/node/prompts"
	"github.com/camelswitch/camelswitch/internal/platform/inbox"
	"github.com/camelswitch/camelswitch/internal/service/sms"
	"github.com/camelswitch/camelswitch/internal/testkit/memnet"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/ss7"
)

// Alice and Bob may register. Carol is reached by a route, on a trunk of IMS phones.
const alice, bob, carol = "491711000001", "491711000002", "491721000003"

const sections = `
sip: {listen: "127.0.0.1:5060"}
trunks:
  - {name: phones, peer: 127.0.1.0/24, role: access}
  - {name: ims, peer: "127.0.2.3:5060", role: access, ims: true}
  - {name: pstn, peer: "127.0.3.1:5060"}
routes: [{prefix: "49172", trunk: ims}, {prefix: "", trunk: pstn}]
subscribers: [{msisdn: "491711000001"}, {msisdn: "491711000002"}, {msisdn: "491721000003"}]
ug_csi: [{service_code: "100", scf: "491710000099"}]
records: {dir: %[1]q}
state: {dir: %[1]q}
`

// lab is a whole switch on the fake clock, whose phones the test plays in plain text.
type lab struct {
	*testing.T
	node    *node.Node
	options node.Options
	dir     string
	udp     *memnet.Network
	scp     *ss7.Stack
	logs    *observer.ObservedLogs
}

// secret is in every text whose words must stay out of the log.
const secret = "s3cret"

// inLab runs a story, and then checks that nothing is left. Without a centre, the built-in one serves.
func inLab(t *testing.T, centre sms.Centre, tell func(*lab)) {
	synctest.Test(t, func(t *testing.T) {
		core, logs := observer.New(zap.DebugLevel)
		l, network, timers := &lab{T: t, dir: t.TempDir(), udp: &memnet.Network{}, logs: logs}, &ss7test.Network{}, inbox.Timers()
		l.scp = ss7test.Start(t, ss7.Config{
			GlobalTitle: ss7test.SCPTitle, PointCode: ss7test.SCPPointCode, NetworkIndicator: ss7.National, AnswerAny: true, Network: network,
			Links: []ss7.LinkConfig{{Name: "switch", Listen: ss7test.SCPAddress, PointCode: ss7test.SwitchPointCode}},
		})
		l.options = node.Options{Log: zap.New(core), Prompts: prompts.New(story.Clips), Network: network, ListenPacket: l.udp.ListenPacket, SMSCentre: centre}
		l.start()
		defer func() { l.must(l.node.Close()) }()
		tell(l)
		wait(5 * time.Minute)
		if left := l.node.SMS.Counts().Active + l.node.USSD.Counts().Active + inbox.Timers() - timers; left != 0 {
			t.Errorf("%d sessions and timers are left", left)
		}
		for _, e := range logs.All() {
			if line := fmt.Sprint(e.Message, e.ContextMap()); e.Level >= zap.ErrorLevel || strings.Contains(line, secret) {
				t.Errorf("the log has %s", line)
			}
		}
	})
}

func (l *lab) start() {
	var err error
	l.node, err = node.Start(story.Config(l, fmt.Sprintf(sections, l.dir)), l.options)
	l.must(err)
	ss7test.WaitActive(l, l.node.Stack)
	ss7test.WaitActive(l, l.scp)
}

func (l *lab) must(err error) {
	l.Helper()
	if err != nil {
		l.Fatal(err)
	}
}

func wait(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// message is SIP, which tests read with no help from the switch's code.
type message string

func (m message) header(name string) string {
	head, _, _ := strings.Cut(string(m), "\r\n\r\n")
	if found := regexp.MustCompile(`(?m)^` + name + `: ([^\r]*)`).FindStringSubmatch(head); found != nil {
		return found[1]
	}
	return ""
}

func (m message) body() string {
	_, body, _ := strings.Cut(string(m), "\r\n\r\n")
	return body
}

type phone struct {
	*lab
	conn   *memnet.Conn
	number string
	sent   int

	mu       sync.Mutex
	received []message
}

func (l *lab) phoneAt(number, host string) *phone {
	conn, err := l.udp.Listen(netip.MustParseAddrPort(host + ":5060"))
	l.must(err)
	l.Cleanup(func() { conn.Close() })
	p := &phone{lab: l, conn: conn, number: number}
	go func() {
		for b := make([]byte, 1<<16); ; {
			n, _, err := conn.ReadFromUDPAddrPort(b)
			if err != nil {
				return
			}
			p.mu.Lock()
			p.received = append(p.received, message(b[:n]))
			p.mu.Unlock()
		}
	}()
	return p
}

// phone returns Alice's or Bob's, which has not registered.
func (l *lab) phone(number string) *phone {
	return l.phoneAt(number, "127.0.1."+number[len(number)-1:])
}

func (l *lab) registered(number, features string) *phone {
	p := l.phone(number)
	p.register(features)
	p.gets("200")
	return p
}

func (p *phone) register(features string) {
	p.request("REGISTER", "+"+p.number, "", fmt.Sprintf("Contact: <sip:me@%v>%s", p.conn.LocalAddr(), features))
}

func (p *phone) send(m message) {
	_, err := p.conn.WriteToUDPAddrPort([]byte(m), netip.MustParseAddrPort("127.0.0.1:5060"))
	p.must(err)
	synctest.Wait()
}

func (p *phone) compose(start, body string, headers ...string) message {
	m := message(fmt.Sprintf("%s\r\n%s\r\nContent-Length: %d\r\n\r\n%s", start, strings.Join(headers, "\r\n"), len(body), body))
	p.send(m)
	return m
}

func (p *phone) via() string {
	p.sent++
	return fmt.Sprintf("Via: SIP/2.0/UDP %v;branch=z9hG4bK%d", p.conn.LocalAddr(), p.sent)
}

// request sends one outside any dialog.
func (p *phone) request(method, user, body string, headers ...string) message {
	via := p.via()
	return p.compose(fmt.Sprintf("%s sip:%s@switch SIP/2.0", method, user), body, append(headers, via,
		"From: <sip:+"+p.number+"@switch>;tag=mine", "To: <sip:"+user+"@switch>", fmt.Sprintf("Call-ID: %s-%d", p.number, p.sent), "CSeq: 1 "+method)...)
}

func (p *phone) text(user, text string) message {
	return p.request("MESSAGE", user, text, "Content-Type: text/plain")
}

// within sends a request in the dialog of the switch's 200 or INVITE.
func (p *phone) within(m message, method, body string, headers ...string) {
	from, to, via, cseq := m.header("From"), m.header("To"), p.via(), p.sent
	if strings.HasPrefix(string(m), "INVITE") {
		from, to = to+";tag=mine", from
	}
	if method == "ACK" {
		cseq = 1
	}
	p.compose(method+" sip:switch SIP/2.0", body, append(headers, via, "From: "+from, "To: "+to, "Call-ID: "+m.header("Call-ID"), fmt.Sprint("CSeq: ", cseq+min(cseq-1, 1), " ", method))...)
}

func (p *phone) reply(m message, status int) {
	to := m.header("To")
	if !strings.Contains(to, "tag=") {
		to += ";tag=mine"
	}
	p.compose(fmt.Sprint("SIP/2.0 ", status, " Whatever"), "", "Via: "+m.header("Via"), "From: "+m.header("From"), "To: "+to,
		"Call-ID: "+m.header("Call-ID"), "CSeq: "+m.header("CSeq"))
}

func (p *phone) take() []message {
	synctest.Wait()
	p.mu.Lock()
	defer p.mu.Unlock()
	all := p.received
	p.received = nil
	return all
}

// getsAll checks the methods or statuses of all that has come.
func (p *phone) getsAll(want string) []message {
	p.Helper()
	all := p.take()
	var got []string
	for _, m := range all {
		got = append(got, strings.Fields(strings.TrimPrefix(string(m), "SIP/2.0"))[0])
	}
	if strings.Join(got, " ") != want {
		p.Fatalf("%s got %q, want %q:\n%s", p.number, got, want, all)
	}
	return all
}

// gets is getsAll that also looks for pieces in the last message, and returns that.
func (p *phone) gets(want string, pieces ...string) (last message) {
	p.Helper()
	if all := p.getsAll(want); all != nil {
		last = all[len(all)-1]
	}
	for _, piece := range pieces {
		if !strings.Contains(string(last), piece) {
			p.Errorf("%q is not in:\n%s", piece, last)
		}
	}
	return last
}

// reads checks that the last message is a plain text, and accepts it.
func (p *phone) reads(want, from, text string) {
	p.Helper()
	m := p.gets(want, "From: <sip:"+from+"@", "Content-Type: text/plain;charset=UTF-8\r\n")
	if m.body() != text {
		p.Errorf("%s reads %q, want %q", p.number, m.body(), text)
	}
	p.reply(m, 200)
}
