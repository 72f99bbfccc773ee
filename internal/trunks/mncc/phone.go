package mncc

import (
	"net/netip"
	"slices"
	"time"

	"go.uber.org/zap"

	wire "github.com/camelswitch/camelswitch/internal/wire/mncc"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// phone has one RTP stream through osmo-mgw for all its calls. osmo-msc tells
// only the first where that is, and it lasts until the last has been cleared.
type phone struct {
	imsi tel.IMSI
	legs []*leg

	gateway netip.AddrPort
	codec   wire.Codec
	// connected is the leg that osmo-mgw sends the stream to.
	connected *leg
}

// join finds the leg's phone, once a message has named it.
func (l *leg) join(imsi tel.IMSI) {
	if l.phone != nil || imsi == "" {
		return
	}
	l.phone = l.trunk.phones[imsi]
	if l.phone == nil {
		l.phone = &phone{imsi: imsi}
		l.trunk.phones[imsi] = l.phone
	}
	l.phone.legs = append(l.phone.legs, l)
}

func (l *leg) leavePhone() {
	p := l.phone
	if p == nil {
		return
	}
	p.legs = slices.DeleteFunc(p.legs, func(other *leg) bool { return other == l })
	if len(p.legs) == 0 {
		delete(l.trunk.phones, p.imsi)
	}
}

// codecOf returns the switch's codec for osmo-msc's, or none. osmo-msc says full rate of any frames
// that it has no name for, G.711's too, so the payload type decides.
func codecOf(c wire.Codec) media.Codec {
	if c.Frame > wire.FullRate && c.Frame <= wire.AMR || c.PayloadType > 0x7f {
		return 0
	}
	return media.CodecOf(uint8(c.PayloadType))
}

// receiveStream takes the address that osmo-mgw has opened for the phone.
func (l *leg) receiveStream(m *wire.Message) {
	switch {
	case !m.RTP.IsValid() || m.RTP.Port() == 0:
		l.trunk.cfg.Log.Warn("call released: osmo-msc has no RTP stream for it; is osmo-mgw running?", zap.Uint64("call", uint64(l.owner.Call)))
		l.fail(tel.ResourceUnavailable)
	case codecOf(m.Codec) == 0:
		l.trunk.cfg.Log.Warn(`call released: the phone's codec is neither GSM full rate nor G.711; set "codec-list fr1" under "msc 0" in osmo-bsc.cfg`,
			zap.Uint64("call", uint64(l.owner.Call)), zap.Stringer("codec", m.Codec))
		l.fail(tel.BearerCapabilityNotImplemented)
	default:
		if l.phone == nil { // an emergency call may have no IMSI
			l.phone = &phone{legs: []*leg{l}}
		}
		l.phone.gateway, l.phone.codec = m.RTP, m.Codec
		user := l.phone.connected
		if user == nil || user.released || l.state != confirmed { // a call that only waits leaves her in the one that she has
			user = l
		}
		l.disconnectStream()
		user.takeStream()
	}
}

func (l *leg) fail(cause tel.CauseValue) {
	l.tellReleased(tel.LocalCause(cause))
	l.clear(wire.DiscReq, disconnectIndication, tel.LocalCause(cause))
}

// takeStream makes this the call that the phone hears and speaks in, if its stream is known.
func (l *leg) takeStream() {
	p := l.phone
	if p == nil || !p.gateway.IsValid() || p.connected == l {
		return
	}
	l.disconnectStream()
	p.connected = l
	l.audio.SetRemote(media.Remote{Addr: p.gateway, Codec: codecOf(p.codec), Send: true})
	l.trunk.send(l.owner.Call, &wire.Message{Type: wire.RTPConnect, Reference: l.reference, RTP: l.audio.LocalAddr(), Codec: p.codec})
	if timeout := l.trunk.cfg.MediaTimeout; timeout > 0 {
		l.silence.Start(&l.trunk.owner, timeout, l.checkAudio)
	}
}

// checkAudio ends a call whose phone has been heard, and has fallen silent. osmo-msc
// does not notice a dead osmo-mgw or BSC for many minutes, which would be charged.
func (l *leg) checkAudio() {
	left, last := l.trunk.cfg.MediaTimeout, l.audio.Stats().LastReceived
	if !last.IsZero() && l.state == active {
		left -= time.Since(last)
	}
	if left > 0 {
		l.silence.Start(&l.trunk.owner, left, l.checkAudio)
		return
	}
	l.trunk.cfg.Log.Warn("call released: the phone's audio has stopped", zap.Uint64("call", uint64(l.owner.Call)))
	l.fail(tel.RecoveryOnTimerExpiry)
}

// disconnectStream silences whichever call has the phone's stream, in both directions. osmo-mgw goes on relaying.
func (l *leg) disconnectStream() {
	if p := l.phone; p != nil && p.connected != nil {
		p.connected.audio.SetRemote(media.Remote{})
		p.connected.silence.Stop()
		p.connected = nil
	}
}
