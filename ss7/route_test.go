package ss7_test

import (
	"errors"
	"net/netip"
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
	"github.com/camelswitch/camelswitch/ss7/tel"
)

func TestParsePointCode(t *testing.T) {
	for text, want := range map[string]ss7.PointCode{"185": 185, "0.23.1": 185, "0-23-1": 185, "7.255.7": 16383, "0": 0} {
		got, err := ss7.ParsePointCode(text)
		must(t, err)
		equal(t, text, got, want)
	}
	for _, text := range []string{"", "16384", "-1", "8.0.0", "0.256.0", "0.0.8", "1.2", "1.2.3.4", "0x10"} {
		if got, err := ss7.ParsePointCode(text); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}

func TestUnsoundConfigurationIsNamed(t *testing.T) {
	links := func(l ...ss7.LinkConfig) ss7.Config { return ss7.Config{Links: l} }
	for want, c := range map[string]ss7.Config{
		"is not all digits":           {GlobalTitle: "49*1"},
		"point code 16384":            {PointCode: 1 << 14},
		`route "49"`:                  {Routes: []ss7.Route{{Prefix: "49", PointCode: 1 << 14}}},
		"either connect or listen":    links(ss7.LinkConfig{}),
		"only SCTP has secondary":     links(ss7.LinkConfig{Connect: "127.0.0.1:1", SecondaryRemote: []netip.Addr{netip.IPv6Loopback()}}),
		"missing port":                links(ss7.LinkConfig{Connect: "127.0.0.1"}),
		"has a bind address":          links(ss7.LinkConfig{Listen: "127.0.0.1:0", Bind: "127.0.0.1:0"}),
		`two links are named "twins"`: links(ss7.LinkConfig{Name: "twins", Listen: "127.0.0.1:0"}, ss7.LinkConfig{Name: "twins"}),
	} {
		if _, err := ss7.New(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTitlesAreTranslatedByLongestPrefix(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, peers := twoLinks(t, ss7.Route{Prefix: "49", PointCode: 2}, ss7.Route{Prefix: "4917", PointCode: 3},
			ss7.Route{Prefix: "33", PointCode: 3}, ss7.Route{Prefix: "33", PointCode: 2})
		peers[0].Activate()
		peers[1].Activate()
		reaches := func(title tel.Digits, link int) {
			t.Helper()
			open(t, s, ss7.Address{GlobalTitle: title}).send()
			equal(t, "point code", peers[link].Expect(m3ua.DATA).Data.DPC, uint32(2+link))
		}
		reaches("4930", 0)
		reaches("49171", 1)
		reaches("331", 1)
		peers[1].Close()
		reaches("331", 0)
		reaches("441", 0)
		for _, unreachable := range []ss7.Address{{GlobalTitle: "49171"}, {GlobalTitle: "4930", PointCode: 3}, {PointCode: 3}} {
			if err := open(t, s, unreachable).Send(); !errors.Is(err, ss7.ErrNoRoute) {
				t.Errorf("%+v: %v", unreachable, err)
			}
		}
	})
}

func TestLinksShareDialoguesAndTakeOverFromEachOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const behindBoth = 185
		s, peers := twoLinks(t, ss7.Route{PointCode: behindBoth})
		var users []*user
		for _, p := range peers {
			p.Activate()
		}
		shares := func(n int, want ...int) {
			t.Helper()
			for range n {
				users = append(users, open(t, s, scp).send())
			}
			for i, p := range peers {
				equal(t, "share", p.Pending(), want[i])
				for range want[i] {
					equal(t, "point code", p.Expect(m3ua.DATA).Data.DPC, behindBoth)
				}
			}
		}
		shares(16, 8, 8)
		peers[0].Send(about(m3ua.DUNA, behindBoth, 0))
		shares(16, 0, 16)
		peers[0].Send(about(m3ua.DAVA, behindBoth, 0))
		peers[1].Close()
		shares(16, 16, 0)
		equal(t, "dialogues", s.Dialogues(), 48)
		peers[0].Send(about(m3ua.DUNA, 0, 14))
		for _, u := range users {
			u.expect(ss7.Notice)
		}
	})
}

func TestAnswerAnyRepliesAsCalledOverTheSameAssociation(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newServer(t, true)
		users := listen(t, s.stack)
		peers := []*ss7test.Peer{s.dial(ss7.LinkActive), s.dial(ss7.LinkActive)}
		begin := func(i uint32) *user {
			data, err := (&tcap.Message{Type: tcap.Begin, OTID: peerID}).Append(nil)
			must(t, err)
			udt, err := (&sccp.Message{Type: sccp.UDT, Called: ss7test.Title("33100"), Calling: ss7test.Title("33200"), Data: data}).Append(nil)
			must(t, err)
			peers[i].Send(m3ua.Message{Type: m3ua.DATA, RoutingContexts: []uint32{50 + i}, Data: m3ua.ProtocolData{
				OPC: 100 + i, DPC: 200 + i, SI: m3ua.SCCP, NI: 3, SLS: 4, Payload: udt,
			}})
			return take(t, users)
		}
		dialogues := []*user{begin(0), begin(1)}
		for i := range uint32(2) {
			dialogues[i].send()
			m := peers[i].Expect(m3ua.DATA)
			udt, err := sccp.Decode(m.Data.Payload)
			must(t, err)
			equal(t, "routing context", m.RoutingContexts, []uint32{50 + i})
			equal(t, "label", m.Data, m3ua.ProtocolData{OPC: 200 + i, DPC: 100 + i, SI: m3ua.SCCP, NI: 3, SLS: 4, Payload: m.Data.Payload})
			equal(t, "titles", udt.Calling.Title.Digits+">"+udt.Called.Title.Digits, "33100>33200")
		}
		peers[0].Close()
		if err := dialogues[0].End(); !errors.Is(err, ss7.ErrNoRoute) {
			t.Error(err)
		}
		peers[1].ExpectNothing()
	})
}

func TestUndecodableSCCPIsRefusedAndHarmsNoDialogue(t *testing.T) {
	for name, c := range map[string]struct {
		sent     string
		returned bool
	}{
		"connection request":   {"01 000001 02 0200 024292", false},
		"wild pointer":         {"0980 0305f0 024292 024292 01aa", false},
		"broken optional part": {"1180 0f 04060809 024292 024292 01aa 1001c0 00", true},
	} {
		bubble(t, name, func(t *testing.T) {
			l := newLab(t, ss7.Config{})
			u := l.establish()
			l.SendPayload(testkit.Hex(t, c.sent))
			l.oneLine("SCCP message refused")
			if c.returned {
				equal(t, "return", l.Expect(m3ua.DATA).Data.Payload, testkit.Hex(t, "1209 0f 04060800 024292 024292 01aa"))
			}
			l.works(u)
		})
	}
}

func TestReassembly(t *testing.T) {
	begin := testkit.Hex(t, "620e 4802047b 6c08 a106 020101 02011f")
	send := func(l *lab, reference uint32, i int) {
		l.SendSCCP(sccp.Message{
			Type: sccp.XUDT, Sequenced: true, ReturnOnError: i == 0, Called: l.Called, Calling: l.Calling, Data: begin[4*i : 4*i+4],
			Segmentation: &sccp.Segmentation{First: i == 0, Remaining: uint8(3 - i), Reference: reference},
		})
	}
	returned := func(l *lab, why string) {
		l.oneLine(why)
		m := l.ExpectSCCP()
		if m.Type != sccp.XUDTS || m.Cause != sccp.ErrorInMessageTransport || !m.Segmentation.First {
			l.t.Errorf("got %+v", m)
		}
	}
	bubble(t, "two messages interleaved", func(t *testing.T) {
		l := newLab(t, ss7.Config{})
		users := listen(t, l.stack)
		for i := range 8 {
			send(l, uint32(i%2), i/2)
		}
		for range 2 {
			equal(t, "components", take(t, users).expect(ss7.Begin).Components, continueInvoked)
		}
		pass(time.Minute)
		l.ExpectNothing()
	})
	bubble(t, "a segment is lost", func(t *testing.T) {
		l := newLab(t, ss7.Config{})
		send(l, 1, 0)
		send(l, 1, 2)
		returned(l, "has 1 to follow, not 2")
		send(l, 1, 3)
		l.oneLine("no first segment")
	})
	bubble(t, "the rest never comes", func(t *testing.T) {
		l := newLab(t, ss7.Config{})
		send(l, 1, 0)
		pass(10 * time.Second)
		returned(l, "3 segments are missing")
	})
}

// FuzzReceive sends anything, at each of the three layers, beside a dialogue.
func FuzzReceive(f *testing.F) {
	f.Add(uint8(0), testkit.Hex(f, "0203 00120008 03000001"))
	f.Add(uint8(1), testkit.Hex(f, "1181 0f 04060809 024292 024292 01aa 1004c1000000 00"))
	f.Add(uint8(2), testkit.Hex(f, "620e 4802047b 6c08 a106 020101 02011f"))
	f.Fuzz(func(t *testing.T, layer uint8, b []byte) {
		if len(b) < 2 || len(b) > 2000 {
			return
		}
		synctest.Test(t, func(t *testing.T) {
			l := newLab(t, ss7.Config{})
			l.stack.Listen(ss7.CAP, func(*ss7.Dialogue) ss7.Handler { return nil })
			u := l.establish()
			switch n := len(b) + 6; layer % 3 {
			case 0:
				l.Write(append([]byte{1, 0, b[0], b[1], 0, 0, byte(n >> 8), byte(n)}, b[2:]...))
			case 1:
				l.SendPayload(b)
			default:
				l.SendData(b)
			}
			equal(t, "established", u.Established(), true)
			equal(t, "dialogues", l.stack.Dialogues(), 1)
		})
	})
}
