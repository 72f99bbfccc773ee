package hlr

import (
	"errors"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/service/ussd"
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// SCFRoutes returns routes over links for the gsmSCFs of USSD and of notifications that have none among routes.
// Without one, a request could as well go to any switch that has dialled in.
func (c *Config) SCFRoutes(routes []ss7.Route, links []ss7.LinkConfig) (added []ss7.Route) {
	seen := map[tel.Digits]bool{}
	route := func(scf tel.Digits) {
		if !seen[scf] && !slices.ContainsFunc(routes, func(r ss7.Route) bool { return strings.HasPrefix(string(scf), string(r.Prefix)) }) {
			for _, l := range links {
				added = append(added, ss7.Route{Prefix: scf, PointCode: l.PointCode})
			}
		}
		seen[scf] = true
	}
	for _, s := range c.UGCSI {
		route(s.SCF)
	}
	for e := range c.Directory.Entries() {
		for _, s := range e.Subscriber.UCSI {
			route(s.SCF)
		}
		for _, scf := range e.Subscriber.Notify {
			route(scf)
		}
	}
	return added
}

// acceptUSSD joins a VLR's dialogue to one with a gsmSCF, or a gsmSCF's to one with a VLR.
// Operations pass unchanged, and when either dialogue ends so does the other (TS 23.078 5.4).
func (h *HLR) acceptUSSD(first *mapdialogue.Dialogue) mapdialogue.User {
	var second atomic.Pointer[mapdialogue.Dialogue]
	return mapdialogue.User{
		Serve: func(r *mapdialogue.Request) {
			if second.Load() == nil && !h.performCode(r) {
				second.Store(h.openUSSD(r, mapdialogue.User{
					Serve: func(r *mapdialogue.Request) { pass(r, first, r.Fail) },
					Ended: func(err error) { release(first, err) },
				}))
			}
			if to := second.Load(); to != nil {
				pass(r, to, r.Refuse)
			}
		},
		Ended: func(err error) { release(second.Load(), err) },
	}
}

// addressee returns whom a dialogue's first operation is about, or nil.
func (h *HLR) addressee(r *mapdialogue.Request) *tel.Subscriber {
	user := ussd.Addressee(r)
	if sub := h.Subscriber(gsmmap.SubscriberIdentity{IMSI: tel.IMSI(user)}); sub != nil {
		return sub
	}
	return h.Subscriber(gsmmap.SubscriberIdentity{MSISDN: new(gsmmap.Address(user))})
}

// openUSSD returns the dialogue that a first operation is to go on in, or refuses that.
func (h *HLR) openUSSD(r *mapdialogue.Request, user mapdialogue.User) *mapdialogue.Dialogue {
	sub := h.addressee(r)
	to, code := h.ussdDestination(r, sub)
	if code != 0 {
		h.logFailure(r, string(ussd.Addressee(r)), &gsmmap.Error{Code: code})
		r.Refuse(&gsmmap.Error{Code: code})
		return nil
	}
	ussd.Argument(r).MSISDN = nil // a VLR goes by the IMSI
	if to.SSN == mapdialogue.GsmSCF {
		ussd.Argument(r).MSISDN = new(gsmmap.Address(sub.MSISDN))
	}
	return h.own.OpenWith(to, gsmmap.NetworkUnstructuredSS, ussd.References(sub, h.cfg.Address), 0, user)
}

func (h *HLR) ussdDestination(r *mapdialogue.Request, sub *tel.Subscriber) (to ss7.Address, refusal gsmmap.ErrorCode) {
	if sub == nil {
		return to, gsmmap.UnexpectedDataValue
	}
	arg, fromPhone := r.Argument.(*gsmmap.ProcessUnstructuredSSRequestArg)
	if !fromPhone {
		l := h.location(sub.IMSI)
		if l.absence() != nil {
			return to, gsmmap.AbsentSubscriber
		}
		return l.vlr, 0
	}
	text, err := alphabet.DecodeUSSD(arg.DCS, arg.String)
	if err != nil {
		return to, gsmmap.UnknownAlphabet
	}
	to, found := ussd.Route(text, sub.UCSI, h.cfg.UGCSI)
	if !found {
		return to, gsmmap.UnexpectedDataValue
	}
	return to, 0
}

// pass performs an operation by invoking it in another dialogue.
func pass(r *mapdialogue.Request, to *mapdialogue.Dialogue, fail func(*gsmmap.Error)) {
	to.Ask(r.Argument, func(result gsmmap.Value, err error) {
		refusal, refused := errors.AsType[*gsmmap.Error](err)
		switch {
		case err == nil:
			r.Answer(result)
		case refused:
			fail(refusal)
		case !errors.Is(err, mapdialogue.ErrNoResult): // after which the dialogue's end says it
			fail(&gsmmap.Error{Code: gsmmap.SystemFailure})
		}
	})
}

// release ends a dialogue, if there is one, in the way that the other ended.
func release(d *mapdialogue.Dialogue, err error) {
	switch {
	case d == nil:
	case err == nil:
		d.End()
	default:
		d.Abort()
	}
}
