package sms

import (
	"sync"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// alert is the news that a subscriber can take messages again. That she is present
// is owed once a MAP centre was told otherwise: the flag MNRF of TS 23.040 3.2.6.
type alert struct {
	msisdn tel.Digits
	reason gsmmap.AlertReason
}

// alerts is what HLRs have yet to hear. One of a kind is on its way at a time, so that no phone can open dialogues without end.
type alerts struct {
	mu             sync.Mutex
	owed, underway map[alert]bool
}

func (all *alerts) owe(a alert) {
	all.mu.Lock()
	defer all.mu.Unlock()
	all.owed[a] = true
	if a.reason == gsmmap.MemoryAvailable { // which says that she is present too
		delete(all.owed, alert{a.msisdn, gsmmap.MSPresent})
	}
}

// take reports whether an alert is to be sent now. If so, finish must follow.
func (all *alerts) take(a alert) bool {
	all.mu.Lock()
	defer all.mu.Unlock()
	if !all.owed[a] || all.underway[a] {
		return false
	}
	delete(all.owed, a)
	all.underway[a] = true
	return true
}

func (all *alerts) finish(a alert) {
	all.mu.Lock()
	defer all.mu.Unlock()
	delete(all.underway, a)
}

// Alert says that a subscriber has registered. What waits for her is delivered.
func (s *Service) Alert(msisdn tel.Digits) {
	s.builtIn.alert(msisdn)
	s.readyForSM(alert{msisdn, gsmmap.MSPresent})
	s.readyForSM(alert{msisdn, gsmmap.MemoryAvailable})
}

// MemoryAvailable is [Service.Alert] for a phone that has room for messages again.
func (s *Service) MemoryAvailable(msisdn tel.Digits) {
	s.alerts.owe(alert{msisdn, gsmmap.MemoryAvailable})
	s.Alert(msisdn)
}

// readyForSM gives a MAP HLR an alert, if it is owed, for the centres that wait (TS 29.002 23.4.2).
func (s *Service) readyForSM(a alert) {
	due := s.alerts.take(a)
	if !due {
		return
	}
	visitor, known := s.cfg.Register.Visitor(a.msisdn)
	home, byMAP := s.cfg.Register.Home(a.msisdn)
	if !known || !byMAP || s.stopListening == nil {
		s.alerts.finish(a)
		return
	}
	vlr := s.msc()
	vlr.SSN = mapdialogue.VLR
	vlr.Ask(mapdialogue.Question{To: home, Argument: &gsmmap.ReadyForSMArg{IMSI: visitor.IMSI, Reason: a.reason}}, func(_ gsmmap.Value, err error) {
		s.alerts.finish(a)
		switch {
		case err != nil:
			s.cfg.Sessions.Log.Warn("the HLR did not accept ReadyForSM", zap.String("msisdn", string(a.msisdn)), zap.Error(err))
			s.alerts.owe(a) // for her next registration
		case a.reason == gsmmap.MemoryAvailable: // the other waits for a registration
			s.readyForSM(a)
		}
	})
}
