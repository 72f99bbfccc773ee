package tester

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"sync"

	"github.com/camelswitch/camelswitch/internal/node"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
	"github.com/camelswitch/camelswitch/trunks/sip"
)

// sipLines is lines over SIP, between two sockets on loopback. Many calls have
// the same numbers, so each INVITE calls a serial number that stands for its own.
type sipLines struct {
	atSwitch, atPhones *sip.Server

	mu      sync.Mutex
	last    uint64
	pending map[tel.Digits]pendingCall
}

// pendingCall is a call between its INVITE's leaving and arriving.
type pendingCall struct {
	trunk  string
	setup  trunks.Setup
	accept trunks.Acceptor
}

const sipTrunk = "peer"

func openSIP(switchMedia, phoneMedia *media.Pool, opts node.Options) (_ *sipLines, err error) {
	listen := opts.ListenPacket
	if listen == nil {
		listen = net.ListenPacket
	}
	// Each end must know the other's port before it starts.
	var sockets [2]net.PacketConn
	for i := range sockets {
		sockets[i], err = listen("udp", netip.AddrPortFrom(loopback, 0).String())
		if err != nil {
			return nil, fmt.Errorf("sip: %w", err)
		}
	}
	l := &sipLines{pending: map[tel.Digits]pendingCall{}}
	serve := func(own, peer net.PacketConn, audio *media.Pool) (*sip.Server, error) {
		return sip.Listen(sip.Config{
			Listen: own.LocalAddr().String(), Media: audio, Accept: l.accept, Log: opts.Log,
			Trunks:       []sip.TrunkConfig{{Name: sipTrunk, Peer: peer.LocalAddr().String(), Trusted: true, Supplementary: true}},
			ListenPacket: func(string, string) (net.PacketConn, error) { return own, nil },
		})
	}
	l.atSwitch, err = serve(sockets[0], sockets[1], switchMedia)
	if err != nil {
		return nil, fmt.Errorf("sip: %w", errors.Join(err, sockets[0].Close(), sockets[1].Close()))
	}
	l.atPhones, err = serve(sockets[1], sockets[0], phoneMedia)
	if err != nil {
		return nil, fmt.Errorf("sip: %w", errors.Join(err, l.atSwitch.Close(), sockets[1].Close()))
	}
	return l, nil
}

func (l *sipLines) in(trunk string, accept trunks.Acceptor) trunks.Trunk {
	return sipLine{l, l.atPhones, pendingCall{trunk: trunk, accept: accept}}
}

func (l *sipLines) out(accept trunks.Acceptor) trunks.Trunk {
	return sipLine{l, l.atSwitch, pendingCall{accept: accept}}
}

func (l *sipLines) close() error { return errors.Join(l.atPhones.Close(), l.atSwitch.Close()) }

type sipLine struct {
	lines *sipLines
	from  *sip.Server
	pendingCall
}

func (s sipLine) Dial(setup trunks.Setup, owner trunks.Owner) trunks.Leg {
	l := s.lines
	s.setup = setup
	l.mu.Lock()
	l.last++
	number := tel.Digits(strconv.FormatUint(l.last, 10))
	l.pending[number] = s.pendingCall
	l.mu.Unlock()
	setup.Called = tel.CalledPartyNumber{Number: tel.International(number)}
	return watched{s.from.Trunk(sipTrunk), func(e trunks.Event) {
		if _, refused := e.(trunks.Released); refused {
			l.take(number) // it must not serve a retransmission of the INVITE
		}
	}}.Dial(setup, owner)
}

func (l *sipLines) take(number tel.Digits) (pendingCall, bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	t, ok := l.pending[number]
	delete(l.pending, number)
	return t, ok
}

func (l *sipLines) accept(_ string, setup trunks.Setup, leg trunks.Leg) trunks.Owner {
	t, ok := l.take(setup.Called.Digits)
	if !ok {
		leg.Send(trunks.Released{Cause: tel.LocalCause(tel.UnallocatedNumber)})
		return trunks.Owner{Handle: func(trunks.Event) {}}
	}
	t.setup.Codec = setup.Codec
	return t.accept(t.trunk, t.setup, leg)
}
