package anytime

import (
	"strings"

	"github.com/camelswitch/camelswitch/internal/engine/emergency"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// This file says which changes of forwarding and barring are allowed, whoever asks (TS 23.078 10.2.2).

// refusal is why something is not done: for a gsmSCF, and in words that a subscriber may read.
type refusal struct {
	// code is zero if MAP has no error for it.
	code  gsmmap.ErrorCode
	words string
}

func (r *refusal) Error() string { return r.words }

const (
	internationalBarred   = gsmmap.InternationalOGCallsBarred | gsmmap.InternationalOGCallsNotToHPLMNCountryBarred
	foreignForwardsBarred = gsmmap.RegistrationCFNotToHPLMNBarred | gsmmap.RegistrationInternationalCFBarred
	// applied is the operator's barring that has an effect here. No other is accepted.
	applied = gsmmap.AllOGCallsBarred | internationalBarred | gsmmap.AllICCallsBarred |
		gsmmap.SSAccessBarred | gsmmap.RegistrationAllCFBarred | foreignForwardsBarred
)

// forward gives a forwarding service its next state.
func (p *Plan) forward(s *subscription, item Item, next State) *refusal {
	setting, sub := s.setting(item), s.current()
	if next.Active && !next.registered() {
		return &refusal{gsmmap.SSErrorStatus, "no number is registered"}
	}
	var why *refusal
	// One that she has, or that the operator gave her, may be a short number such as a mailbox's.
	if next.registered() && next.To != setting.To && next.To != s.configured(item).To {
		next.To, why = p.admit(next.To, sub)
	}
	if why == nil && next.registered() && (next.To != setting.To || next.Active && !setting.Active) {
		why = p.checkBarring(next.To, sub, s.setting(OperatorBarring).Barred)
	}
	if why == nil {
		s.set(item, Setting{next, setting.Notify})
	}
	return why
}

// admit returns a forwarded-to number as it is to be stored.
func (p *Plan) admit(to tel.Number, sub *tel.Subscriber) (tel.Number, *refusal) {
	const longest, longestShortCode = 15, 6
	full := p.DialPlan.Normalise(to)
	if full.Nature == tel.NatureUnknown && len(full.Digits) > longestShortCode {
		full = tel.International(full.Digits)
	}
	digits := string(full.Digits)
	switch {
	case emergency.Among(p.Emergency, p.DialPlan, to):
		// Also with TIF-CSI, since such a call would meet no service.
		return to, &refusal{gsmmap.IllegalSSOperation, "calls cannot be forwarded to an emergency number"}
	case sub.TIFCSI && len(to.Digits) <= longest: // her gsmSCF makes sense of it (TS 23.078 4.3.4.1)
		return to, nil
	case sub.TIFCSI, full.Nature != tel.NatureInternational, len(digits) > longest, strings.HasPrefix(digits, "0"), strings.Trim(digits, "0123456789") != "":
		return to, errIncomplete
	case full.Digits == sub.MSISDN:
		return to, &refusal{gsmmap.IllegalSSOperation, "calls cannot be forwarded to the same number"}
	}
	return tel.International(full.Digits), nil
}

// checkBarring says why her barring or the operator's rules a forwarding out, if it does.
func (p *Plan) checkBarring(to tel.Number, sub *tel.Subscriber, barred gsmmap.ODBGeneralData) *refusal {
	switch foreign := p.DialPlan.Foreign(to); {
	case barred&gsmmap.RegistrationAllCFBarred != 0:
		return &refusal{gsmmap.CallBarred, "the operator bars forwarding"}
	case sub.TIFCSI: // TS 23.078 4.3.4.1
	case barred&(gsmmap.AllOGCallsBarred|gsmmap.AllICCallsBarred) != 0, foreign && barred&(internationalBarred|foreignForwardsBarred) != 0:
		return &refusal{gsmmap.CallBarred, "the operator bars such calls"}
	case sub.Barring.Outgoing, sub.Barring.Incoming, foreign && sub.Barring.OutgoingInternational:
		return &refusal{gsmmap.SSIncompatibility, "such calls are barred"}
	}
	return nil
}

// bar activates or deactivates a barring service. One kind of outgoing barring takes the place of another (TS 23.088).
func (p *Plan) bar(s *subscription, item Item, active bool) *refusal {
	if active && !s.setting(item).Active {
		if p.barsForwarding(*s, item) {
			return &refusal{gsmmap.SSIncompatibility, "it would bar a forwarding that is active"}
		}
		for other := range barringCodes {
			if item != Incoming && other != Incoming {
				s.set(other, Setting{Notify: s.setting(other).Notify})
			}
		}
	}
	s.set(item, Setting{State{Active: active}, s.setting(item).Notify})
	return nil
}

func (p *Plan) barsForwarding(s subscription, barring Item) bool {
	sub, conditional := s.current(), barring == OutgoingInternational || barring == OutgoingExceptHome
	if conditional && sub.TIFCSI && len(sub.OCSI) > 0 { // TS 23.078 4.7.3
		return false
	}
	for item := range forwardingCodes {
		if f := s.setting(item); f.Active && (!conditional || p.DialPlan.Foreign(f.To)) {
			return true
		}
	}
	return false
}
