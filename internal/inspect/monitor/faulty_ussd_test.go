package monitor_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/service/ussd"
	. "github.com/camelswitch/camelswitch/internal/testkit/story" //nolint:revive // stories read as prose
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

var withUSSD = With(`u_csi: {service_code: 100, scf: "491710000099"}`)

// handset is Alice's phone, which does only what a test has it do.
type handset struct{ session *ussd.Session }

func (*handset) Ask(string)      {}
func (*handset) Notify(string)   {}
func (*handset) End(ussd.Ending) {}

func (h *handset) Reach(_ tel.Digits, s *ussd.Session) (ussd.Phone, bool) {
	h.session = s
	return h, true
}

// menu is a gsmSCF's end of a USSD dialogue with Alice.
type menu struct {
	*ss7.Dialogue
	s     *Story
	phone handset
	// request is the invoke id of her ProcessUnstructuredSS-Request.
	request ss7.InvokeID
}

// dialsCode has Alice dial *100#.
func dialsCode(s *Story) *menu {
	m := &menu{s: s}
	m.listen()
	m.phone.session = must(s.Node.USSD.Begin(ussd.Request{MSISDN: aliceOnly, Text: "*100#"}, &m.phone))
	synctest.Wait()
	return m
}

// pushes opens a dialogue from a subsystem of the SCP's.
func pushes(s *Story, from ss7.SSN, references gsmmap.References) *menu {
	m := &menu{s: s}
	s.Node.USSD.SetPhones(&m.phone)
	m.Dialogue = s.SCP.Open(ss7.DialogueConfig{
		Local: from, Remote: ss7.Address{GlobalTitle: "491710000001", SSN: ss7.HLR},
		Context: gsmmap.NetworkUnstructuredSS.Name(), UserInformation: must(references.UserInformation()),
	}, nil)
	return m
}

func words(text string) *gsmmap.USSDRes {
	dcs, octets, _ := alphabet.EncodeUSSD(text)
	return &gsmmap.USSDRes{DCS: dcs, String: octets}
}

// invokes queues an operation. A result has the form of the plainest argument.
func (m *menu) invokes(op gsmmap.Opcode, v gsmmap.Value) *menu {
	_, _ = m.Invoke(ss7.Invoke{Opcode: ss7.Opcode(op), Class: ss7.Class1, Timeout: time.Hour, Parameter: must(gsmmap.Encode(v))})
	return m
}

func (m *menu) concludes(v gsmmap.Value) *menu {
	m.Result(m.request, ss7.Opcode(gsmmap.OpProcessUnstructuredSSRequest), must(gsmmap.Encode(v)))
	return m
}

func (m *menu) fails(code gsmmap.ErrorCode) *menu {
	m.Error(m.request, ss7.ErrorCode(code), nil)
	return m
}

func (m *menu) sends() *menu {
	_ = m.Send()
	synctest.Wait()
	return m
}

func (m *menu) ends() {
	_ = m.End()
	synctest.Wait()
}

func (m *menu) waits(d time.Duration) *menu {
	m.s.Wait(d)
	return m
}

func inMenu(name string, tell func(*menu)) script {
	return script{name: name, config: withUSSD, tell: func(s *Story) { tell(dialsCode(s)) }}
}

const asks, notifies = gsmmap.OpUnstructuredSSRequest, gsmmap.OpUnstructuredSSNotify

var bye = words("Bye")

var faultyUSSD = []script{
	{name: "ussd.subscriber-unnamed", config: withUSSD, tell: func(s *Story) {
		pushes(s, mapdialogue.GsmSCF, gsmmap.References{}).invokes(notifies, bye).sends()
	}},
	inMenu("ussd.stray-result to another invoke", func(m *menu) {
		m.request++
		m.concludes(bye).ends()
	}),
	inMenu("ussd.stray-result of another operation", func(m *menu) {
		m.Result(m.request, ss7.Opcode(asks), must(gsmmap.Encode(bye)))
		m.ends()
	}),
	inMenu("ussd.stray-result twice", func(m *menu) { m.concludes(bye).concludes(bye).ends() }),
	inMenu("ussd.half-character", func(m *menu) { m.concludes(&gsmmap.USSDRes{DCS: 0x48, String: []byte{4, 0x11, 4}}).ends() }),
	// "1234567", and seven bits of zero.
	inMenu("ussd.padding", func(m *menu) {
		m.concludes(&gsmmap.USSDRes{DCS: 0x0f, String: []byte("\x31\xd9\x8c\x56\xb3\xdd\x00")}).ends()
	}),
	inMenu("ussd.not-text", func(m *menu) { m.concludes(&gsmmap.USSDRes{DCS: 0x44, String: []byte{1}}).ends() }),
	inMenu("ussd.overlap", func(m *menu) { m.invokes(notifies, bye).invokes(asks, bye).sends().concludes(bye).ends() }),
	inMenu("ussd.request-in-end", func(m *menu) { m.invokes(asks, bye).ends() }),
	inMenu("ussd.not-closed by a result", func(m *menu) { m.concludes(bye).sends() }),
	inMenu("ussd.not-closed by an error", func(m *menu) { m.fails(gsmmap.CallBarred).sends() }),
	inMenu("ussd.unanswered in an end", func(m *menu) { m.ends() }),
	inMenu("ussd.unanswered in an abort", func(m *menu) { m.Abort(nil) }),
	inMenu("ussd.unanswered at all", func(m *menu) { dialsCode(m.waits(time.Minute).s).concludes(bye).ends() }),
	inMenu("ussd.slow-answer", func(m *menu) { m.waits(2 * time.Second).concludes(bye).ends() }),
	inMenu("ussd.slow-answer to a reply, which never comes", func(m *menu) { _ = m.invokes(asks, bye).sends().phone.session.Reply("1") }),
	inMenu("ussd.unknown-operation", func(m *menu) { m.invokes(gsmmap.OpPurgeMS, bye).concludes(bye).ends() }),
	inMenu("ussd.context-refused", func(m *menu) { m.Refuse(gsmmap.Context{ID: 19, Version: 1}.Name()) }),

	inMenu("operation.wrong-direction in USSD", func(m *menu) { m.invokes(gsmmap.OpProcessUnstructuredSSRequest, bye).ends() }),
	inMenu("error.not-permitted in USSD", func(m *menu) { m.fails(gsmmap.USSDBusy).ends() }),
	inMenu("encoding.missing-field in USSD", func(m *menu) { m.concludes(&gsmmap.EmptyRes{}).ends() }),
	inMenu("argument.out-of-range in USSD", func(m *menu) {
		m.Result(m.request, ss7.Opcode(gsmmap.OpProcessUnstructuredSSRequest), []byte{0x30, 5, 4, 1, 0x0f, 4, 0})
		m.ends()
	}),
}

func TestAnHLRsUSSDIsNotTheSCPs(t *testing.T) {
	events := script{config: withUSSD, tell: func(s *Story) { pushes(s, ss7.HLR, gsmmap.References{}).invokes(notifies, bye).sends() }}.run(t)
	if len(messages(events)) != 2 {
		t.Fatal(ladder(events))
	}
	expect(t, "in the switch", events)
	expectInFile(t, events)
}
