package scf

import (
	"errors"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/tpdu"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// welcomeDelay lets a phone finish attaching, since the notification may overtake the answer to it.
const welcomeDelay = time.Second

// Welcome is what a subscriber is sent when she attaches. The zero value is nothing.
type Welcome struct {
	Text string
	// ByUSSD shows it as a notice, in place of a short message.
	ByUSSD bool
}

// Check says why the text cannot be sent, or returns nil.
func (w Welcome) Check() error {
	if w.ByUSSD {
		_, _, err := alphabet.EncodeUSSD(w.Text)
		return err
	}
	parts, err := tpdu.Split(w.Text, 0)
	if len(parts) > 1 {
		return errors.New("it does not fit one short message")
	}
	return err
}

func (s *SCP) acceptNotification() mapdialogue.User {
	return mapdialogue.User{Serve: func(r *mapdialogue.Request) {
		at := r.Dialogue.Remote()
		r.Answer(&gsmmap.EmptyRes{})
		switch arg := r.Argument.(type) {
		case *gsmmap.SSInvocationNotificationArg:
			s.cfg.Log.Info("told of a supplementary service", zap.Stringer("subscriber", arg.MSISDN), zap.String("service", arg.EventName()))
		case *gsmmap.NoteSubscriberDataModifiedArg:
			s.cfg.Log.Info("told of a change to a subscription", zap.Stringer("subscriber", arg.MSISDN))
		case *gsmmap.NoteMMEventArg:
			s.cfg.Log.Info("told of a mobility event", zap.Stringer("subscriber", arg.MSISDN), zap.String("event", arg.EventName()))
			if event := tel.MobilityEvent(arg.Event); event == tel.IMSIAttach || event == tel.LocationUpdateToOtherVLR {
				s.welcome(at, arg.IMSI, arg.MSISDN.Digits)
			}
		}
	}}
}

// welcome goes straight to the switch that has told of her.
func (s *SCP) welcome(at ss7.Address, imsi tel.IMSI, msisdn tel.Digits) {
	w := s.cfg.Welcome
	if w.Text == "" || !s.others.enter(s.cfg.Log) {
		return
	}
	time.AfterFunc(welcomeDelay, func() {
		if w.ByUSSD {
			s.others.leave()
			s.notify(at, imsi, msisdn, w.Text)
			return
		}
		s.text(at, imsi, w.Text, func(_ gsmmap.Value, err error) {
			s.others.leave()
			if err != nil {
				s.cfg.Log.Warn("welcome text not delivered", zap.String("subscriber", string(msisdn)), zap.Error(err))
			}
		})
	})
}

// text sends a short message as a service centre would. It has passed [Welcome.Check].
func (s *SCP) text(at ss7.Address, imsi tel.IMSI, text string, done mapdialogue.Outcome) {
	parts, _ := tpdu.Split(text, 0)
	own := gsmmap.Address(s.cfg.Address)
	unit, err := (&tpdu.Deliver{Originator: tpdu.Address{Number: own.Number}, Received: tpdu.TimestampOf(time.Now()), Content: parts[0]}).Encode()
	if err != nil {
		done(nil, err)
		return
	}
	at.SSN = ss7.MSC
	arg := &gsmmap.MTForwardSMArg{DA: gsmmap.SMRPDA{IMSI: imsi}, OA: gsmmap.SMRPOA{ServiceCentre: &own}, TPDU: unit}
	mapdialogue.Endpoint{Stack: s.stack, SSN: ss7.MSC, Log: s.cfg.Log}.Ask(mapdialogue.Question{To: at, Argument: arg}, done)
}
