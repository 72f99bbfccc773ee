package media_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/media"
)

var private = netip.MustParseAddrPort("10.0.0.5:4000")

// behindNAT has the phone declare an address at which it cannot be reached.
func (p *phone) behindNAT() {
	p.remote.Addr, p.remote.Symmetric = private, true
	p.SetRemote(p.remote)
}

// sendFrom sends one datagram from another socket of the lab's network.
func (l *lab) sendFrom(from string, datagram []byte, to netip.AddrPort) {
	conn := must(l.network.Listen(netip.MustParseAddrPort(from)))
	defer conn.Close()
	must(conn.WriteToUDPAddrPort(datagram, to))
	wait(20 * ms)
}

func TestASymmetricPartyIsFoundAndHeld(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.call()
		a.behindNAT()
		l.sendFrom("192.0.2.3:4000", slices.Concat([]byte{0x80, 18}, make([]byte, 30)), a.LocalAddr())
		b.talk(700, 80*ms, 20*ms)
		a.talk(440, 100*ms, 20*ms)
		l.sendFrom("192.0.2.3:4000", a.packet(1000, 20*ms), a.LocalAddr())
		l.sendFrom("192.0.2.2:4000", a.packet(1000, 20*ms), a.LocalAddr())
		b.talk(700, 100*ms, 20*ms)
		a.SetRemote(a.remote) // a refresh forgets nothing
		b.talk(700, 100*ms, 20*ms)
		a.hears(700, 240, 440)
		b.hears(440, 100, 200)
		if n := len(b.packets()); n != 5 {
			l.Errorf("%d packets were relayed, want 5", n)
		}
	})
}

func TestANewNegotiationLetsASymmetricPartyMove(t *testing.T) {
	for _, declared := range []netip.AddrPort{private, netip.MustParseAddrPort("10.0.0.6:4000")} {
		inLab(t, func(l *lab) {
			a, b := l.call()
			a.behindNAT()
			l.sendFrom("192.0.2.3:4000", a.packet(440, 20*ms), a.LocalAddr())
			a.remote.Addr = declared
			a.SetRemote(a.remote)
			if declared != private {
				l.sendFrom("192.0.2.3:4000", a.packet(440, 20*ms), a.LocalAddr()) // a straggler
			}
			a.talk(440, 20*ms, 20*ms)
			if b.talk(700, 100*ms, 20*ms); len(a.packets()) != 5 {
				l.Errorf("declaring %v, the party received %d packets, want 5", declared, len(a.packets()))
			}
		})
	}
}

func TestTheDeclaredAddressWinsOverAStrangerWhoCameFirst(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.call()
		a.remote.Symmetric = true
		a.SetRemote(a.remote)
		l.sendFrom("192.0.2.3:4000", a.packet(440, 20*ms), a.LocalAddr())
		a.talk(440, 20*ms, 20*ms)
		l.sendFrom("192.0.2.3:4000", a.packet(440, 20*ms), a.LocalAddr())
		b.talk(700, 100*ms, 20*ms)
		a.hears(700, 60, 160)
		b.hears(440, 0, 40)
	})
}

func TestStats(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.call()
		if got := a.Stats(); got != (media.Stats{}) {
			l.Errorf("at first: %+v", got)
		}
		var sent [][]byte
		for range 8 {
			sent = append(sent, a.packet(440, 20*ms))
		}
		sent[7][1] = 13 // comfort noise
		a.sendEach(sent[0], sent[2], sent[1], sent[5], sent[7])
		a.header.SSRC, a.header.SequenceNumber = 8, 500
		a.talk(440, 20*ms, 20*ms)
		l.sendFrom("192.0.2.3:4000", a.packet(440, 20*ms), a.LocalAddr())
		a.Close()
		if got := a.Stats(); got.Packets != (media.Packets{Received: 6, Lost: 3}) || got.LastReceived.Sub(l.start) != 100*time.Millisecond {
			l.Errorf("the sender's: %+v", got)
		}
		if got, totals := b.Stats(), l.pool.Totals(); got.Sent != 4 || totals != (media.Packets{Sent: 4, Received: 6, Lost: 3}) {
			l.Errorf("the receiver's: %+v; in all: %+v", got, totals)
		}
	})
}
