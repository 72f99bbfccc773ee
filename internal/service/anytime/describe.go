package anytime

import (
	"reflect"

	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// This file tells a gsmSCF of a subscription (TS 23.078 10.3.2).

// description is an item in MAP's terms. At most one field is set.
type description struct {
	forwarding *gsmmap.ForwardingInfoForCSE
	barring    *gsmmap.BarringInfoForCSE
	odb        *gsmmap.ODBInfo
	camel      *gsmmap.CamelSubscriptionInfo
}

func (s subscription) describe(item Item) (d description) {
	setting := s.setting(item)
	switch forwarding, barring := forwardingCodes[item], barringCodes[item]; {
	case forwarding != 0:
		var to *tel.Number
		if setting.registered() {
			to = &setting.To
		}
		feature := gsmmap.NewForwardingFeature(forwarding, to, setting.Active, s.current().Forwarding)
		d.forwarding = &gsmmap.ForwardingInfoForCSE{SSCode: forwarding, Features: []gsmmap.ExtForwFeature{feature}, Notify: setting.Notify}
	case barring != 0:
		feature := gsmmap.NewBarringFeature(setting.Active)
		d.barring = &gsmmap.BarringInfoForCSE{SSCode: barring, Features: []gsmmap.ExtCallBarringFeature{feature}, Notify: setting.Notify}
	case item == OperatorBarring:
		d.odb = &gsmmap.ODBInfo{Data: gsmmap.ODBData{General: setting.Barred}, Notify: setting.Notify}
	default:
		d.camel = gsmmap.NewCamelSubscriptionInfo(s.provisioned, csiMembers[item], setting.Active, setting.Notify)
	}
	return d
}

func (d description) acknowledgement() *gsmmap.AnyTimeModificationRes {
	res := &gsmmap.AnyTimeModificationRes{Camel: d.camel, ODB: d.odb}
	if d.forwarding != nil || d.barring != nil {
		res.SS = &gsmmap.SSInfoForCSE{Forwarding: d.forwarding, Barring: d.barring}
	}
	return res
}

func (d description) notification(sub *tel.Subscriber) *gsmmap.NoteSubscriberDataModifiedArg {
	return &gsmmap.NoteSubscriberDataModifiedArg{
		IMSI: sub.IMSI, MSISDN: gsmmap.Address(sub.MSISDN), AllInformationSent: true,
		Forwarding: d.forwarding, Barring: d.barring, ODB: d.odb, Camel: d.camel,
	}
}

// tell answers an AnyTimeSubscriptionInterrogation (TS 23.078 10.2.1) with those of the parts that she has.
func (s subscription) tell(wanted gsmmap.RequestedSubscriptionInfo, vlr gsmmap.VLRCapability) (*gsmmap.AnyTimeSubscriptionInterrogationRes, *refusal) {
	if wanted == (gsmmap.RequestedSubscriptionInfo{}) {
		return nil, &refusal{gsmmap.DataMissing, "it asks for nothing"}
	}
	res := &gsmmap.AnyTimeSubscriptionInterrogationRes{Camel: s.describe(requestedCSI(wanted.CSI, wanted.AdditionalCSI)).camel}
	if ss := wanted.SS; ss != nil {
		codes := barringCodes
		if itemOf(forwardingCodes, ss.SSCode) != "" {
			codes = forwardingCodes
		}
		item, why := service(codes, ss.SSCode, ss.BasicService.Ext(), gsmmap.SSNotAvailable)
		if why != nil {
			return nil, why
		}
		if d := s.describe(item); d.forwarding != nil {
			res.Forwarding = &gsmmap.CallForwardingData{Features: d.forwarding.Features, Notify: d.forwarding.Notify}
		} else {
			res.Barring = &gsmmap.CallBarringData{Features: d.barring.Features, Notify: d.barring.Notify}
		}
	}
	if wanted.ODB {
		res.ODB = s.describe(OperatorBarring).odb
	}
	if wanted.VLRPhases {
		res.VLRPhases, res.VLRCSIs = vlr.SupportedCamelPhases, vlr.OfferedCamel4CSIs
	}
	if wanted.MSISDNs {
		res.MSISDNs = []gsmmap.MSISDNBS{{MSISDN: gsmmap.Address(s.provisioned.MSISDN)}}
	}
	if reflect.ValueOf(*res).IsZero() {
		return nil, &refusal{gsmmap.InformationNotAvailable, "she has none of what it asks for"}
	}
	return res, nil
}
