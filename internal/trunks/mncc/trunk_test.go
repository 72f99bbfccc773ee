package mncc_test

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/camelswitch/camelswitch/internal/testkit/memnet"
	"github.com/camelswitch/camelswitch/internal/trunks/mncc"
	wire "github.com/camelswitch/camelswitch/internal/wire/mncc"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

const (
	imsi          = "001010000000001"
	first, second = 0x80000001, 0x80000002
)

var fullRate = wire.Codec{PayloadType: 3, Frame: wire.FullRate}

// msc plays osmo-msc, osmo-mgw and call control around a trunk.
type msc struct {
	*testing.T
	trunk   *mncc.Trunk
	pool    *media.Pool
	gateway *memnet.Conn
	logs    *observer.ObservedLogs

	mu      sync.Mutex
	version uint32
	conn    net.Conn
	heard   []string
	legs    []trunks.Leg
	// outcome is that of the latest transfer or join.
	outcome trunks.Handler
}

func tell(t *testing.T, story func(*msc)) {
	synctest.Test(t, func(t *testing.T) {
		network, m := new(memnet.Network), &msc{T: t, version: wire.Version}
		gateway, _ := network.ListenPacket("udp", "127.0.0.2:4002")
		m.gateway = gateway.(*memnet.Conn)
		m.pool, _ = media.NewPool(media.Config{Address: netip.MustParseAddr("127.0.0.1"), Ports: media.PortRange{First: 20000, Last: 20003}, ListenPacket: network.ListenPacket})
		core, logs := observer.New(zap.WarnLevel)
		m.logs = logs
		m.trunk = mncc.Open(mncc.Config{
			Name: "msc", GuardTimeout: 180 * time.Second, MediaTimeout: time.Minute, Emergency: "112", Media: m.pool, Accept: m.accept, Log: zap.New(core), Dial: m.dial,
			Identify: func(i tel.IMSI, _ tel.Digits) (tel.Digits, bool) {
				return map[tel.IMSI]tel.Digits{imsi: "4917"}[i], i == imsi
			},
		})
		defer m.trunk.Close()
		synctest.Wait()
		story(m)
		synctest.Wait()
		if _, calls := m.trunk.Status(); calls != 0 || m.pool.InUse() != 0 {
			t.Errorf("%d calls and %d ports are left", calls, m.pool.InUse())
		}
	})
}

func (m *msc) dial(context.Context) (net.Conn, error) {
	ours, theirs := net.Pipe()
	m.mu.Lock()
	defer m.mu.Unlock()
	m.conn = ours
	greeting := wire.Greeting(m.version, wire.UsualSize)
	go func() {
		_, err := ours.Write(greeting)
		for b := make([]byte, wire.MaxSize); err == nil; {
			var n int
			n, err = ours.Read(b)
			if got, _ := wire.Decode(b[:n]); err == nil {
				m.hear(strings.NewReplacer("MNCC_", "", " callref=0x8000000", " ", " callref=0x", " ").Replace(got.String()))
			}
		}
	}()
	return theirs, nil
}

func (m *msc) hear(what string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.heard = append(m.heard, what)
}

func (m *msc) owner() trunks.Owner {
	return trunks.Owner{Handle: func(e trunks.Event) {
		switch e := e.(type) {
		case trunks.Transfer:
			m.outcome = e.Outcome
			m.hear("trunks.Transfer")
		case trunks.Join:
			m.outcome = e.Outcome
			m.hear("trunks.Join")
		case trunks.Released:
			m.hear(fmt.Sprint("released ", uint8(e.Cause.Value)))
		case trunks.Digit:
			m.hear("key " + string(e.Key))
		default:
			m.hear(fmt.Sprintf("%T", e))
		}
	}}
}

func (m *msc) accept(_ string, s trunks.Setup, leg trunks.Leg) trunks.Owner {
	m.hear(fmt.Sprintf("call to %v from %+v, %s", s.Called.Number, s.Calling != nil && s.Calling.Presentation == tel.PresentationRestricted, s.Access.IMSI))
	m.legs = append(m.legs, leg)
	return m.owner()
}

// expect compares what has happened since it was last called. Each socket's order holds, but not that between them.
func (m *msc) expect(want ...string) {
	m.Helper()
	synctest.Wait()
	m.mu.Lock()
	defer m.mu.Unlock()
	split := func(all []string) (sent, told string) {
		for _, line := range all {
			if line[0] <= 'Z' {
				sent += line + "\n"
			} else {
				told += line + "\n"
			}
		}
		return sent, told
	}
	if got, want := fmt.Sprint(split(m.heard)), fmt.Sprint(split(want)); got != want {
		m.Fatalf("got\n%swant\n%s", got, want)
	}
	m.heard = nil
}

// socket returns osmo-msc's end, and has it speak a version from its next connection on.
func (m *msc) socket(version uint32) net.Conn {
	synctest.Wait()
	m.mu.Lock()
	defer m.mu.Unlock()
	m.version = version
	return m.conn
}

func (m *msc) say(message wire.Message, want ...string) {
	m.Helper()
	if _, err := m.socket(wire.Version).Write(message.Encode(wire.UsualSize)); err != nil {
		m.Fatal(err)
	}
	m.expect(want...)
}

func (m *msc) signal(t wire.Type, reference uint32, want ...string) {
	m.Helper()
	m.say(wire.Message{Type: t, Reference: reference}, want...)
}

func setup(reference uint32) wire.Message {
	return wire.Message{Type: wire.SetupInd, Reference: reference, IMSI: imsi, Bearer: wire.Speech, Called: &tel.CallingPartyNumber{Number: tel.International("4930")}}
}

func (m *msc) stream(reference uint32, codec wire.Codec) wire.Message {
	return wire.Message{Type: wire.RTPCreate, Reference: reference, RTP: m.gateway.AddrPort(), Codec: codec}
}

const offered = "call to +4930 from false, " + imsi

// answered makes the first call, up to its being active.
func (m *msc) answered() trunks.Leg {
	m.Helper()
	m.say(setup(first), offered, "CALL_PROC_REQ 1 bearer=speech")
	m.say(m.stream(first, fullRate), "RTP_CONNECT 1 rtp=127.0.0.1:20000 codec=fr1")
	leg := m.legs[0]
	leg.Send(trunks.Progress{Alerting: true})
	m.expect("PROGRESS_REQ 1 progress=8", "ALERT_REQ 1 progress=8")
	leg.Send(trunks.Answered{Connected: &tel.CallingPartyNumber{Number: tel.International("4930"), Presentation: tel.PresentationRestricted}})
	m.expect("SETUP_RSP 1 connected=withheld")
	m.signal(wire.SetupComplInd, first)
	return leg
}

func (m *msc) hangUp(reference uint32) {
	m.Helper()
	m.say(wire.Message{Type: wire.DiscInd, Reference: reference, Cause: &tel.Cause{Value: 16}}, "released 16", fmt.Sprintf("REL_REQ %d cause=16", reference&0xf))
	m.signal(wire.RelCnf, reference)
}

// passes reports whether audio passes between the gateway and a leg, each way.
func (m *msc) passes(leg trunks.Leg) string {
	before := leg.Audio().Stats()
	tone := leg.Audio().Play(media.Ringing)
	packet := append([]byte{0x80, 3, 0, byte(before.Received), 0, 0, 0, 0, 0, 0, 0, 7, 0xd0}, make([]byte, 32)...)
	_, _ = m.gateway.WriteToUDPAddrPort(packet, leg.Audio().LocalAddr())
	time.Sleep(50 * time.Millisecond)
	tone.Stop()
	after := leg.Audio().Stats()
	return fmt.Sprint(after.Sent > before.Sent, after.Received > before.Received)
}

func TestAKeyDoesNotLetTheGuardTimerEndTheCall(t *testing.T) {
	tell(t, func(m *msc) {
		leg := m.answered()
		time.Sleep(time.Hour)
		m.expect()
		m.say(wire.Message{Type: wire.StartDTMFInd, Reference: first, Key: 'A'}, "START_DTMF_RSP 1 key='A'", "key a")
		m.signal(wire.StopDTMFInd, first, "STOP_DTMF_RSP 1")
		m.say(wire.Message{Type: wire.StartDTMFInd, Reference: first, Key: 'x'}, "START_DTMF_REJ 1 cause=63")
		time.Sleep(121 * time.Second)
		m.expect("PROGRESS_REQ 1 progress=8", "PROGRESS_REQ 1 progress=8")
		leg.Send(trunks.Released{Cause: tel.LocalCause(tel.NormalUnspecified)})
		m.expect("DISC_REQ 1 cause=31")
		m.signal(wire.DiscInd, first, "REL_REQ 1 cause=31") // both at once
		time.Sleep(61 * time.Second)                        // and then osmo-msc says nothing
		m.expect()
	})
}

func TestAPhonesOneStreamFollowsItsActiveCall(t *testing.T) {
	tell(t, func(m *msc) {
		held := m.answered()
		m.signal(wire.HoldInd, first, "HOLD_CNF 1", "trunks.Hold")
		m.say(setup(second), offered, "CALL_PROC_REQ 2 bearer=speech", "RTP_CONNECT 2 rtp=127.0.0.1:20002 codec=fr1")
		if got := m.passes(held) + ", " + m.passes(m.legs[1]); got != "false false, true true" {
			t.Errorf("audio of the held call and the second: %s", got)
		}
		m.signal(wire.HoldInd, second, "HOLD_REJ 2 cause=29")
		m.hangUp(second)
		m.signal(wire.RetrieveInd, first, "RTP_CONNECT 1 rtp=127.0.0.1:20000 codec=fr1", "RETRIEVE_CNF 1", "trunks.Hold")

		waiting := m.trunk.Dial(trunks.Setup{Contact: imsi}, m.owner())
		m.expect("SETUP_REQ 1 imsi=" + imsi + " bearer=speech")
		m.say(wire.Message{Type: wire.CallConfInd, Reference: 1, IMSI: imsi})
		m.signal(wire.AlertInd, 1, "trunks.Progress")
		if got := m.passes(held) + ", " + m.passes(waiting); got != "true true, false false" {
			t.Errorf("audio of the call and the waiting one: %s", got)
		}
		held.Send(trunks.Restricted{Treatment: tel.Treatment{Hold: tel.Reject}})
		m.signal(wire.HoldInd, first, "HOLD_REJ 1 cause=29")
		m.hangUp(first)
		m.signal(wire.SetupCnf, 1, "SETUP_COMPL_REQ 1", "RTP_CONNECT 1 rtp=127.0.0.1:20002 codec=fr1", "trunks.Answered")
		m.hangUp(1)
	})
}

func TestWhyACallToAPhoneFails(t *testing.T) {
	tell(t, func(m *msc) {
		for i, c := range []struct {
			message     wire.Type
			cause, want tel.CauseValue
		}{{wire.RelInd, 18, 20}, {wire.RelInd, 27, 20}, {wire.RejInd, 17, 17}, {wire.RelInd, 0, 31}} {
			m.trunk.Dial(trunks.Setup{CallData: tel.CallData{
				Called:  tel.CalledPartyNumber{Number: tel.International("4917")},
				Calling: &tel.CallingPartyNumber{Number: tel.International("4930"), Presentation: tel.PresentationRestricted},
			}}, m.owner())
			m.expect(fmt.Sprintf("SETUP_REQ %d bearer=speech called=+4917 calling=withheld", i+1))
			m.say(wire.Message{Type: c.message, Reference: uint32(i + 1), Cause: &tel.Cause{Value: c.cause}}, fmt.Sprint("released ", uint8(c.want)))
		}
	})
}

func TestWhatAPhoneIsRefused(t *testing.T) {
	tell(t, func(m *msc) {
		data, garbled := setup(first), setup(first)
		data.Bearer, garbled.IMSI = wire.Data, "x"
		stranger := setup(first)
		stranger.IMSI = "00101"
		m.say(stranger, "REJ_REQ 1 cause=21")
		m.say(data, "REJ_REQ 1 cause=65")
		m.say(garbled, "REJ_REQ 1 cause=28")
		m.say(wire.Message{Type: wire.SetupInd, Reference: first, Emergency: true}, "call to 112 from false, ", "CALL_PROC_REQ 1 bearer=speech")
		m.say(m.stream(first, wire.Codec{PayloadType: 112, Frame: wire.AMR}), "released 65", "DISC_REQ 1 cause=65")
		m.signal(wire.RelInd, first)
		if m.logs.FilterMessageSnippet(`set "codec-list fr1"`).Len() != 1 {
			t.Errorf("the log is %v", m.logs.All())
		}
	})
}

func TestALostSocketEndsItsCallsAndIsDialledAgain(t *testing.T) {
	tell(t, func(m *msc) {
		m.answered()
		m.socket(7).Close()
		m.expect("released 41")
		time.Sleep(5500 * time.Millisecond)
		m.trunk.Dial(trunks.Setup{}, m.owner())
		m.expect("released 38")
		if down, _ := m.trunk.Status(); !strings.Contains(down, "MNCC version 7") || m.logs.Len() != 2 {
			t.Errorf("down: %s; the log is %v", down, m.logs.All())
		}
		m.socket(wire.Version)
		time.Sleep(time.Second)
		withheld := setup(first)
		withheld.Withheld = true
		m.say(withheld, "call to +4930 from true, "+imsi, "CALL_PROC_REQ 1 bearer=speech")
		m.say(m.stream(first, wire.Codec{PayloadType: 8, Frame: wire.FullRate}), "RTP_CONNECT 1 rtp=127.0.0.1:20000 codec=payload type 8")
		m.hangUp(first)
	})
}
