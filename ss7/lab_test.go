package ss7_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/wire/m3ua"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ss7"
)

var (
	capV2      = []byte{4, 0, 0, 1, 0, 50, 1}
	capV4      = []byte{4, 0, 0, 1, 23, 3, 4}
	scp        = ss7.Address{GlobalTitle: ss7test.SCPTitle, SSN: ss7.CAP}
	peerID     = tcap.TransactionIDOf([]byte{0x04, 0x7b})
	accepted   = tcap.Dialogue{Response: &tcap.AARE{ApplicationContext: capV2}}
	serviceKey = []byte{0x30, 3, 0x80, 1, 100}
)

const (
	initialDP    = 0
	connect      = 20
	continueCall = 31
	activityTest = 55
	timeout      = 10 * time.Second
)

// bubble runs a named case on the fake clock.
func bubble(t *testing.T, name string, f func(*testing.T)) {
	t.Helper()
	t.Run(name, func(t *testing.T) { synctest.Test(t, f) })
}

func equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// warnings is what a stack has logged above the level of information.
type warnings struct {
	t    *testing.T
	logs *observer.ObservedLogs
}

func watch(t *testing.T, c *ss7.Config) warnings {
	core, logs := observer.New(zap.WarnLevel)
	c.Log = zap.New(core)
	return warnings{t, logs}
}

// oneLine checks that exactly one line is new, and that it has all these parts.
func (w warnings) oneLine(parts ...string) {
	w.t.Helper()
	synctest.Wait()
	lines := w.logs.TakeAll()
	if len(lines) != 1 {
		w.t.Fatalf("logged %v, want one line", lines)
	}
	line := fmt.Sprint(lines[0].Message, lines[0].ContextMap())
	for _, part := range parts {
		if !strings.Contains(line, part) {
			w.t.Fatalf("logged %q, want %q in it", line, part)
		}
	}
}

// lab is a stack with a scripted peer.
type lab struct {
	*ss7test.Peer
	warnings
	stack *ss7.Stack
}

func newLab(t *testing.T, c ss7.Config) *lab {
	l := &lab{warnings: watch(t, &c)}
	l.stack, l.Peer = ss7test.Scripted(t, c)
	return l
}

// user is a dialogue with the indications that it has had.
type user struct {
	*ss7.Dialogue
	t   *testing.T
	got chan ss7.Indication
	// id is the dialogue's transaction id, once the peer has seen it.
	id tcap.TransactionID
}

func newUser(t *testing.T) *user { return &user{t: t, got: make(chan ss7.Indication, 64)} }

func (u *user) handle(in ss7.Indication) { u.got <- in }

func open(t *testing.T, s *ss7.Stack, remote ss7.Address) *user {
	u := newUser(t)
	u.Dialogue = s.Open(ss7.DialogueConfig{Local: ss7.CAP, Remote: remote, Context: capV2}, u.handle)
	return u
}

// listen returns the users of the dialogues that peers begin.
func listen(t *testing.T, s *ss7.Stack) <-chan *user {
	users := make(chan *user, 64)
	s.Listen(ss7.CAP, func(d *ss7.Dialogue) ss7.Handler {
		u := newUser(t)
		u.Dialogue = d
		users <- u
		return u.handle
	})
	return users
}

func take[T any](t *testing.T, c <-chan T) T {
	t.Helper()
	if synctest.Wait(); len(c) == 0 {
		t.Fatal("nothing has come")
	}
	return <-c
}

func (u *user) invoke(op ss7.Opcode, class ss7.Class, parameter []byte) ss7.InvokeID {
	u.t.Helper()
	id, err := u.Invoke(ss7.Invoke{Opcode: op, Class: class, Timeout: timeout, Parameter: parameter})
	must(u.t, err)
	return id
}

func (u *user) send() *user {
	u.t.Helper()
	must(u.t, u.Send())
	return u
}

func (u *user) expect(kind ss7.Kind) ss7.Indication {
	u.t.Helper()
	in := take(u.t, u.got)
	if in.Kind != kind {
		u.t.Fatalf("got %+v, want %v", in, kind)
	}
	return in
}

func (u *user) expectNothing() {
	u.t.Helper()
	if synctest.Wait(); len(u.got) > 0 {
		u.t.Fatalf("got %+v, want nothing", <-u.got)
	}
}

// begin returns a dialogue whose InitialDP has had no answer.
func (l *lab) begin() *user {
	l.t.Helper()
	u := open(l.t, l.stack, scp)
	u.invoke(initialDP, ss7.Class2, serviceKey)
	u.send().id = l.ExpectTCAP(tcap.Begin).OTID
	return u
}

func (l *lab) establish() *user {
	l.t.Helper()
	u := l.begin()
	l.SendTCAP(tcap.Message{Type: tcap.Continue, OTID: peerID, DTID: u.id, Dialogue: accepted})
	u.expect(ss7.Continue)
	return u
}

// tell sends components in a Continue, and returns them as the user gets them.
func (l *lab) tell(u *user, components ...tcap.Component) []ss7.Component {
	l.t.Helper()
	l.SendTCAP(tcap.Message{Type: tcap.Continue, OTID: peerID, DTID: u.id, Components: components})
	return u.expect(ss7.Continue).Components
}

// ask sends an invoke in a Continue.
func (l *lab) ask(u *user, op ss7.Opcode, class ss7.Class) ss7.InvokeID {
	l.t.Helper()
	id := u.invoke(op, class, nil)
	u.send()
	l.ExpectTCAP(tcap.Continue)
	return id
}

// works checks that an established dialogue carries an operation and its result.
func (l *lab) works(u *user) {
	l.t.Helper()
	id := l.ask(u, activityTest, ss7.Class3)
	equal(l.t, "result", l.tell(u, tcap.Component{Type: tcap.ReturnResultLast, InvokeID: int8(id)}),
		[]ss7.Component{{Kind: ss7.ResultLast, InvokeID: id, Opcode: activityTest}})
}

func invoke(id int8, op int32) tcap.Component {
	return tcap.Component{Type: tcap.Invoke, InvokeID: id, Code: tcap.Code{Local: op}}
}

func about(t m3ua.Type, pc ss7.PointCode, mask uint8) m3ua.Message {
	return m3ua.Message{Type: t, Affected: []m3ua.PointCodeRange{{Mask: mask, PointCode: uint32(pc)}}}
}

// octets returns an OCTET STRING of n octets in all, with a length of the long form.
func octets(n int) []byte {
	b := []byte{0x04, 0x82, byte((n - 4) >> 8), byte(n - 4)}
	for i := range n - 4 {
		b = append(b, byte(i%251))
	}
	return b
}

// server is a stack that listens.
type server struct {
	warnings
	stack   *ss7.Stack
	network *ss7test.Network
}

func newServer(t *testing.T, answerAny bool) *server {
	c := ss7.Config{
		GlobalTitle: ss7test.SwitchTitle, PointCode: ss7test.SwitchPointCode, AnswerAny: answerAny,
		Links: []ss7.LinkConfig{{Name: "in", Listen: ss7test.SCPAddress, PointCode: ss7test.SCPPointCode, RoutingContext: new(uint32(7))}},
	}
	s := &server{warnings: watch(t, &c), network: new(ss7test.Network)}
	c.Network = s.network
	s.stack = ss7test.Start(t, c)
	return s
}

// dial returns an ASP that has been brought to a state.
func (s *server) dial(state ss7.LinkState) *ss7test.Peer {
	conn, err := s.network.Dial(s.t.Context(), ss7test.SCPAddress)
	must(s.t, err)
	p := ss7test.NewPeer(s.t, conn)
	for _, step := range [][2]m3ua.Type{{m3ua.ASPUP, m3ua.ASPUPAck}, {m3ua.ASPAC, m3ua.ASPACAck}}[:state] {
		p.Send(m3ua.Message{Type: step[0]})
		if p.Expect(step[1]); p.Pending() > 0 {
			p.Expect(m3ua.NTFY)
		}
	}
	return p
}

// twoLinks starts a stack with links to the point codes 2 and 3, and returns
// their far ends, which have acknowledged nothing.
func twoLinks(t *testing.T, routes ...ss7.Route) (*ss7.Stack, [2]*ss7test.Peer) {
	n := new(ss7test.Network)
	a, err := n.Listen("127.0.0.2:2905")
	must(t, err)
	defer a.Close()
	b, err := n.Listen("127.0.0.3:2905")
	must(t, err)
	defer b.Close()
	s := ss7test.Start(t, ss7.Config{GlobalTitle: ss7test.SwitchTitle, PointCode: 1, Network: n, Routes: routes, Links: []ss7.LinkConfig{
		{Name: "a", Connect: "127.0.0.2:2905", PointCode: 2},
		{Name: "b", Connect: "127.0.0.3:2905", PointCode: 3},
	}})
	peers := [2]*ss7test.Peer{ss7test.Accept(t, a), ss7test.Accept(t, b)}
	peers[1].OPC = 3
	return s, peers
}
