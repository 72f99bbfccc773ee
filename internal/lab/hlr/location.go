package hlr

import (
	"cmp"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// TS 29.002 19.1.1.5.
func (h *HLR) updateLocation(r *mapdialogue.Request, arg *gsmmap.UpdateLocationArg) {
	sub, ok := h.subscriber(r, gsmmap.SubscriberIdentity{IMSI: arg.IMSI})
	if !ok {
		return
	}
	vlr := *cmp.Or(arg.VLRCapability, &gsmmap.VLRCapability{})
	// The point code tells apart the switches that have dialled in, with no table of titles.
	here := location{vlr: ss7.Address{GlobalTitle: arg.VLRNumber.Digits, PointCode: r.Dialogue.Remote().PointCode, SSN: mapdialogue.VLR}, msc: arg.MSCNumber}
	here.copy = &vlrCopy{capability: vlr, sub: forVLR(sub, vlr)}
	h.download(r, gsmmap.Download(sub), func(err error) {
		if err != nil {
			h.cfg.Log.Warn("the VLR did not take a subscriber's data", zap.String("vlr", string(here.vlr.GlobalTitle)), zap.Error(err))
			r.Fail(&gsmmap.Error{Code: gsmmap.SystemFailure})
			return
		}
		h.move(sub.IMSI, here)
		r.Answer(&gsmmap.UpdateLocationRes{HLRNumber: gsmmap.Address(h.cfg.Address)})
		h.amend(sub.MSISDN) // her data may have changed during the download
		h.alert(sub)
	})
}

func (h *HLR) download(r *mapdialogue.Request, parts []*gsmmap.InsertSubscriberDataArg, done func(error)) {
	r.Dialogue.Ask(parts[0], func(_ gsmmap.Value, err error) {
		if err != nil || len(parts) == 1 {
			done(err)
			return
		}
		h.download(r, parts[1:], done)
	})
}

func (h *HLR) move(imsi tel.IMSI, to location) {
	h.mu.Lock()
	from := h.locations[imsi]
	h.locations[imsi] = to
	h.mu.Unlock()
	from.copy = to.copy
	if from == to {
		return
	}
	h.cfg.Log.Info("location updated", zap.String("imsi", string(imsi)), zap.String("vlr", string(to.vlr.GlobalTitle)))
	if from.absence() == nil && from.vlr.GlobalTitle != to.vlr.GlobalTitle {
		cancel := &gsmmap.CancelLocationArg{Identity: gsmmap.Identity{IMSI: imsi}, CancellationType: new(gsmmap.UpdateProcedure)}
		h.askVLR(from.vlr, cancel, func(gsmmap.Value, error) {})
	}
}

// purgeMS heeds only the VLR that serves the subscriber (TS 29.002 19.1.4.4).
func (h *HLR) purgeMS(r *mapdialogue.Request, arg *gsmmap.PurgeMSArg) {
	if _, ok := h.subscriber(r, gsmmap.SubscriberIdentity{IMSI: arg.IMSI}); !ok {
		return
	}
	h.mu.Lock()
	l, known := h.locations[arg.IMSI]
	l.purged = known && arg.VLRNumber != nil && arg.VLRNumber.Digits == l.vlr.GlobalTitle
	if l.purged {
		h.locations[arg.IMSI] = l
	}
	h.mu.Unlock()
	if l.purged {
		h.cfg.Log.Info("subscriber purged", zap.String("imsi", string(arg.IMSI)), zap.String("vlr", string(l.vlr.GlobalTitle)))
	}
	r.Answer(&gsmmap.EmptyRes{})
}

// Enquire implements [anytime.Register]. It asks a subscriber's VLR about her, and falls back on what the HLR knows.
func (h *HLR) Enquire(sub *tel.Subscriber, wanted gsmmap.RequestedInfo, done func(gsmmap.SubscriberInfo)) {
	l := h.location(sub.IMSI)
	known := func(state camel.SubscriberState) {
		info := wanted.Of(&tel.Subscriber{Location: tel.Location{VLR: l.vlr.GlobalTitle}}, &state)
		if info.LocationInformation != nil {
			info.LocationInformation.AgeOfLocationInformation = nil // only a VLR knows it
		}
		done(info)
	}
	if why := l.absence(); why != nil {
		known(camel.SubscriberState{NetDetNotReachable: why})
		return
	}
	h.askVLR(l.vlr, &gsmmap.ProvideSubscriberInfoArg{IMSI: sub.IMSI, RequestedInfo: wanted}, func(result gsmmap.Value, err error) {
		if err != nil {
			known(camel.SubscriberState{NotProvidedFromVLR: true})
			return
		}
		done(result.(*gsmmap.SubscriberInfoRes).SubscriberInfo)
	})
}
