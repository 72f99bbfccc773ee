package vlr

import (
	"bytes"
	"cmp"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// This file holds what a VLR does at a MAP HLR's request.

var vlrContexts = []gsmmap.Context{
	gsmmap.RoamingNumberEnquiry, gsmmap.SubscriberInfoEnquiry, gsmmap.SubscriberDataMngt, gsmmap.LocationCancellation,
}

func inserted(arg *gsmmap.InsertSubscriberDataArg) *gsmmap.InsertSubscriberDataRes {
	res := arg.Unsupported()
	res.SupportedCamelPhases, res.OfferedCamel4CSIs = gsmmap.AllPhases(), gsmmap.VLRCSIs
	return res
}

func (v *VLR) acceptHLR() mapdialogue.User {
	var imsi tel.IMSI
	return mapdialogue.User{Serve: func(r *mapdialogue.Request) {
		if insertion, ok := r.Argument.(*gsmmap.InsertSubscriberDataArg); ok {
			imsi = cmp.Or(insertion.IMSI, imsi) // only a dialogue's first need name her (TS 29.002 8.8.1.3)
			insertion.IMSI = imsi
		}
		v.serveHLR(r)
	}}
}

func (v *VLR) serveHLR(r *mapdialogue.Request) {
	switch arg := r.Argument.(type) {
	case *gsmmap.ProvideRoamingNumberArg:
		v.provideRoamingNumber(r, arg)
	case *gsmmap.ProvideSubscriberInfoArg:
		v.provideSubscriberInfo(r, arg)
	case *gsmmap.InsertSubscriberDataArg:
		v.amend(r, arg.IMSI, inserted(arg), func(p *gsmmap.Profile) { p.Insert(arg) })
	case *gsmmap.DeleteSubscriberDataArg:
		v.amend(r, arg.IMSI, &gsmmap.EmptyRes{}, func(p *gsmmap.Profile) { p.Delete(arg) })
	case *gsmmap.CancelLocationArg:
		v.cancelLocation(arg.Identity.Subscriber())
		r.Answer(&gsmmap.EmptyRes{})
	}
}

// guest returns the MSISDN that a subscriber of the MAP HLR has here, or nothing.
func (v *VLR) guest(imsi tel.IMSI) tel.Digits {
	if msisdn := v.cfg.Provisioning.MSISDN(imsi); msisdn != "" && v.cfg.Provisioning.HeldByMAP(msisdn) {
		return msisdn
	}
	return ""
}

// TS 23.018 7.2.3.1.
func (v *VLR) provideRoamingNumber(r *mapdialogue.Request, arg *gsmmap.ProvideRoamingNumberArg) {
	visitor, ok := v.Visitor(v.guest(arg.IMSI))
	if !ok || visitor.Detached {
		r.Fail(&gsmmap.Error{Code: gsmmap.AbsentSubscriber, Absence: new(gsmmap.IMSIDetach)})
		return
	}
	number, ok := v.roaming.allocate(&Visit{
		MSISDN: visitor.MSISDN, GMSC: cmp.Or(arg.GMSCAddress, &tel.BCDNumber{}).Digits, Reference: bytes.Clone(arg.CallReferenceNumber),
		AlertingPattern:      (*tel.AlertingPattern)(arg.AlertingPattern),
		SuppressAnnouncement: arg.SuppressionOfAnnouncement, SuppressVTCSI: arg.SuppressVTCSI,
		Resumable: arg.GMSCAddress != nil && arg.CallReferenceNumber != nil && !arg.ORNotSupportedInGMSC,
		Gateway:   gsmmap.CamelInfo{SupportedCamelPhases: arg.SupportedCamelPhases, OfferedCamel4CSIs: arg.OfferedCamel4CSIs},
	})
	if !ok {
		v.cfg.Log.Warn("no roaming number is free", zap.String("msisdn", string(visitor.MSISDN)), zap.Uint32("roaming_numbers", v.roaming.Count))
		r.Fail(&gsmmap.Error{Code: gsmmap.NoRoamingNumberAvailable})
		return
	}
	r.Answer(&gsmmap.ProvideRoamingNumberRes{RoamingNumber: gsmmap.Address(number)})
}

// TS 23.018 7.2.3.4.
func (v *VLR) provideSubscriberInfo(r *mapdialogue.Request, arg *gsmmap.ProvideSubscriberInfoArg) {
	visitor, ok := v.Visitor(v.guest(arg.IMSI))
	state := visitor.State()
	if !ok {
		visitor.Subscriber, state = &tel.Subscriber{}, &camel.SubscriberState{NetDetNotReachable: new(camel.NotRegistered)}
	}
	r.Answer(&gsmmap.SubscriberInfoRes{SubscriberInfo: arg.RequestedInfo.Of(visitor.Subscriber, state)})
}

// amend changes a visitor's data, and the data that an update is bringing.
func (v *VLR) amend(r *mapdialogue.Request, imsi tel.IMSI, result gsmmap.Value, change func(*gsmmap.Profile)) {
	known := false
	v.mu.Lock()
	if a := v.attachments[v.guest(imsi)]; a != nil {
		for _, p := range []*gsmmap.Profile{a.profile, a.download} {
			if p != nil {
				change(p)
				known = true
			}
		}
	}
	v.mu.Unlock()
	if known {
		r.Answer(result)
	} else {
		r.Fail(&gsmmap.Error{Code: gsmmap.UnidentifiedSubscriber})
	}
}

// cancelLocation forgets a visitor with no purge. A first update that is under way is later news, and stands.
func (v *VLR) cancelLocation(imsi tel.IMSI) {
	v.mu.Lock()
	a := v.attachments[v.guest(imsi)]
	if a == nil || a.profile == nil {
		v.mu.Unlock()
		return
	}
	a.profile = nil
	a.leave()
	v.settleAndUnlock(a)
}
