package sms

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// roomInBegin is the longest argument that fits one MTP3 message, beside a dialogue portion and two global titles.
const roomInBegin = 180

func (s *Service) msc() mapdialogue.Endpoint {
	return mapdialogue.Endpoint{Stack: s.cfg.CAP.Stack, SSN: ss7.MSC, Timeout: s.cfg.Timeout, Log: s.cfg.Sessions.Log}
}

// mapCentre is a centre that is reached by MO-ForwardSM (TS 29.002 23.2.1).
type mapCentre struct{ *Service }

func (c mapCentre) Forward(f Forwarded, done func(Receipt)) {
	arg := &gsmmap.MOForwardSMArg{
		DA: gsmmap.SMRPDA{ServiceCentre: &tel.BCDNumber{Number: f.Centre}}, OA: gsmmap.SMRPOA{MSISDN: &tel.BCDNumber{Number: f.Originator}},
		TPDU: f.TPDU, IMSI: f.Sender.IMSI,
	}
	var answered atomic.Bool
	finish := func(result gsmmap.Value, err error) {
		if answered.Swap(true) {
			return
		}
		r := receiptOf(result, err)
		if !r.OK() && r.Failure == capsms.SystemFailure {
			c.cfg.Sessions.Log.Warn("the centre did not take a message", zap.Uint64("call", uint64(f.Session)), zap.Stringer("centre", f.Centre), zap.Error(err))
		}
		done(r)
	}
	var patience *time.Timer
	d := c.msc().Open(ss7.Address{GlobalTitle: f.Centre.Digits, SSN: ss7.MSC}, gsmmap.ShortMsgMORelay, f.Session, mapdialogue.User{Ended: func(err error) {
		finish(nil, cmp.Or(err, mapdialogue.ErrProtocol))
		patience.Stop()
	}})
	patience = time.AfterFunc(math.MaxInt64, func() {
		finish(nil, fmt.Errorf("%w within %v", mapdialogue.ErrTimeout, c.cfg.Timeout))
		d.Abort()
	})
	patience.Reset(c.cfg.Timeout) // only now can it reach itself
	ask := func() {
		d.Ask(arg, func(result gsmmap.Value, err error) {
			finish(result, err)
			d.End()
		})
	}
	if encoded, _ := gsmmap.Encode(arg); len(encoded) > roomInBegin {
		d.Begin(ask)
		return
	}
	ask()
}

var deliveryCauses = map[gsmmap.DeliveryFailureCause]rp.Cause{
	gsmmap.UnknownServiceCentre:      rp.UnassignedNumber,
	gsmmap.SCCongestion:              rp.Congestion,
	gsmmap.InvalidSMEAddress:         rp.TransferRejected,
	gsmmap.SubscriberNotSCSubscriber: rp.UnidentifiedSubscriber,
}

// receiptOf is TS 23.040 11.3.
func receiptOf(result gsmmap.Value, err error) Receipt {
	if err == nil {
		res, _ := result.(*gsmmap.ForwardSMRes)
		return Receipt{Result: Result{Report: cmp.Or(res, &gsmmap.ForwardSMRes{}).TPDU}}
	}
	r := Receipt{Result{Cause: rp.NetworkOutOfOrder, Reason: "the centre: " + err.Error()}, capsms.SystemFailure}
	e, answered := errors.AsType[*gsmmap.Error](err)
	if !answered {
		return r
	}
	switch e.Code {
	case gsmmap.FacilityNotSupported:
		r.Cause, r.Failure = rp.FacilityNotImplemented, capsms.FacilityNotSupported
	case gsmmap.UnexpectedDataValue:
		r.Failure = capsms.UnexpectedDataValue
	case gsmmap.SMDeliveryFailure:
		r.Cause, r.Failure = rp.TransferRejected, capsms.SMDeliveryFailure
		if e.Delivery != nil {
			r.Cause, r.Report = cmp.Or(deliveryCauses[e.Delivery.Cause], r.Cause), e.Delivery.Diagnostic
		}
	}
	return r
}
