package mncc

import (
	"bytes"
	"errors"
	"net/netip"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/trunks/rtpport"
	wire "github.com/camelswitch/camelswitch/internal/wire/mncc"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
	"github.com/camelswitch/camelswitch/trunks"
)

// offer takes a phone's call, which came in b and may not have been read whole.
func (t *Trunk) offer(m *wire.Message, b []byte, unread error) {
	setup, allowed := t.setupOf(m)
	audio, cause, err := t.admit(m, &setup, allowed, unread)
	if err != nil {
		t.cfg.Log.Warn("call refused", zap.String("imsi", string(m.IMSI)), zap.Error(err))
		t.trace(0, trace.Received, b)
		t.send(0, &wire.Message{Type: wire.RejReq, Reference: m.Reference, Cause: new(tel.LocalCause(cause))})
		return
	}
	l := &leg{trunk: t, audio: audio, setup: bytes.Clone(wire.Trim(b))}
	l.begin(m.Reference, originatedProceeding)
	l.join(m.IMSI)
	l.owner = t.cfg.Accept(t.cfg.Name, setup, l)
	l.TraceAs(l.owner.Call)
	// The bearer has the BSC offered no other codec.
	l.send(&wire.Message{Type: wire.CallProcReq, Bearer: wire.Speech})
	l.takeStream()
}

// TraceAs implements [trunks.Traced].
func (l *leg) TraceAs(call trace.CallID) {
	l.traced.Do(func() { l.trunk.trace(call, trace.Received, l.setup) })
}

func (t *Trunk) admit(m *wire.Message, setup *trunks.Setup, allowed bool, unread error) (*media.Endpoint, tel.CauseValue, error) {
	switch {
	case unread != nil:
		return nil, tel.InvalidNumberFormat, unread
	case setup.Called.Digits == "":
		return nil, tel.InvalidNumberFormat, errors.New("it has no called number")
	case !allowed && !m.Emergency:
		return nil, tel.CallRejected, errors.New("osmo-hlr has no MSISDN for the caller, so no service could charge her")
	case m.Bearer == wire.Data:
		return nil, tel.BearerCapabilityNotImplemented, errors.New("it is for data, and MNCC carries only speech")
	case len(t.legs) >= maxLegs && !m.Emergency:
		return nil, tel.SwitchingEquipmentCongestion, errors.New("the trunk is full")
	}
	audio, err := rtpport.Open(t.cfg.Media, func() trunks.Precedence { return t.cfg.Rank(t.cfg.Name, netip.Addr{}, setup.Called.Number) })
	return audio, tel.ResourceUnavailable, err
}

func (t *Trunk) setupOf(m *wire.Message) (_ trunks.Setup, allowed bool) {
	setup := trunks.Setup{Access: trunks.Access{IMSI: m.IMSI}, Codec: media.GSM}
	if m.Emergency {
		setup.Called.Number = tel.Number{Digits: t.cfg.Emergency, Nature: tel.NatureUnknown, Plan: tel.PlanISDN}
	} else if m.Called != nil {
		setup.Called.Number = m.Called.Number
	}

	// osmo-msc gives the MSISDN from the HLR, with no type of number.
	calling := tel.CallingPartyNumber{Number: tel.Number{Nature: tel.NatureUnknown, Plan: tel.PlanISDN}, Screening: tel.NetworkProvided}
	if m.Calling != nil {
		calling.Digits = m.Calling.Digits
	}
	msisdn, allowed := t.cfg.Identify(m.IMSI, calling.Digits)
	if msisdn != "" {
		calling.Number = tel.International(msisdn)
	}
	if m.Withheld {
		calling.Presentation = tel.PresentationRestricted
	}
	if calling.Digits != "" {
		setup.Calling = &calling
	}
	return setup, allowed
}

// sendProgress always has the phone listen, and plays it the ringing tone, since
// osmo-msc passes on no progress after alerting, when an announcement may yet come.
func (l *leg) sendProgress(e trunks.Progress) {
	if l.progress != wire.InBand && (e.InBand || e.Alerting) {
		l.progress = wire.InBand
		l.send(&wire.Message{Type: wire.ProgressReq, Progress: wire.InBand})
	}
	if e.InBand {
		l.stopRinging()
	}
	if e.Alerting && l.state == originatedProceeding {
		l.state = delivered
		l.send(&wire.Message{Type: wire.AlertReq, Progress: wire.InBand})
	}
	if e.Alerting && !e.InBand && l.ringing == nil {
		l.ringing = l.audio.Play(media.Ringing)
	}
}

func (l *leg) sendAnswer(e trunks.Answered) {
	l.stopRinging()
	l.state = connectIndication
	l.send(&wire.Message{Type: wire.SetupRsp, Connected: presented(e.Connected)})
}

func (l *leg) stopRinging() {
	if l.ringing != nil {
		l.ringing.Stop()
		l.ringing = nil
	}
}

// presented returns as much of a number as a phone may be shown (TS 23.081 1.1).
func presented(n *tel.CallingPartyNumber) *tel.CallingPartyNumber {
	if n == nil || n.Presentation == tel.PresentationAllowed {
		return n
	}
	return &tel.CallingPartyNumber{Presentation: n.Presentation, Screening: tel.NetworkProvided}
}
