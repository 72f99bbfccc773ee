package hlr

import (
	"cmp"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/service/ussd"
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// This file keeps a VLR's copy of a subscriber's data like the HLR's.

// vlrCopy is what a VLR has of a subscriber, from one UpdateLocation until the next. The HLR's lock guards it.
type vlrCopy struct {
	capability gsmmap.VLRCapability
	sub        *tel.Subscriber
	// amending says that operations are on their way. A later change waits for them, so that it cannot overtake them.
	amending bool
}

// forVLR drops the CSIs that a VLR cannot serve.
func forVLR(sub *tel.Subscriber, vlr gsmmap.VLRCapability) *tel.Subscriber {
	keepPhases(sub, cmp.Or(vlr.SupportedCamelPhases, camel.SupportsPhase1)) // one that says nothing of CAMEL may have phase 1
	if vlr.OfferedCamel4CSIs&gsmmap.OffersMTSMSCSI == 0 {
		sub.MTSMSCSI = nil
	}
	return sub
}

// VLR implements [anytime.Register].
func (h *HLR) VLR(sub *tel.Subscriber) gsmmap.VLRCapability {
	if l := h.location(sub.IMSI); l.absence() == nil {
		return l.copy.capability
	}
	return gsmmap.VLRCapability{}
}

// amend sends a subscriber's VLR what it lacks (TS 29.002 20.3). After a failure, the next change or UpdateLocation brings that too.
func (h *HLR) amend(msisdn tel.Digits) {
	h.mu.Lock()
	sub := h.Subscriber(gsmmap.SubscriberIdentity{MSISDN: new(gsmmap.Address(msisdn))})
	var l location
	var operations []gsmmap.Argument
	if sub != nil {
		l = h.locations[sub.IMSI]
	}
	if l.absence() == nil && !l.copy.amending {
		operations = gsmmap.Amendments(l.copy.sub, forVLR(sub, l.copy.capability))
		l.copy.amending = operations != nil
	}
	h.mu.Unlock()
	if operations == nil {
		return
	}
	h.sendAll(l, operations, func(err error) {
		h.mu.Lock()
		l.copy.amending = false
		if err == nil {
			l.copy.sub = sub
		}
		h.mu.Unlock()
		if err == nil {
			h.amend(msisdn)
		}
	})
}

func (h *HLR) sendAll(to location, operations []gsmmap.Argument, done func(error)) {
	h.askVLR(to.vlr, operations[0], func(_ gsmmap.Value, err error) {
		if err != nil || len(operations) == 1 {
			done(err)
			return
		}
		h.sendAll(to, operations[1:], done)
	})
}

// performCode answers a forwarding code, and reports whether the operation is one. Only her own VLR may send it.
func (h *HLR) performCode(r *mapdialogue.Request) bool {
	arg, fromPhone := r.Argument.(*gsmmap.ProcessUnstructuredSSRequestArg)
	if !fromPhone {
		return false
	}
	text, _ := alphabet.DecodeUSSD(arg.DCS, arg.String)
	if !h.AnyTime.Serves(text) {
		return false
	}
	sub := h.addressee(r)
	if sub == nil || !h.location(sub.IMSI).servedBy(r.Dialogue.Remote()) {
		h.fail(r, string(ussd.Addressee(r)), &gsmmap.Error{Code: gsmmap.UnexpectedDataValue})
		return true
	}
	h.AnyTime.Perform(sub.MSISDN, text, func(answer string) {
		dcs, octets, _ := alphabet.EncodeUSSD(answer) // every answer fits
		r.Answer(&gsmmap.USSDRes{DCS: dcs, String: octets})
	})
	return true
}

func (l location) servedBy(vlr ss7.Address) bool {
	return l.absence() == nil && l.vlr.GlobalTitle == vlr.GlobalTitle
}
