package media_test

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"testing"
	"time"

	"github.com/pion/rtcp"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/internal/testkit/memnet"
	"github.com/camelswitch/camelswitch/media"
)

// senderReport is from SSRC 7, and the middle of its time is 0x33445566.
const senderReport = "80c80006 00000007 1122334455667788 00000000 00000000 00000000"

func above(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr(), a.Port()+1) }

// next returns the next datagram to come within 6 s, or nil.
func next(conn *memnet.Conn) (datagram []byte, from netip.AddrPort) {
	buffer := make([]byte, 1500)
	_ = conn.SetReadDeadline(time.Now().Add(6 * time.Second)) // it is open
	n, from, err := conn.ReadFromUDPAddrPort(buffer)
	if err != nil {
		return nil, from
	}
	return buffer[:n], from
}

func TestMuxedReports(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.call()
		a.remote.RTCP = media.RTCPMuxed
		a.SetRemote(a.remote)
		b.talk(700, 100*ms, 20*ms)
		a.talk(440, 60*ms, 20*ms)
		a.packet(440, 20*ms)
		wait(40 * ms)
		a.talk(440, 80*ms, 20*ms)
		wait(2720 * ms)
		a.send(testkit.Hex(t, senderReport))
		wait(13 * time.Second)
		a.Close()
		b.Close()
		first := a.packets()[0]
		if len(a.reports) != 4 || len(b.reports) != 0 || a.Stats().LastReceived.Sub(l.start) != 3*time.Second {
			l.Fatalf("reports %x and %x, and %+v", a.reports, b.reports, a.Stats())
		}

		// RFC 3550 6.4.1. The fake clock starts in 2000, which is 0xbc17c200 s after 1900.
		want := binary.BigEndian.AppendUint32(testkit.Hex(t, "81c8000c"), first.SSRC)
		want = binary.BigEndian.AppendUint32(append(want, testkit.Hex(t, "bc17c205 00000000")...), first.Timestamp+5*8000)
		want = append(want, testkit.Hex(t, "00000005 00000320  00000007 20 000001 00010003 00000008 33445566 00020000")...)
		if got := a.reports[0]; !bytes.HasPrefix(got, want) {
			l.Errorf("the first report is\n%x, want\n%x", got, want)
		}
		for i, report := range a.reports {
			packets := must(rtcp.Unmarshal(report))
			_, sender := packets[0].(*rtcp.SenderReport)
			_, described := packets[1].(*rtcp.SourceDescription)
			_, goodbye := packets[len(packets)-1].(*rtcp.Goodbye)
			if sender != (i < 2) || !described || goodbye != (i == 3) {
				l.Errorf("report %d is %v", i, packets)
			}
		}
	})
}

func TestThePortForRTCPIsOpenOnlyWhileAskedForAndOnceThereIsAudio(t *testing.T) {
	inLab(t, func(l *lab) {
		a := l.phone(media.PCMA)
		for i, mode := range []media.RTCPMode{media.RTCPNextPort, media.NoRTCP, media.RTCPNextPort, media.RTCPMuxed, media.RTCPNextPort, media.NoRTCP, media.RTCPNextPort} {
			heard := i > 0
			if heard {
				a.Play(media.Clip(make([]int16, 160)))
				time.Sleep(time.Second)
			}
			a.remote.RTCP = mode
			a.SetRemote(a.remote)
			conn, err := l.network.Listen(above(a.LocalAddr()))
			if (err != nil) != (mode == media.RTCPNextPort && heard) {
				l.Fatalf("in mode %d, taking the port gives %v", mode, err)
			} else if err == nil {
				conn.Close()
			}
		}
		a.Close()
		a.SetRemote(a.remote)
		must(l.network.Listen(above(a.LocalAddr()))).Close()
	})
}

func TestWhereReportsGo(t *testing.T) {
	elsewhere := netip.MustParseAddrPort("192.0.2.2:7000")
	for name, arrange := range map[string]func(a *phone) netip.AddrPort{
		"the next port": func(a *phone) netip.AddrPort { return above(a.remote.Addr) },
		"on hold":       func(a *phone) netip.AddrPort { a.remote.Send = false; return above(a.remote.Addr) },
		"declared":      func(a *phone) netip.AddrPort { a.remote.RTCPAddr = elsewhere; return elsewhere },
		"behind NAT":    func(a *phone) netip.AddrPort { a.behindNAT(); return elsewhere },
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				a := l.phone(media.PCMA)
				conn, report, port := must(l.network.Listen(arrange(a))), testkit.Hex(t, senderReport), above(a.LocalAddr())
				defer conn.Close()
				a.remote.RTCP = media.RTCPNextPort
				a.SetRemote(a.remote)
				a.talk(440, 20*ms, 20*ms)
				must(conn.WriteToUDPAddrPort(report, port))
				wait(20 * ms)
				must(conn.WriteToUDPAddrPort(report[:20], port))
				l.sendFrom("192.0.2.3:7000", report, port)
				if a.remote.Symmetric {
					l.sendFrom("192.0.2.2:7002", report, port)
				}
				if got, from := next(conn); got == nil || from != port || a.Stats().LastReceived.Sub(l.start) != 20*ms {
					l.Errorf("received %x from %v, with %+v", got, from, a.Stats())
				}
			})
		})
	}
}

func TestACallGoesOnWhenThePortForRTCPIsTaken(t *testing.T) {
	inLab(t, func(l *lab) {
		b := l.phone(media.PCMA)
		a := l.phone(media.PCMA)
		defer must(l.network.Listen(above(a.LocalAddr()))).Close()
		connect(a, b)
		a.remote.RTCP = media.RTCPNextPort
		a.SetRemote(a.remote)
		b.talk(440, 100*ms, 20*ms)
		wait(time.Minute)
		if a.hears(440, 0, 100); l.logs.FilterMessageSnippet("no RTCP").Len() != 1 {
			l.Errorf("logged %v", l.logs.All())
		}
	})
}
