package ss7_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/wire/m3ua"
	"github.com/camelswitch/camelswitch/internal/wire/sccp"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ss7"
)

// Each of these cases has broken another stack in the field.

var continueInvoked = []ss7.Component{{Kind: ss7.Invoked, InvokeID: 1, Opcode: continueCall}}

func TestOddDialoguePortionStillHasItsComponentsHandled(t *testing.T) {
	for name, portion := range map[string]string{
		"no protocol version": `6b26 2824 0607 00118605010101 a019 6117
			a109 0607 04000001003201 a203020100 a305a103020100`,
		"malformed user information": `6b2f 282d 0607 00118605010101 a022 6120 80020780
			a109 0607 04000001003201 a203020100 a305a103020100 be03 28ff00`,
	} {
		bubble(t, name, func(t *testing.T) {
			l := newLab(t, ss7.Config{})
			u := l.begin()
			body := testkit.Hex(t, "4802047b 4904"+u.id.String()+portion+"6c08 a106 020101 02011f")
			l.SendData(append([]byte{0x65, byte(len(body))}, body...))
			in := u.expect(ss7.Continue)
			equal(t, "context", in.Context, capV2)
			equal(t, "components", in.Components, continueInvoked)
		})
	}
}

func TestIndefiniteLengthsMixedWithDefiniteOnes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLab(t, ss7.Config{})
		u := l.establish()
		l.SendData(testkit.Hex(t, "6580 4802047b 4904"+u.id.String()+"6c80 a180 020102 020114 3080 800164 0000 0000 a106 020101 02011f 0000 0000"))
		equal(t, "components", u.expect(ss7.Continue).Components, []ss7.Component{
			{Kind: ss7.Invoked, InvokeID: 2, Opcode: connect, Parameter: testkit.Hex(t, "3080 800164 0000")}, continueInvoked[0],
		})
	})
}

func TestLengthsCrossing127And255(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pair := ss7test.Join(t, ss7.Config{}, ss7.Config{})
		users := listen(t, pair.SCP)
		for size := 60; size < 300; size++ {
			u := open(t, pair.Switch, scp)
			u.invoke(initialDP, ss7.Class1, octets(size))
			u.send()
			far := take(t, users)
			c := far.expect(ss7.Begin).Components[0]
			far.Result(c.InvokeID, c.Opcode, c.Parameter)
			must(t, far.End())
			equal(t, "echo", u.expect(ss7.End).Components[0].Parameter, octets(size))
		}
	})
}

func TestTransactionIDsOfOneToFourOctetsAreKeptAsSent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLab(t, ss7.Config{})
		users := listen(t, l.stack)
		for _, octets := range [][]byte{{0}, {0, 1}, {0, 0, 1}, {0, 0, 0, 1}} {
			id := tcap.TransactionIDOf(octets)
			u := l.begin()
			l.SendTCAP(tcap.Message{Type: tcap.Continue, OTID: id, DTID: u.id, Dialogue: accepted})
			must(t, u.End())
			equal(t, "id in our End", l.ExpectTCAP(tcap.End).DTID.Bytes(), octets)

			l.SendTCAP(tcap.Message{Type: tcap.Begin, OTID: id})
			take(t, users).send()
			equal(t, "id in our Continue", l.ExpectTCAP(tcap.Continue).DTID.Bytes(), octets)
		}
	})
}

func TestFirstContinueFromAnotherTitleRedirectsLaterMessages(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLab(t, ss7.Config{})
		l.Calling = ss7test.Title("491710000098")
		l.Calling.Title.TranslationType = 9
		first := l.Calling
		u := l.establish()
		l.Calling = ss7test.Title("491710000097")
		l.tell(u)
		must(t, u.End())
		equal(t, "called address", l.ExpectSCCP().Called, first)
		equal(t, "remote", u.Remote(), ss7.Address{GlobalTitle: "491710000098", PointCode: 2, SSN: ss7.CAP})
	})
}

func TestContinueForAnEndedDialogueIsAborted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLab(t, ss7.Config{})
		u, other := l.establish(), l.establish()
		u.Close()
		l.SendTCAP(tcap.Message{Type: tcap.Continue, OTID: peerID, DTID: u.id, Components: []tcap.Component{invoke(1, connect)}})
		equal(t, "answer", l.ExpectSCCP().Data, testkit.Hex(t, "6707 4902047b 4a0101"))
		l.SendTCAP(tcap.Message{Type: tcap.End, DTID: u.id})
		l.ExpectNothing()
		u.expectNothing()
		l.works(other)
	})
}

func TestQuietTwoHourDialogueSurvives(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLab(t, ss7.Config{})
		u := l.establish()
		pass(2 * time.Hour)
		u.expectNothing()
		l.works(u)
	})
}

func TestSCCPPointersInAnotherOrderThanTheParts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLab(t, ss7.Config{})
		u := l.establish()
		// The data, then the calling address, then the called one.
		l.SendPayload(testkit.Hex(t, "0981 1b1501 12 6410 4904"+u.id.String()+"6c08 a106 020101 02011f  04 43020092  02 4292"))
		equal(t, "components", u.expect(ss7.End).Components, continueInvoked)
	})
}

func TestMessageAtTheUDTLimitWithLongTitles(t *testing.T) {
	const title = "491710000000099"
	// Each address takes 14 octets with its length, and a UDT 6 more, of 268. A
	// segment needs 9 more than that.
	const udtData, segmentData = 268 - 2*14 - 6, 268 - 2*14 - 15
	for _, c := range []struct{ size, segments int }{{udtData, 1}, {udtData + 1, 2}, {16 * segmentData, 16}, {16*segmentData + 1, 0}} {
		bubble(t, fmt.Sprint(c.size, " octets"), func(t *testing.T) {
			l := newLab(t, ss7.Config{GlobalTitle: title})
			u := newUser(t)
			u.Dialogue = l.stack.Open(ss7.DialogueConfig{Local: ss7.CAP, Remote: ss7.Address{GlobalTitle: title, SSN: ss7.CAP}}, u.handle)
			overhead := 21 // Begin, id, component portion and invoke
			if c.size > 300 {
				overhead += 3
			}
			parameter := octets(c.size - overhead)
			u.invoke(initialDP, ss7.Class2, parameter)
			if err := u.Send(); errors.Is(err, ss7.ErrTooLong) != (c.segments == 0) {
				t.Fatal(err)
			}
			equal(t, "messages", l.Pending(), c.segments)

			users, size := listen(t, l.stack), 0
			for i := range c.segments {
				payload := l.Expect(m3ua.DATA).Data.Payload
				m, err := sccp.Decode(payload)
				must(t, err)
				if size += len(m.Data); len(payload) > 268 || (m.Type == sccp.UDT) != (c.segments == 1) {
					t.Fatalf("%v of %d octets", m.Type, len(payload))
				}
				if s := m.Segmentation; c.segments > 1 {
					equal(t, "segment", *s, sccp.Segmentation{First: i == 0, Sequenced: true, Remaining: uint8(c.segments - 1 - i), Reference: 1})
				}
				l.SendPayload(payload)
			}
			if c.segments > 0 {
				equal(t, "size", size, c.size)
				equal(t, "reassembled", take(t, users).expect(ss7.Begin).Components[0].Parameter, parameter)
			}
		})
	}
}

func TestUDTSOrDUNAOrNoLinkIsKnownAtOnce(t *testing.T) {
	for name, lose := range map[string]func(*lab, sccp.Message){
		"UDTS":      func(l *lab, m sccp.Message) { l.SendSCCP(m.Return(sccp.NoTranslationForAddress)) },
		"DUNA":      func(l *lab, _ sccp.Message) { l.Send(about(m3ua.DUNA, 2, 0)) },
		"DUNA mask": func(l *lab, _ sccp.Message) { l.Send(about(m3ua.DUNA, 7, 3)) },
		"DUPU": func(l *lab, _ sccp.Message) {
			m := about(m3ua.DUPU, 2, 0)
			m.UserCause.User = m3ua.SCCP
			l.Send(m)
		},
		"link down": func(l *lab, _ sccp.Message) { l.Close() },
	} {
		for _, size := range []int{20, 600} {
			bubble(t, fmt.Sprint(name, " for ", size, " octets"), func(t *testing.T) {
				l := newLab(t, ss7.Config{})
				established, u := l.establish(), open(t, l.stack, scp)
				u.invoke(initialDP, ss7.Class2, octets(size))
				u.send()
				lose(l, l.ExpectSCCP())
				if in := u.expect(ss7.Notice); !in.Last || !errors.Is(in.Err, ss7.ErrNoRoute) {
					t.Fatalf("got %+v", in)
				}
				established.expectNothing()
				equal(t, "dialogues", l.stack.Dialogues(), 1)
			})
		}
	}
	bubble(t, "no link up", func(t *testing.T) {
		s, _ := twoLinks(t)
		if err := open(t, s, scp).Send(); !errors.Is(err, ss7.ErrNoRoute) || !strings.Contains(err.Error(), "no link is active") {
			t.Fatal(err)
		}
		equal(t, "dialogues", s.Dialogues(), 0)
	})
}

func TestLinkThatHasNeverBeenUpGetsNoTraffic(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, peers := twoLinks(t)
		peers[0].Expect(m3ua.ASPUP)
		peers[1].Activate()
		for range 32 {
			open(t, s, scp).send()
		}
		equal(t, "messages", []int{peers[0].Pending(), peers[1].Pending()}, []int{0, 32})
	})
}

func TestASPDNAndASPUPAreAcknowledgedInAnyState(t *testing.T) {
	for _, c := range []struct {
		request, ack m3ua.Type
		then         ss7.LinkState
	}{{m3ua.ASPDN, m3ua.ASPDNAck, ss7.LinkDown}, {m3ua.ASPUP, m3ua.ASPUPAck, ss7.LinkInactive}} {
		for state := range ss7.LinkActive + 1 {
			bubble(t, fmt.Sprint(c.request, " to a listener that is ", state), func(t *testing.T) {
				s := newServer(t, false)
				p := s.dial(state)
				p.Send(m3ua.Message{Type: c.request})
				p.Expect(c.ack)
				equal(t, "state", s.stack.Links()[0].State, c.then)
			})
			bubble(t, fmt.Sprint(c.request, " to a dialler that is ", state), func(t *testing.T) {
				s, peers := twoLinks(t)
				p := peers[0]
				p.Expect(m3ua.ASPUP)
				if state > ss7.LinkDown {
					p.Send(m3ua.Message{Type: m3ua.ASPUPAck})
					p.Expect(m3ua.ASPAC)
				}
				if state > ss7.LinkInactive {
					p.Send(m3ua.Message{Type: m3ua.ASPACAck})
				}
				p.Send(m3ua.Message{Type: c.request})
				p.Expect(c.ack)
				equal(t, "state", s.Links()[0].State, c.then)
			})
		}
	}
}

func TestWrongSSNOrPointCodeOrRoutingContextLogsBothValues(t *testing.T) {
	begin := tcap.Message{Type: tcap.Begin, OTID: peerID}
	for name, misaddress := range map[string]func(*server, *ss7test.Peer){
		"SSN": func(s *server, p *ss7test.Peer) {
			p.Called.SSN = 200
			p.SendTCAP(begin)
			m := p.ExpectSCCP()
			equal(s.t, "return", fmt.Sprint(m.Type, m.Cause), "UDTS unequipped user")
			s.oneLine("SSN 200", "[146]")
		},
		"point code": func(s *server, p *ss7test.Peer) {
			p.DPC = 185
			p.SendTCAP(begin)
			s.oneLine("got:185 (0.23.1)", "want:1 (0.0.1)")
		},
		"network indicator": func(s *server, p *ss7test.Peer) {
			p.NI = ss7.National
			p.SendTCAP(begin)
			s.oneLine("got:2", "want:0")
		},
		"routing context in DATA": func(s *server, p *ss7test.Peer) {
			p.Send(m3ua.Message{Type: m3ua.DATA, RoutingContexts: []uint32{9}})
			m := p.Expect(m3ua.ERR)
			equal(s.t, "ERR", fmt.Sprint(m.ErrorCode, m.RoutingContexts), "invalid routing context [9]")
			s.oneLine("[9]", "[7]")
		},
		"routing context in ASPAC": func(s *server, p *ss7test.Peer) {
			p.Send(m3ua.Message{Type: m3ua.ASPAC, RoutingContexts: []uint32{9}})
			equal(s.t, "ERR", p.Expect(m3ua.ERR).ErrorCode, m3ua.NoConfiguredAS)
			s.oneLine("[9]", "[7]")
		},
	} {
		bubble(t, name, func(t *testing.T) {
			s := newServer(t, false)
			users := listen(t, s.stack)
			p := s.dial(ss7.LinkActive)
			misaddress(s, p)
			p.ExpectNothing()
			equal(t, "dialogues begun", len(users), 0)
		})
	}
}

func TestAnswerAroundItsTimerIsHandledOnce(t *testing.T) {
	for _, late := range []time.Duration{-time.Nanosecond, 0, time.Nanosecond} {
		bubble(t, late.String(), func(t *testing.T) {
			l := newLab(t, ss7.Config{})
			u := l.establish()
			id := l.ask(u, activityTest, ss7.Class1)
			time.Sleep(timeout + late)
			l.SendTCAP(tcap.Message{Type: tcap.Continue, OTID: peerID, DTID: u.id, Components: []tcap.Component{{Type: tcap.ReturnResultLast, InvokeID: int8(id)}}})
			pass(time.Minute)
			var outcomes []ss7.ComponentKind
			for len(u.got) > 0 {
				outcomes = append(outcomes, (<-u.got).Components[0].Kind)
			}
			want := []ss7.ComponentKind{ss7.TimedOut, ss7.LocalReject}
			if late < 0 || late == 0 && len(outcomes) == 1 {
				want = []ss7.ComponentKind{ss7.ResultLast}
			}
			equal(t, "outcomes", outcomes, want)
		})
	}
}

func TestResultInPiecesIsDeliveredInOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const sendRoutingInfo = 22
		l := newLab(t, ss7.Config{})
		u := l.establish()
		id := l.ask(u, sendRoutingInfo, ss7.Class1)
		for i, piece := range []struct {
			sent tcap.ComponentType
			want ss7.ComponentKind
		}{{tcap.ReturnResultNotLast, ss7.ResultNotLast}, {tcap.ReturnResultNotLast, ss7.ResultNotLast}, {tcap.ReturnResultLast, ss7.ResultLast}} {
			got := l.tell(u, tcap.Component{Type: piece.sent, InvokeID: int8(id), Code: tcap.Code{Local: sendRoutingInfo}, Parameter: octets(10 + i)})
			equal(t, "piece", got, []ss7.Component{{Kind: piece.want, InvokeID: id, Opcode: sendRoutingInfo, Parameter: octets(10 + i)}})
		}
		pass(2 * timeout)
		u.expectNothing()
	})
}
