package mncc

import (
	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/trunks/rtpport"
	wire "github.com/camelswitch/camelswitch/internal/wire/mncc"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

// Dial implements [trunks.Trunk]. A contact is the phone's IMSI. Without one, osmo-msc looks for the called number among its MSISDNs.
func (t *Trunk) Dial(setup trunks.Setup, owner trunks.Owner) trunks.Leg {
	audio, err := rtpport.Open(t.cfg.Media, func() trunks.Precedence { return setup.Precedence })
	l := &leg{trunk: t, audio: audio, owner: owner}
	t.owner.Post(func() {
		switch {
		case err != nil:
			t.cfg.Log.Warn("call refused", zap.Error(err))
			l.tellReleased(tel.LocalCause(tel.ResourceUnavailable))
		case t.socket == nil:
			l.tellReleased(tel.LocalCause(tel.NetworkOutOfOrder))
		case len(t.legs) >= maxLegs:
			l.tellReleased(tel.LocalCause(tel.SwitchingEquipmentCongestion))
		default:
			l.sendSetup(&setup)
		}
	})
	return l
}

func (l *leg) sendSetup(setup *trunks.Setup) {
	m := &wire.Message{Type: wire.SetupReq, Bearer: wire.Speech, IMSI: tel.IMSI(setup.Contact), Calling: presented(setup.Calling)}
	if m.IMSI == "" {
		m.Called = &tel.CallingPartyNumber{Number: setup.Called.Number}
	}
	if by := setup.Redirecting; by != nil {
		m.Redirecting = presented(&tel.CallingPartyNumber{Number: by.Number, Presentation: by.Presentation, Screening: tel.NetworkProvided})
	}
	l.begin(l.trunk.newReference(), present)
	l.send(m)
}

// receiveBackward takes the called phone's progress.
func (l *leg) receiveBackward(m *wire.Message) {
	if l.state != present && l.state != confirmed {
		return
	}
	if l.state == present {
		l.state = confirmed
		l.keepAlive()
	}
	switch m.Type {
	case wire.AlertInd:
		l.tell(trunks.Progress{Alerting: true})
	case wire.SetupCnf:
		l.send(&wire.Message{Type: wire.SetupComplReq})
		l.activate()
		l.takeStream()
		l.tell(trunks.Answered{Access: trunks.Access{IMSI: m.IMSI}})
	}
}
