package gsmmap

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// This file converts what a VLR holds about a subscriber. Services are those of telephony, and barring that of short messages too.

// The bits of Ext-SS-Status (TS 23.011).
const (
	ssActive = 1 << iota
	ssRegistered
	ssProvisioned
	ssQuiescent
)

// Teleservices (TS 29.002 17.7.9).
const shortMessageMT, shortMessageMO, allDataTeleservices, allTeleservicesExceptSMS = 0x21, 0x22, 0x70, 0x80

const cugOutgoingAccess = 1 // in InterCUG-Restrictions

// Check says why MAP cannot carry a subscriber's data, or returns nil.
func Check(sub *tel.Subscriber) error {
	for _, csi := range []tel.CSI{sub.OCSI, sub.DCSI, sub.TCSI, sub.VTCSI} {
		if err := expressible(csi); err != nil {
			return err
		}
	}
	routing := &CamelRoutingInfo{Subscription: NewGmscCamelSubscriptionInfo(sub)}
	if to := sub.Forwarding.Unconditional; to != nil {
		routing.ForwardingData = NewForwardingData(*to, tel.RedirectedUnconditional, false)
	}
	values := []Value{&SendRoutingInfoRes{ExtendedRoutingInfo: &ExtendedRoutingInfo{CamelRoutingInfo: routing}}}
	for _, part := range Download(sub) {
		values = append(values, part)
	}
	for _, v := range values {
		if _, err := Encode(v); err != nil {
			return fmt.Errorf("MAP cannot carry %w", err)
		}
	}
	return nil
}

// Download returns the insertions that give a VLR a subscriber's data: her
// services, any CSIs of calls, any of short messages, and any others.
// What only an HLR applies is not among them.
func Download(sub *tel.Subscriber) []*InsertSubscriberDataArg {
	basic := &InsertSubscriberDataArg{
		MSISDN: new(Address(sub.MSISDN)), Category: []byte{byte(cmp.Or(sub.Category, tel.CategoryOrdinary))},
		SubscriberStatus: new(ServiceGranted), TeleserviceList: [][]byte{{tel.Telephony}, {shortMessageMT}, {shortMessageMO}}, ProvisionedSS: provisionedSS(sub),
	}
	if sub.Carrier != nil {
		if b, err := sub.Carrier.AppendBinary(nil); err == nil {
			basic.NAEAPreferredCI = &NAEAPreferredCI{CIC: b[1:]} // without the carrier selection
		}
	}
	parts := []*InsertSubscriberDataArg{basic}
	if len(sub.OCSI)+len(sub.DCSI)+len(sub.VTCSI) > 0 {
		parts = append(parts, &InsertSubscriberDataArg{Camel: &VlrCamelSubscriptionInfo{
			OCSI: newCSI(sub.OCSI), OCriteria: newOCriteria(sub.OCSI), DCSI: newDCSI(sub.DCSI),
			VTCSI: newCSI(sub.VTCSI), TCriteria: newTCriteria(sub.VTCSI),
		}})
	}
	if sub.MOSMSCSI != nil || sub.MTSMSCSI != nil {
		parts = append(parts, &InsertSubscriberDataArg{Camel: &VlrCamelSubscriptionInfo{
			MOSMSCSI: newSMSCSI(sub.MOSMSCSI, SMSCollectedInfo),
			MTSMSCSI: newSMSCSI(sub.MTSMSCSI, SMSDeliveryRequest), MTSMSCriteria: newMTSMSCriteria(sub.MTSMSCSI),
		}})
	}
	if sub.SSCSI != nil || sub.MCSI != nil || sub.TIFCSI {
		parts = append(parts, &InsertSubscriberDataArg{Camel: &VlrCamelSubscriptionInfo{
			SSCSI: newSSCSI(sub.SSCSI), MCSI: newMCSI(sub.MCSI), TIFCSI: sub.TIFCSI,
		}})
	}
	return parts
}

func provisionedSS(sub *tel.Subscriber) (list []ExtSSInfo) {
	list = slices.DeleteFunc(vlrServices(sub), func(ss ExtSSInfo) bool {
		if f := ss.ForwardingInfo; f != nil {
			return !operative(f.Features[0].SSStatus)
		}
		return !operative(ss.CallBarringInfo.Features[0].SSStatus)
	})
	if g := sub.CUG; g != nil {
		feature := CUGFeature{PreferentialCUG: &g.Index}
		if g.OutgoingAccess {
			feature.InterCUGRestrictions = cugOutgoingAccess
		}
		list = append(list, ExtSSInfo{CUGInfo: &CUGInfo{[]CUGSubscription{{Index: g.Index, Interlock: g.Interlock}}, []CUGFeature{feature}}})
	}
	if len(list) == 0 {
		return nil
	}
	return list
}

// NoReplyTime brings d into the range that Ext-NoRepCondTime uses.
func NoReplyTime(d time.Duration) time.Duration { return min(max(d, 5*time.Second), 30*time.Second) }

// Profile is what an HLR has told a VLR about a subscriber. The zero value has no services.
type Profile struct {
	sub          tel.Subscriber
	odb          ODBGeneralData
	calls, texts outgoingBarring
	// restricted says that the HLR does not let her roam where some of her services are missing.
	restricted bool
}

// outgoingBarring is the barring services that are active for one basic service.
type outgoingBarring struct{ baoc, boic, boicExHC bool }

// ApplyTo replaces the subscription in sub. It leaves her numbers, phone and location, and the U-CSI, of which no HLR tells.
func (p *Profile) ApplyTo(sub *tel.Subscriber) {
	sub.Category, sub.Carrier, sub.CUG, sub.Forwarding = p.sub.Category, p.sub.Carrier, p.sub.CUG, p.sub.Forwarding
	sub.OCSI, sub.DCSI, sub.TCSI, sub.VTCSI = p.sub.OCSI, p.sub.DCSI, nil, p.sub.VTCSI
	sub.MOSMSCSI, sub.MTSMSCSI = p.sub.MOSMSCSI, p.sub.MTSMSCSI
	sub.SSCSI, sub.MCSI, sub.TIFCSI = p.sub.SSCSI, p.sub.MCSI, p.sub.TIFCSI
	sub.Barring, sub.SMSBarring = p.barring(p.calls), nil
	if texts := p.barring(p.texts); texts != sub.Barring {
		sub.SMSBarring = new(texts)
	}
}

func (p *Profile) barring(b outgoingBarring) tel.Barring {
	return tel.Barring{
		Outgoing: p.restricted || b.baoc || p.odb&AllOGCallsBarred != 0,
		// The exception for the home country is none in a network that is in it.
		OutgoingInternational: b.boic || b.boicExHC || p.odb&InternationalOGCallsBarred != 0,
	}
}

// Insert applies an insertion (TS 29.002 8.8.1.3). What ApplyTo has handed out stays as it was.
func (p *Profile) Insert(a *InsertSubscriberDataArg) {
	if len(a.Category) > 0 {
		p.sub.Category = tel.Category(a.Category[0])
	}
	if a.ODBData != nil {
		p.odb = a.ODBData.General
	} else if a.SubscriberStatus != nil && *a.SubscriberStatus == ServiceGranted {
		p.odb = 0
	}
	p.restricted = p.restricted || a.RoamingRestricted
	if a.NAEAPreferredCI != nil {
		var carrier tel.Carrier
		if carrier.UnmarshalBinary(append([]byte{byte(tel.CarrierPresubscribedNotDialled)}, a.NAEAPreferredCI.CIC...)) == nil {
			p.sub.Carrier = &carrier
		}
	}
	for _, ss := range a.ProvisionedSS {
		p.provision(ss)
	}
	if c := a.Camel; c != nil {
		p.sub.OCSI = updatedOCSI(p.sub.OCSI, c.OCSI, c.OCriteria)
		p.sub.VTCSI = updatedTCSI(p.sub.VTCSI, c.VTCSI, c.TCriteria)
		p.sub.DCSI = updatedDCSI(p.sub.DCSI, c.DCSI)
		p.sub.MOSMSCSI = updatedSMSCSI(p.sub.MOSMSCSI, c.MOSMSCSI, SMSCollectedInfo, tel.Phase3)
		p.sub.MTSMSCSI = withCriteria(updatedSMSCSI(p.sub.MTSMSCSI, c.MTSMSCSI, SMSDeliveryRequest, tel.Phase4), c.MTSMSCriteria)
		p.sub.SSCSI, p.sub.MCSI = updatedSSCSI(p.sub.SSCSI, c.SSCSI), updatedMCSI(p.sub.MCSI, c.MCSI)
		p.sub.TIFCSI = p.sub.TIFCSI || c.TIFCSI
	}
}

func (p *Profile) provision(ss ExtSSInfo) {
	switch {
	case ss.ForwardingInfo != nil:
		for _, f := range ss.ForwardingInfo.Features {
			if coversTelephony(f.BasicService) {
				p.forward(ss.ForwardingInfo.SSCode, f)
			}
		}
	case ss.CallBarringInfo != nil:
		for _, f := range ss.CallBarringInfo.Features {
			if coversTelephony(f.BasicService) {
				p.calls.set(ss.CallBarringInfo.SSCode, operative(f.SSStatus))
			}
			if covers(f.BasicService, shortMessageMO, allDataTeleservices) {
				p.texts.set(ss.CallBarringInfo.SSCode, operative(f.SSStatus))
			}
		}
	case ss.CUGInfo != nil:
		p.sub.CUG = ss.CUGInfo.preferential()
	case ss.SSData != nil && !operative(ss.SSData.SSStatus):
		p.withdraw(ss.SSData.SSCode)
	}
}

func coversTelephony(c *camel.ExtBasicServiceCode) bool {
	return covers(c, tel.Telephony, allTeleservicesExceptSMS)
}

// covers reports whether a feature's basic service is a teleservice, a group that has it, or the compound group given.
func covers(c *camel.ExtBasicServiceCode, teleservice, compound byte) bool {
	if c == nil {
		return true
	}
	s := basicService(*c)
	return s.Includes(tel.BasicService{Code: teleservice}) || s == tel.BasicService{Code: compound}
}

func operative(status []byte) bool { return status[0]&(ssActive|ssQuiescent) == ssActive }

// includes reports whether c is the service or one of the groups given with it.
func (c SSCode) includes(serviceAndGroups ...SSCode) bool {
	return c == AllSS || slices.Contains(serviceAndGroups, c)
}

func (p *Profile) forward(code SSCode, f ExtForwFeature) {
	var to *tel.Number
	if n := cmp.Or(f.LongForwardedToNumber, f.ForwardedToNumber); n != nil && operative(f.SSStatus) {
		to = &n.Number
	}
	own := &p.sub.Forwarding
	set := func(service SSCode, number **tel.Number, withheld *bool) {
		if code.includes(service, AllCondForwardingSS, AllForwardingSS) {
			*number, *withheld = to, to != nil && withholds(f.ForwardingOptions)
		}
	}
	set(CFB, &own.Busy, &own.Withheld.Busy)
	set(CFNRy, &own.NoReply, &own.Withheld.NoReply)
	set(CFNRc, &own.NotReachable, &own.Withheld.NotReachable)
	if f.NoReplyConditionTime > 0 {
		own.NoReplyTime = NoReplyTime(time.Duration(f.NoReplyConditionTime) * time.Second)
	}
}

func (b *outgoingBarring) set(code SSCode, active bool) {
	for service, barred := range map[SSCode]*bool{BAOC: &b.baoc, BOIC: &b.boic, BOICExHC: &b.boicExHC} {
		if code.includes(service, BarringOfOutgoingCalls, AllBarringSS) {
			*barred = active
		}
	}
}

func (c *CUGInfo) preferential() *tel.CUGMembership {
	for _, f := range c.Features {
		for _, s := range c.Subscriptions {
			if coversTelephony(f.BasicService) && f.PreferentialCUG != nil && *f.PreferentialCUG == s.Index {
				group := tel.CUG{Interlock: s.Interlock, OutgoingAccess: f.InterCUGRestrictions&cugOutgoingAccess != 0}
				return &tel.CUGMembership{CUG: group, Index: s.Index}
			}
		}
	}
	return nil
}

func (p *Profile) withdraw(code SSCode) {
	p.forward(code, ExtForwFeature{})
	p.calls.set(code, false)
	p.texts.set(code, false)
	if code.includes(CUG) {
		p.sub.CUG = nil
	}
}

// Delete applies a deletion (TS 29.002 8.8.2.3).
func (p *Profile) Delete(a *DeleteSubscriberDataArg) {
	p.restricted = p.restricted && !a.RoamingRestrictionWithdraw
	for _, code := range a.SSList {
		p.withdraw(SSCode(code[0]))
	}
	if a.CamelSubscriptionInfoWithdraw {
		Withdraw(&p.sub, CSIs(&p.sub))
	}
	Withdraw(&p.sub, a.SpecificCSIWithdraw)
}
