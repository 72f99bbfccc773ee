package ss7_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/wire/m3ua"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ss7"
)

// watchedNetwork tells when it is dialled.
type watchedNetwork struct {
	ss7test.Network
	dialled chan time.Time
}

func (n *watchedNetwork) Dial(ctx context.Context, address string) (net.Conn, error) {
	n.dialled <- time.Now()
	return n.Network.Dial(ctx, address)
}

func dialler(n ss7.Network) ss7.Config {
	return ss7.Config{PointCode: 1, Network: n, Links: []ss7.LinkConfig{{Name: "stp", Connect: ss7test.SCPAddress, PointCode: 2}}}
}

func TestDiallingBacksOffAndLogsOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := &watchedNetwork{dialled: make(chan time.Time, 64)}
		c, start := dialler(n), time.Now()
		log := watch(t, &c)
		s := ss7test.Start(t, c)
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
		defer cancel()
		if err := s.WaitActive(ctx); err == nil || !strings.Contains(err.Error(), `link "stp": dial 127.0.0.1:2905: connection refused`) {
			t.Error(err)
		}
		var times []time.Duration
		for len(n.dialled) > 0 {
			times = append(times, (<-n.dialled).Sub(start))
		}
		equal(t, "attempts", fmt.Sprint(times), "[0s 100ms 300ms 700ms 1.5s 3.1s 6.3s 11.3s 16.3s]")
		log.oneLine("connection refused")
	})
}

func TestEstablishedDialogueSurvivesAnOutage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pair := ss7test.Join(t, ss7.Config{}, ss7.Config{})
		users := listen(t, pair.SCP)
		u := open(t, pair.Switch, scp).send()
		far := take(t, users).send()
		far.expect(ss7.Begin)
		u.expect(ss7.Continue)

		pair.Cut()
		pass(time.Minute)
		equal(t, "state", pair.Switch.Links()[0].State, ss7.LinkDown)
		u.invoke(activityTest, ss7.Class3, nil)
		if err := u.Send(); !errors.Is(err, ss7.ErrNoRoute) {
			t.Fatal(err)
		}
		pair.Restore()
		pass(time.Minute)
		u.expectNothing()

		far.invoke(connect, ss7.Class2, nil)
		far.send()
		equal(t, "opcode", u.expect(ss7.Continue).Components[0].Opcode, connect)
		must(t, u.End())
		equal(t, "components", len(far.expect(ss7.End).Components), 0)
	})
}

func TestRequestsAreRepeatedAndALinkTakenDownReturns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, peers := twoLinks(t)
		p := peers[0]
		p.Expect(m3ua.ASPUP)
		pass(2 * time.Second)
		p.Activate()
		p.Send(m3ua.Message{Type: m3ua.ASPDNAck})
		equal(t, "state", s.Links()[0].State, ss7.LinkDown)
		pass(2 * time.Second)
		p.Activate()
		p.Send(m3ua.Message{Type: m3ua.ASPIAAck})
		equal(t, "state", s.Links()[0].State, ss7.LinkInactive)
		for range 2 {
			pass(2 * time.Second)
			p.Expect(m3ua.ASPAC)
		}
		p.Send(m3ua.Message{Type: m3ua.ASPACAck})
		equal(t, "status", s.Links()[0], ss7.LinkStatus{Name: "a", State: ss7.LinkActive, Since: time.Now()})
	})
}

func TestOverriddenASPStandsByUntilItIsNeeded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLab(t, ss7.Config{})
		l.Send(m3ua.Message{Type: m3ua.NTFY, Status: m3ua.AlternateASPActive})
		pass(time.Minute)
		l.ExpectNothing()
		equal(t, "state", l.stack.Links()[0].State, ss7.LinkInactive)
		l.Send(m3ua.Message{Type: m3ua.NTFY, Status: m3ua.ASPending})
		l.Expect(m3ua.ASPAC)
	})
}

func TestListenerOverridesAndAudits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newServer(t, false)
		first, second := s.dial(ss7.LinkActive), s.dial(ss7.LinkInactive)
		second.SendPayload([]byte{9})
		equal(t, "ERR", second.Expect(m3ua.ERR).ErrorCode, m3ua.UnexpectedMessage)
		second.Send(m3ua.Message{Type: m3ua.ASPAC, TrafficMode: m3ua.Broadcast})
		equal(t, "ERR", second.Expect(m3ua.ERR).ErrorCode, m3ua.UnsupportedTrafficMode)
		second.Send(m3ua.Message{Type: m3ua.ASPAC, TrafficMode: m3ua.Override})
		equal(t, "mode", second.Expect(m3ua.ASPACAck).TrafficMode, m3ua.Override)
		equal(t, "to the new ASP", second.Expect(m3ua.NTFY).Status, m3ua.ASActive)
		equal(t, "to the old ASP", first.Expect(m3ua.NTFY).Status, m3ua.AlternateASPActive)

		second.Send(m3ua.Message{Type: m3ua.DAUD, Affected: []m3ua.PointCodeRange{{PointCode: 1}, {PointCode: 5}}})
		equal(t, "unavailable", second.Expect(m3ua.DUNA).Affected, []m3ua.PointCodeRange{{PointCode: 5}})
		equal(t, "available", second.Expect(m3ua.DAVA).Affected, []m3ua.PointCodeRange{{PointCode: 1}})
	})
}

// mute returns an active link whose peer neither reads nor writes any more.
func mute(t *testing.T) (*ss7.Stack, net.Conn) {
	n := new(ss7test.Network)
	l, err := n.Listen(ss7test.SCPAddress)
	must(t, err)
	defer l.Close()
	s := ss7test.Start(t, dialler(n))
	conn, err := l.Accept()
	must(t, err)
	for _, ack := range []string{"01000304 00000008", "01000403 00000008"} {
		_, err = io.ReadFull(conn, make([]byte, 8))
		must(t, err)
		_, err = conn.Write(testkit.Hex(t, ack))
		must(t, err)
	}
	ss7test.WaitActive(t, s)
	return s, conn
}

func TestSilentPeerIsProbedAndThenDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, conn := mute(t)
		start := time.Now()
		got, err := io.ReadAll(conn)
		must(t, err)
		equal(t, "BEATs", got, testkit.Hex(t, "01000303 00000008 01000303 00000008"))
		equal(t, "lifetime", time.Since(start), 32*time.Second)
	})
}

func TestPeerThatDoesNotReadBlocksNeitherSendNorClose(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, _ := mute(t)
		start, parameter := time.Now(), octets(3000)
		var err error
		for i := 0; err == nil && i < 4000; i++ {
			u := open(t, s, scp)
			u.invoke(initialDP, ss7.Class2, parameter)
			err = u.Send()
		}
		if !errors.Is(err, ss7.ErrCongested) {
			t.Error(err)
		}
		s.Close()
		equal(t, "time taken", time.Since(start), time.Second)
		equal(t, "dialogues", s.Dialogues(), 0)
	})
}

func TestCloseWritesWhatIsQueued(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLab(t, ss7.Config{})
		u := l.begin()
		for range 100 {
			open(t, l.stack, scp).send()
		}
		l.stack.Close()
		equal(t, "messages", l.Pending(), 100)
		u.expectNothing()
		if err := open(t, l.stack, scp).Send(); !errors.Is(err, ss7.ErrNoRoute) {
			t.Error(err)
		}
	})
}

func TestUndecodableM3UAIsRefusedAndHarmsNoDialogue(t *testing.T) {
	for sent, want := range map[string]m3ua.ErrorCode{
		"02000101 00000008":                   m3ua.InvalidVersion,
		"01000701 00000008":                   m3ua.UnsupportedMessageClass,
		"01000102 00000008":                   m3ua.UnsupportedMessageType,
		"01000101 0000000c 021000ff":          m3ua.ParameterFieldError,
		"01000903 00000010 00060008 00000001": m3ua.UnsupportedMessageClass,
		"01000000 00000008":                   0, // an ERR is never answered
	} {
		bubble(t, sent, func(t *testing.T) {
			l := newLab(t, ss7.Config{})
			u := l.establish()
			l.Write(testkit.Hex(t, sent))
			l.oneLine("M3UA message refused")
			if want != 0 {
				m := l.Expect(m3ua.ERR)
				equal(t, "code", m.ErrorCode, want)
				equal(t, "diagnostic", m.Diagnostic, testkit.Hex(t, sent))
			}
			l.works(u)
		})
	}
}

func TestStreamThatLosesItsFramingIsDroppedAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newServer(t, false)
		users, good, bad := listen(t, s.stack), s.dial(ss7.LinkActive), s.dial(ss7.LinkDown)
		bad.Write([]byte("GET / HTTP/1.1\r\n"))
		equal(t, "code", bad.Expect(m3ua.ERR).ErrorCode, m3ua.ProtocolError)
		s.oneLine("message length")
		good.SendTCAP(tcap.Message{Type: tcap.Begin, OTID: peerID})
		take(t, users).expect(ss7.Begin)
	})
}

func TestMessagesAreFramedByTheirLength(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLab(t, ss7.Config{})
		beats := testkit.Hex(t, "01000303 00000010 00090005 01000000 01000303 00000010 00090005 02000000")
		l.Write(beats[:3])
		l.Write(beats[3:27])
		l.Write(beats[27:])
		equal(t, "first", l.Expect(m3ua.BEATAck).HeartbeatData, []byte{1})
		equal(t, "second", l.Expect(m3ua.BEATAck).HeartbeatData, []byte{2})
	})
}

func overTCP(t testing.TB) (sw, far *ss7.Stack) {
	far = ss7test.Start(t, ss7.Config{AnswerAny: true, Links: []ss7.LinkConfig{{Listen: "127.0.0.1:0"}}})
	far.Listen(ss7.CAP, echo)
	sw = ss7test.Start(t, ss7.Config{GlobalTitle: ss7test.SwitchTitle, PointCode: 1, Links: []ss7.LinkConfig{
		{Connect: far.Links()[0].Listening.String(), Bind: "127.0.0.1:0", PointCode: 2},
	}})
	ss7test.WaitActive(t, sw)
	return sw, far
}

func TestDialogueOverTCP(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	sw, far := overTCP(t)
	defer far.Close()
	defer sw.Close()
	must(t, call(sw))
	_, err := ss7.New(ss7.Config{Links: []ss7.LinkConfig{{Name: "twin", Listen: far.Links()[0].Listening.String()}}})
	if !errors.Is(err, syscall.EADDRINUSE) || !strings.Contains(err.Error(), "twin") {
		t.Error(err)
	}
}

func BenchmarkDialogueOverTCP(b *testing.B) {
	sw, _ := overTCP(b)
	b.ReportAllocs()
	b.SetParallelism(64)
	b.RunParallel(func(pb *testing.PB) {
		for pb.Next() {
			if err := call(sw); err != nil {
				b.Error(err)
			}
		}
	})
}
