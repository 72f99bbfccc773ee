package sip

import (
	"cmp"
	"math/rand/v2"
	"net/netip"
	"slices"

	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

const (
	// eventPayloadType is what the switch offers for RFC 4733 events.
	eventPayloadType = 101
	// discardPort stands for the audio of a server that has none.
	discardPort = 9
)

// session is a leg's offer and answer state (RFC 3264).
type session struct {
	id, version uint32
	// streams is the media lines that the switch sent last.
	streams string
	// peer is what is in effect, or nil before the first exchange.
	peer *description
	// host is the latest that the peer has given by name.
	host *namedHost
	// offered says that an offer of the switch's waits for its answer, and events is its type for RFC 4733.
	offered bool
	events  uint8
	// held is what the owner was last told of hold.
	held bool
}

func (l *leg) audioAddr() netip.AddrPort {
	if l.audio == nil {
		return netip.AddrPortFrom(l.server.local[UDP].Addr(), discardPort)
	}
	return l.audio.LocalAddr()
}

// describe returns SDP with these streams. Its version rises only with a change (RFC 3264 8).
func (l *leg) describe(streams string) []byte {
	s := &l.session
	if s.id == 0 {
		s.id = 1 + rand.Uint32N(1<<30)
	}
	if streams != s.streams {
		s.streams, s.version = streams, s.version+1
	}
	addr := l.audioAddr().Addr().WithZone("")
	host := "IN IP4 " + addr.String()
	if addr.Is6() {
		host = "IN IP6 " + addr.String()
	}
	return []byte("v=0\r\no=- " + decimal(s.id) + " " + decimal(s.version) + " " + host + "\r\ns=-\r\nc=" + host + "\r\nt=0 0\r\n" + streams)
}

// offer offers every codec of the trunk, with preferred or the one in use first.
func (l *leg) offer(preferred media.Codec) []byte { return l.offerOf(preferred, sendRecv) }

func (l *leg) offerOf(preferred media.Codec, way direction) []byte {
	s, codecs := &l.session, l.trunk.codecs()
	peer := cmp.Or(s.peer, &description{codec: preferred})
	if i := slices.Index(codecs, peer.codec); i > 0 {
		codecs = slices.Concat(codecs[i:i+1], codecs[:i], codecs[i+1:])
	}
	s.offered, s.events = true, cmp.Or(s.events, eventPayloadType)
	return l.describe(peer.before + audioLines(l.audioAddr().Port(), codecs, s.events, way, peer.muxed) + peer.after)
}

// answer puts a peer's offer into effect, and returns the answer.
func (l *leg) answer(offer *description) []byte {
	l.session.events = offer.events
	l.apply(offer)
	audio := audioLines(l.audioAddr().Port(), []media.Codec{offer.codec}, offer.events, mirrored[offer.direction], offer.muxed)
	return l.describe(offer.before + audio + offer.after)
}

// noteHold tells the owner when the peer puts an answered call on hold, or takes it back (RFC 3264 8.4).
func (l *leg) noteHold(peer *description) {
	if s := &l.session; l.trunk.Supplementary && l.state == established && peer.held() != s.held {
		s.held = peer.held()
		l.tell(trunks.Hold{Held: s.held})
	}
}

// reoffered takes an offer in a dialog, and returns the answer.
func (l *leg) reoffered(raw []byte) ([]byte, error) {
	if l.info != nil {
		return l.decline(raw), nil
	}
	offer, err := parseSDP(raw, l.trunk.codecs())
	switch former := l.session.peer; {
	case l.session.offered:
		return nil, refusal{statusRequestPending, "it crosses an offer of the switch's"}
	case err != nil:
		return nil, err
	case offer.held() && l.restricted.Hold == tel.Reject:
		return nil, refusal{statusForbidden, "the gsmSCF does not allow hold in this call"}
	case former != nil && offer.video != former.video:
		service := tel.BasicService{Code: tel.Telephony}
		if offer.video { // how a video call is signalled: TS 23.172
			service = tel.BasicService{Bearer: true, Code: tel.GeneralDataCircuit}
		}
		l.tell(trunks.ServiceChanged{Service: service})
	}
	return l.answer(offer), nil
}

// takeAnswer puts the answer to the switch's offer into effect. One that cannot be served ends the call.
func (l *leg) takeAnswer(raw []byte) {
	l.session.offered = false
	if raw == nil || l.info != nil {
		return // a peer that tests signalling alone, or a dialog without media
	}
	if answer, err := parseSDP(raw, l.trunk.codecs()); err == nil {
		l.apply(answer)
	} else {
		l.fail(tel.IncompatibleDestination, "the peer's answer is of no use: "+err.Error())
	}
}

func (l *leg) apply(peer *description) {
	l.session.peer = peer
	l.noteHold(peer)
	if l.audio == nil {
		return
	}
	addr := peer.addr
	if peer.name != "" {
		h := l.locateHost(peer.name)
		if !h.addr.IsValid() {
			l.Post(func() { // not in the middle of a response
				if l.session.peer == peer {
					l.checkHost(h)
				}
			})
			return
		}
		addr = netip.AddrPortFrom(h.addr, addr.Port())
	}
	r := media.Remote{
		Addr: addr, Codec: peer.codec, EventPayloadType: peer.events, LocalEventPayloadType: l.session.events,
		Send: !peer.held(), Symmetric: l.trunk.NAT, Behind: l.host, RTCP: media.RTCPNextPort,
	}
	if peer.rtcp != 0 {
		r.RTCPAddr = netip.AddrPortFrom(addr.Addr(), peer.rtcp)
	}
	if peer.muxed {
		r.RTCP = media.RTCPMuxed
	}
	l.audio.SetRemote(r)
	l.liveness.negotiated()
}
